// The frame's side of an embed.
import { engine } from "./engine";
import { here, previewFrame } from "./here";
import type { ToFrame, ToHost } from "./messages";
import { fitPreview, watchPreview } from "./preview";
import { setTheme } from "./theme";

function tell(message: ToHost): void {
  parent.postMessage(message, "*");
}

function tellHeight(app: Element, txlab: "height" | "drawn" = "height"): void {
  const height = Math.ceil(app.getBoundingClientRect().height);
  fitPreview(height);
  tell({ txlab, height });
}

/** By a timer, since a frame that is out of sight gets no animation frames. */
function tellDrawn(app: Element): void {
  setTimeout(() => tellHeight(app, "drawn"));
}

/** Sends a link to another of TxLab's pages or scenarios to a tab of its own. */
function leadOut({ target }: Event): void {
  const link = target instanceof Element ? target.closest("a[href^='#']") : null;
  if (!(link instanceof HTMLAnchorElement)) return;
  link.href = new URL(`./${link.hash}`, here()).href;
  link.target = "_blank";
  link.rel = "noopener";
}

/** Takes the theme and the scenario from the page around the frame, and tells it the height. */
export function listenToHost(): void {
  const app = document.querySelector(".app");
  if (!app) return;
  addEventListener("message", ({ source, data }: MessageEvent<ToFrame | null>) => {
    if (source !== parent || data?.txlab !== "host") return;
    if (typeof data.theme === "string") setTheme(data.theme);
    if (typeof data.text === "string") engine.openText(data.text);
    if (typeof data.error === "string") engine.complain(data.error);
    if (data.text !== undefined || data.error !== undefined) tellDrawn(app);
  });
  if (app.matches(".embed") || previewFrame()) document.addEventListener("click", leadOut);
  watchPreview();
  // After the frame has been drawn, since a new height resizes what is being observed.
  new ResizeObserver(() => setTimeout(() => tellHeight(app))).observe(app);
  tell({ txlab: "ready", willDraw: true });
  tellHeight(app);
  if (here().hash !== "#host") tellDrawn(app);
}
