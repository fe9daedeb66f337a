// Says that the page could not start, and offers to try again.
import { previewFrame } from "./here";
import type { ToHost } from "./messages";

export const NOT_DOWNLOADED =
  "TxLab could not be downloaded. Check your connection. Nothing is lost.";

/** A <tx-lab> keeps its frame out of sight until it is told of something to show. */
function tellHost(bar: HTMLElement): void {
  const tell = (): void => {
    const message: ToHost = { txlab: "failed", height: bar.offsetHeight };
    parent.postMessage(message, "*");
  };
  tell();
  new ResizeObserver(tell).observe(bar);
}

export function showFailure(sentence: string, error: unknown): void {
  console.error(error);
  document.querySelector("#loading p")?.replaceChildren();
  const text = document.createElement("span");
  text.textContent = sentence;

  const again = document.createElement("button");
  again.className = "primary";
  again.textContent = "Try again";
  // A page remembers an import that failed, and a new release may have replaced its files.
  again.addEventListener("click", () => location.reload());

  const bar = document.createElement("p");
  bar.id = "failure";
  bar.className = "bar warning";
  bar.setAttribute("role", "alert");
  // A preview has no address to reload.
  bar.append(text, previewFrame() ? "Close this dialog, and try again." : again);
  document.body.prepend(bar);
  if (window.parent !== window) tellHost(bar);
}

/** For a script that runs before boot.ts, which cannot report that it has itself not arrived. */
export function watchBootScript(): void {
  const onError = ({ target }: Event): void => {
    if (target instanceof HTMLScriptElement && target.type === "module") {
      showFailure(NOT_DOWNLOADED, `${target.src} could not be loaded`);
    }
  };
  addEventListener("error", onError, { capture: true });
}
