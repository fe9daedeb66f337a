// Share's preview of an embed: what its frame holds, and what that tells the dialog.
import { previewFrame } from "./here";

let isAtRest = true;

/** Only this page knows the names of the release's script and style. */
export function previewPage(): string {
  const files = document.head.querySelectorAll("link[rel=stylesheet], script[type=module]");
  const head = Array.from(files, (element) => element.outerHTML).join("");
  return `<!doctype html><html lang="en"><title>Preview</title>${head}<body></body></html>`;
}

/** Notes when the reader first presses something in the preview. */
export function watchPreview(): void {
  addEventListener("click", () => (isAtRest = false), { capture: true, once: true });
}

/** Each height at rest is announced as a "change", for the snippet in web/src/dialogs/share.rs. */
export function fitPreview(height: number): void {
  const frame = previewFrame();
  if (!frame) return;
  frame.style.height = `${height}px`;
  // A press on a simulated browser's page reaches no listener here, but it brings the focus.
  if (frame.ownerDocument.activeElement === frame) isAtRest = false;
  if (isAtRest) frame.dispatchEvent(new Event("change"));
}
