// Runs before anything is drawn, since the site's policy allows no inline script. It asks for the
// wasm, decides whether the first screen is shown, and keeps what is pressed there for first.ts.
import { watchBootScript } from "./failure";
import { applyStoredTheme } from "./theme";
import { loadWasm } from "./wasm";

const FIRST_EXAMPLE = "example/multi-page";
const isEmbed = new URLSearchParams(location.search).has("embed");

/** The visitor's own version opens in the example's place. */
function hasOwnVersion(): boolean {
  try {
    const drafts = Object.keys(localStorage).filter((key) => key.startsWith("txlab.draft."));
    return drafts.some((key) => localStorage.getItem(key)?.includes(`"origin":"${FIRST_EXAMPLE}"`));
  } catch {
    return false;
  }
}

function chooseScreen(): void {
  if (document.querySelector(".app")) return;
  const isElsewhere = isEmbed || location.hash !== "" || hasOwnVersion();
  document.documentElement.classList.toggle("elsewhere", isElsewhere);
}

/** A phone's tabs work at once, so that the code can be read. */
function openPane(tab: HTMLElement): void {
  tab.closest("main")?.setAttribute("data-pane", tab.dataset.opens ?? "");
  for (const other of document.querySelectorAll("#first [data-opens]")) {
    other.setAttribute("aria-pressed", String(other === tab));
  }
}

let presses = 0;

function onClick(event: MouseEvent): void {
  if (!(event.target instanceof Element)) return;
  const control = event.target.closest<HTMLElement>("#first :is(button, summary)");
  if (!control) return;
  event.preventDefault();
  presses += 1;
  control.dataset.pressed = String(presses);
  if (control.dataset.opens) openPane(control);
}

// boot.ts says what went wrong.
loadWasm().catch(() => undefined);
watchBootScript();
applyStoredTheme();
chooseScreen();
addEventListener("hashchange", chooseScreen);
addEventListener("click", onClick);
if (isEmbed) {
  document.addEventListener("readystatechange", () => document.querySelector("#first")?.remove());
}
