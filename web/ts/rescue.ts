// What the user sees if the engine ever fails. It uses no wasm but the one call that gets their
// text.
import { engine } from "./engine";
import { download } from "./files";
import { currentText } from "./late-editor";

let rescued = false;

/** As much of the user's work as can still be had. */
function scenario(): string {
  try {
    engine.leaving();
  } catch {
    // The draft is then as it was last saved.
  }
  try {
    return engine.scenarioText();
  } catch {
    return currentText();
  }
}

function showRescuePage(why: string): void {
  const template = document.querySelector<HTMLTemplateElement>("#rescue");
  if (!template) return;
  const page = document.importNode(template.content, true);
  const text = scenario();
  const area = page.querySelector("textarea");
  if (area) area.value = text;
  page.querySelector("pre")?.append(why);

  const [copy, save, reload] = page.querySelectorAll("button");
  copy?.addEventListener("click", () => {
    // If the clipboard is refused, the text is at least selected.
    area?.select();
    void navigator.clipboard?.writeText(`${text}\n<!-- ${why} -->\n`).catch(() => undefined);
  });
  save?.addEventListener("click", () => download("scenario.md", new TextEncoder().encode(text)));
  reload?.addEventListener("click", () => location.reload());

  document.querySelector(".app")?.remove();
  document.body.append(page);
}

/** Replaces the page with one that gives the user their text back. */
export function rescue(why: string): void {
  if (rescued) return;
  rescued = true;
  // The engine is still in the middle of the call that failed.
  setTimeout(() => showRescuePage(why));
}

/** Firefox has an error of its own for this, whose class no other browser defines. */
function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
}

function rescueIfTrap(error: unknown): void {
  if (error instanceof WebAssembly.RuntimeError || isStackOverflow(error)) {
    rescue(String(error));
  }
}

/** Running out of memory or stack is a trap, which no panic hook sees. */
export function listenForTraps(): void {
  addEventListener("error", (event) => rescueIfTrap(event.error));
  addEventListener("unhandledrejection", (event) => rescueIfTrap(event.reason));
}
