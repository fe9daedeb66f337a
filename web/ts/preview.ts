// Share's preview of an embed: what its frame holds, and what that tells the dialog.
import { PREVIEW_NAME, previewFrame } from "./here";

let isAtRest = true;

/** Gives an empty frame the site's script and style, whose names only this page knows. */
export function fillPreview(frame: HTMLIFrameElement): void {
  const inside = frame.contentWindow;
  if (!inside) return;
  const files = document.head.querySelectorAll("link[rel=stylesheet], script[type=module]");
  const head = Array.from(files, (element) => element.outerHTML).join("");
  const html = `<!doctype html><html lang="en"><title>Preview</title>${head}<body></body></html>`;
  inside.name = PREVIEW_NAME;
  // Chromium's service worker serves only a `srcdoc` frame. Firefox's serves an empty one too, and
  // what it sends to a `srcdoc` frame fails the site's policy.
  if ("serviceWorker" in inside.navigator && inside.navigator.serviceWorker.controller) {
    inside.document.write(html);
    inside.document.close();
  } else {
    frame.srcdoc = html;
  }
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
