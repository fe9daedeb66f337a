// What a <tx-lab> shows until its frame is ready: its code, in a box of the size that an embed with
// one client will have. It is styled through the DOM, which a host's content security policy allows.
import type { Outline } from "./outline";

const BOX = `box-sizing: border-box; min-height: inherit; overflow: hidden; text-align: left;
  border: 1px solid #8888; border-radius: 8px`;
// The sizes are those of editor.css, controls.css and compact.css.
const ROW = `box-sizing: border-box; padding: 0 12px; overflow: hidden; white-space: pre;
  border-bottom: 1px solid #8884`;
const TITLE = `${ROW}; height: 33px; font: 600 14px/32px system-ui, sans-serif`;
const TABS = `${ROW}; height: 36px; font: 13px/35px system-ui, sans-serif; word-spacing: 12px`;
const CODE = `box-sizing: border-box; max-height: 460px; padding: 4px 0 4px 60px; overflow: hidden;
  white-space: pre; font: 13px/20px ui-monospace, "JetBrains Mono", "SF Mono", Menlo, Consolas,
  "DejaVu Sans Mono", monospace; font-variant-ligatures: none`;
const FOOT = "height: 42px; padding: 0 12px; font: 13px/41px system-ui, sans-serif";

function part(style: string, text: string): HTMLElement {
  const element = document.createElement("div");
  element.style.cssText = style;
  element.textContent = text;
  return element;
}

export class StandIn {
  readonly element = part(BOX, "");
  readonly #content = part("", "");
  readonly #foot = part(FOOT, "Loading the simulator…");

  constructor() {
    this.element.append(this.#content, this.#foot);
  }

  /** `hidden` names parts and files, in lower case. Without `wanted`, the first file is open. */
  show(outline: Outline, hidden: string[], wanted?: string): void {
    const rows: HTMLElement[] = [];
    if (outline.hasWords && !hidden.includes("prose")) rows.push(part(TITLE, outline.title));
    const files = outline.files.filter(({ name }) => !hidden.includes(name.toLowerCase()));
    const open = files.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase()) ?? files[0];
    if (open && !hidden.includes("editor")) {
      if (files.length > 1) rows.push(part(TABS, files.map(({ name }) => name).join(" ")));
      // The editor has an empty last line.
      rows.push(part(CODE, `${open.code}\n`));
    }
    this.#content.replaceChildren(...rows);
  }

  /** The host knows the embed's height better than an outline can tell it. */
  fixHeight(height: string): void {
    this.element.style.height = height;
  }

  /** The frame says why. */
  giveUp(): void {
    this.#foot.remove();
    this.element.style.height = "";
    this.element.style.minHeight = "";
  }
}
