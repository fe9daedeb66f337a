// Hands over from the first screen in index.html to the live page, which gets its scroll
// positions, its focus and the presses that early.ts marked.

const CONTROLS = "button, summary, a";
/** In frames. */
const PATIENCE = 120;

function nextFrame(): Promise<unknown> {
  return new Promise((resolve) => requestAnimationFrame(resolve));
}

function liveTwin(control: Element): HTMLElement | undefined {
  const all = document.querySelectorAll<HTMLElement>(`.app :is(${CONTROLS})`);
  const twins = Array.from(all).filter((it) => it.textContent === control.textContent);
  return twins.find((it) => it.checkVisibility()) ?? twins[0];
}

/** "Try this example" goes to a button in a browser's page, which is drawn a little later. */
async function browserDrawn(): Promise<void> {
  for (let frames = 0; frames < PATIENCE; frames++) {
    await nextFrame();
    const frame = document.querySelector<HTMLIFrameElement>("iframe.response");
    if (frame?.contentDocument?.body?.hasChildNodes()) return;
  }
}

async function pressAgain(pressed: HTMLElement[]): Promise<void> {
  pressed.sort((one, other) => Number(one.dataset.pressed) - Number(other.dataset.pressed));
  for (const control of pressed) {
    if (!control.matches(".tab")) await browserDrawn();
    liveTwin(control)?.click();
  }
}

/** Call it once the live page is there. */
export async function leaveFirstScreen(): Promise<void> {
  const first = document.querySelector("#first");
  if (!first) return;
  const pressed = Array.from(first.querySelectorAll<HTMLElement>("[data-pressed]"));
  const focused = first.querySelector(`:is(${CONTROLS}):focus`);
  const textTop = first.querySelector(".about")?.scrollTop ?? 0;
  const codeTop = first.querySelector(".first-code")?.scrollTop ?? 0;
  first.remove();
  if (document.documentElement.classList.contains("elsewhere")) return;

  if (focused) liveTwin(focused)?.focus({ preventScroll: true });
  const replayed = pressAgain(pressed);
  await nextFrame();
  if (textTop > 0) document.querySelector(".about")?.scrollTo(0, textTop);
  if (codeTop > 0) document.querySelector(".first-code, .cm-scroller")?.scrollTo(0, codeTop);
  await replayed;
}
