// The editor is a download of its own, so that the page can be used without it. Until it is here,
// the code is shown as plain text, and the engine's calls wait in order.
import { element } from "./dom";
import type * as editorScript from "./editor";
import { engine } from "./engine";
import { FILES, addressOf } from "./release";

type Editor = typeof editorScript;

/** In characters. Plain text is laid out whole, which is slow for a dump. */
const MOST_SHOWN = 20_000;
const NOT_DOWNLOADED =
  "The editor could not be downloaded, so this code cannot be changed yet. Nothing is lost.";

/** The first example's, in colour. */
const firstCode = document.querySelector("#first .first-code");

let editor: Editor | undefined;
let failures = 0;
let failureBar: Element | undefined;
const waiting: ((editor: Editor) => void)[] = [];
/** The element of each side. */
const parents = new Map<number, Element>();
const plainTexts = new Map<Element, string>();

function later(call: (editor: Editor) => void): void {
  if (editor) call(editor);
  else waiting.push(call);
}

/** For a command that needs the cursor. */
function nowOrNever(call: (editor: Editor) => void): void {
  if (editor) call(editor);
  else engine.complain("That needs the editor, which has not arrived yet.");
}

function plainCode(text: string): Element {
  if (firstCode?.textContent === text) return firstCode.cloneNode(true) as Element;
  const code = element("pre", "first-code scroller");
  code.tabIndex = 0;
  for (const line of text.slice(0, MOST_SHOWN).split("\n")) {
    code.append(element("code", "", `${line}\n`));
  }
  if (text.length > MOST_SHOWN) code.append("The rest will be shown in the editor.");
  return code;
}

function showPlainly(parent: Element, text: string): void {
  if (plainTexts.get(parent) === text) return;
  plainTexts.set(parent, text);
  for (const shown of parent.querySelectorAll(".first-code, .editor-coming")) shown.remove();
  parent.append(plainCode(text), element("p", "editor-coming", "Loading the editor…"));
}

/** Puts the editor in place of the plain text, and keeps the reader's place in it. */
export function useEditor(loaded: Editor): void {
  const places = [];
  for (const parent of parents.values()) {
    const top = parent.querySelector(".first-code")?.scrollTop ?? 0;
    places.push({ parent, top, hasFocus: parent.contains(document.activeElement) });
    parent.replaceChildren();
  }
  plainTexts.clear();
  editor = loaded;
  editor.useEngine(engine);
  for (const call of waiting.splice(0)) call(editor);
  for (const { parent, top, hasFocus } of places) {
    const scroller = parent.querySelector<HTMLElement>(".cm-scroller");
    // Not the text itself, where keys would go to a place that the user did not choose.
    if (hasFocus) scroller?.focus({ preventScroll: true });
    // By the next frame the editor has measured its lines.
    if (top > 0) requestAnimationFrame(() => scroller?.scrollTo(0, top));
  }
}

export function downloadEditor(): Promise<Editor> {
  // A page remembers an import that failed, so each try has an address of its own.
  const query = failures === 0 ? "" : `?try=${failures}`;
  return import(addressOf(FILES.editor) + query) as Promise<Editor>;
}

function offerAgain(): void {
  const again = element("button", "", "Try again");
  const bar = element("p", "bar warning");
  const advice = failures > 1 ? " If you are online, reload the page." : "";
  bar.setAttribute("role", "alert");
  bar.append(element("span", "", NOT_DOWNLOADED + advice), again);
  again.addEventListener("click", () => {
    bar.remove();
    failureBar = undefined;
    void addEditor();
  });
  failureBar = bar;
  parents.get(0)?.prepend(bar);
}

/** For a page that has started without it. */
export async function addEditor(): Promise<void> {
  let loaded: Editor;
  try {
    loaded = await downloadEditor();
  } catch {
    failures += 1;
    return offerAgain();
  }
  useEditor(loaded);
}

/** What web/src/bridge.rs calls. */
export const editorCalls = {
  mountEditor(side: number, parent: Element): void {
    // A visit that begins on the course's page has no side at first.
    if (side === 0 && failureBar && !failureBar.isConnected) parent.prepend(failureBar);
    parents.set(side, parent);
    later((it) => it.mountEditor(side, parent));
  },
  showText(side: number, opening: number, file: string, text: string, readOnly: boolean): void {
    const parent = parents.get(side);
    if (parent && !editor) showPlainly(parent, text);
    later((it) => it.showText(side, opening, file, text, readOnly));
  },
  annotate(side: number, colours: Uint32Array, notes: string, bars: string): void {
    // `colours` is a window on the wasm's memory.
    const copy = colours.slice();
    later((it) => it.annotate(side, copy, notes, bars));
  },
  forgetTexts: (): void => later((it) => it.forgetTexts()),
  mark: (side: number, marks: string): void => later((it) => it.mark(side, marks)),
  useSide: (side: number): void => later((it) => it.useSide(side)),
  revealLine: (line: number): void => later((it) => it.revealLine(line)),
  goToLine(line: number): void {
    // By the time the editor is there, the user may be typing somewhere else.
    if (editor) editor.goToLine(line);
    else later((it) => it.revealLine(line));
  },
  openSearch: (): void => nowOrNever((it) => it.openSearch()),
  nextNote: (): void => nowOrNever((it) => it.nextNote()),
  breakAtCursor: (): void => nowOrNever((it) => it.breakAtCursor()),
};

export function currentText(): string {
  return editor?.currentText() ?? "";
}
