// The <tx-lab> element, for other people's pages. See docs/embedding.md.
import { fileOfLink, outlineOfLink, site } from "./linked";
import type { ToFrame, ToHost } from "./messages";
import { outlineOf } from "./outline";
import { StandIn } from "./standin";

/** A screen ahead, so that an embed has mostly found its height before the reader comes to it. */
const LOADING_MARGIN = "100%";

/** One pixel, for all the embeds. */
const canvas = Object.assign(document.createElement("canvas"), { width: 1, height: 1 }).getContext(
  "2d",
  { willReadFrequently: true },
);

/** Judged by the colour of the text around it, which works however the host switches themes. */
function themeAround(element: Element): string {
  if (!canvas) return "system";
  // Painting it turns any of CSS's ways to write a colour into red, green and blue.
  canvas.fillStyle = getComputedStyle(element).color;
  canvas.clearRect(0, 0, 1, 1);
  canvas.fillRect(0, 0, 1, 1);
  const [red = 0, green = 0, blue = 0] = canvas.getImageData(0, 0, 1, 1).data;
  const brightness = red * 0.3 + green * 0.59 + blue * 0.11;
  return brightness > 128 ? "dark" : "light";
}

async function fetchScenario(address: string): Promise<string> {
  const response = await fetch(address).catch(() => undefined);
  if (response?.ok) return response.text();
  const status = response ? ` (${response.status})` : "";
  throw new Error(`The scenario ${address} could not be fetched${status}.`);
}

/** It ends in one line break. */
function textOfBlock(block: Element): string {
  const code = block.querySelector("code") ?? block;
  return code.textContent.replace(/\n*$/, "\n");
}

function fenced(info: string, text: string): string {
  const fence = "```";
  return `${fence}${info}\n${text}${fence}\n`;
}

function isScenario(text: string): boolean {
  return /^(```|~~~)/m.test(text);
}

class TxLab extends HTMLElement {
  #frame: HTMLIFrameElement | undefined;
  #isReady = false;
  #state: "loading" | "failed" | "shown" = "loading";
  /** How each of the host's own elements was displayed before it was hidden. */
  readonly #displays = new Map<HTMLElement, string>();
  readonly #standIn = new StandIn();
  /** What `src` names, once it has been fetched. */
  #fetched: { address: string; text: string } | undefined;
  #listeners = new AbortController();

  connectedCallback(): void {
    this.style.display ||= "block";
    this.#listeners = new AbortController();
    const { signal } = this.#listeners;
    this.#standInUntilShown(signal);
    this.#loadWhenSeen(signal);
    this.#followTheme(signal);
    addEventListener("message", (event) => this.#hear(event), { signal });
  }

  disconnectedCallback(): void {
    this.#listeners.abort();
  }

  #standInUntilShown(signal: AbortSignal): void {
    if (this.#state !== "loading") return;
    this.#placeStandIn();
    const { minHeight } = getComputedStyle(this);
    if (this.#isNamed() && parseFloat(minHeight) > 0) this.#standIn.fixHeight(minHeight);
    // The element's content may not have been parsed yet.
    const observer = new MutationObserver(() => {
      if (this.#state === "loading") this.#placeStandIn();
      observer.takeRecords();
    });
    observer.observe(this, { childList: true, subtree: true, characterData: true });
    signal.addEventListener("abort", () => observer.disconnect());
    // The frame says what is wrong with a link or a file.
    this.#standInForNamed().catch(() => undefined);
  }

  /** What the host put inside the element. */
  #content(): HTMLElement[] {
    const all = Array.from(this.children).filter((child) => child instanceof HTMLElement);
    return all.filter((child) => child !== this.#frame && child !== this.#standIn.element);
  }

  #hideContent(): void {
    for (const child of this.#content()) {
      if (!this.#displays.has(child)) this.#displays.set(child, child.style.display);
      child.style.display = "none";
    }
  }

  #isNamed(): boolean {
    return this.hasAttribute("link") || this.hasAttribute("src");
  }

  #placeStandIn(): void {
    const { element } = this.#standIn;
    if (!this.#isNamed() && this.querySelector("pre")) {
      this.#standIn.show(outlineOf(this.#ownScenario()), this.#hidden());
      this.#hideContent();
    } else if (this.#content().length > 0) {
      // The host has given a stand-in of its own.
      element.remove();
      return;
    }
    if (element.parentNode !== this) this.prepend(element);
  }

  async #standInForNamed(): Promise<void> {
    const link = this.getAttribute("link");
    if (link === null) {
      const text = await this.#fetchNamed();
      if (text !== undefined) this.#standIn.show(outlineOf(text), this.#hidden());
    } else {
      const outline = await outlineOfLink(link);
      if (outline) this.#standIn.show(outline, this.#hidden(), fileOfLink(link, outline));
    }
  }

  #hidden(): string[] {
    return (this.getAttribute("hide") ?? "").toLowerCase().split(/[\s,]+/);
  }

  async #fetchNamed(): Promise<string | undefined> {
    const address = this.getAttribute("src");
    if (address === null) return undefined;
    if (this.#fetched?.address === address) return this.#fetched.text;
    const text = await fetchScenario(address);
    this.#fetched = { address, text };
    return text;
  }

  #loadWhenSeen(signal: AbortSignal): void {
    const loadIfSeen = (entries: IntersectionObserverEntry[]): void => {
      if (entries.some((entry) => entry.isIntersecting)) this.#load();
    };
    const observer = new IntersectionObserver(loadIfSeen, { rootMargin: LOADING_MARGIN });
    observer.observe(this);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  #followTheme(signal: AbortSignal): void {
    const retheme = (): void => this.#tell({ theme: this.#theme() });
    const observer = new MutationObserver(retheme);
    for (const element of [document.documentElement, document.body, this]) {
      observer.observe(element, { attributes: true });
    }
    signal.addEventListener("abort", () => observer.disconnect());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", retheme, { signal });
    addEventListener("transitionend", retheme, { signal });
  }

  #theme(): string {
    return this.getAttribute("theme") ?? themeAround(this);
  }

  #tell(message: Omit<ToFrame, "txlab">): void {
    if (!this.#isReady) return;
    this.#frame?.contentWindow?.postMessage({ txlab: "host", ...message }, site.origin);
  }

  #load(): void {
    if (this.#frame) return;
    const frame = document.createElement("iframe");
    frame.title = this.title || "TxLab";
    frame.allow = "clipboard-write";
    frame.src = this.#frameAddress();
    // The stand-in stays in sight until there is something to replace it with.
    frame.style.cssText = "display: block; width: 100%; height: 0; border: 0; visibility: hidden";
    this.#frame = frame;
    this.append(frame);
  }

  #frameAddress(): string {
    const options = new URLSearchParams({ embed: "", theme: this.#theme() });
    for (const name of ["hide", "readonly", "full"]) {
      const value = this.getAttribute(name);
      if (value !== null) options.set(name, value);
    }
    // With `#host`, the frame waits to be sent its scenario.
    const link = this.getAttribute("link") ?? "#host";
    const fragment = link.slice(link.indexOf("#") + 1);
    return `${site.href}?${options}#${fragment}`;
  }

  #hear({ source, origin, data }: MessageEvent<ToHost | null>): void {
    const frame = this.#frame;
    if (!frame || source !== frame.contentWindow || origin !== site.origin) return;
    const height = `${Number(data?.height)}px`;
    if (data?.txlab === "height" && this.#state === "shown") frame.style.height = height;
    if (data?.txlab === "drawn") this.#show(frame, height);
    if (data?.txlab === "failed") this.#showFailure(frame, height);
    if (data?.txlab === "ready") {
      this.#isReady = true;
      this.#tell({ theme: this.#theme() });
      if (!data.willDraw) this.#show(frame, "100px");
      if (!this.hasAttribute("link")) void this.#sendScenario();
    }
  }

  #showFailure(frame: HTMLIFrameElement, height: string): void {
    this.#state = "failed";
    frame.style.visibility = "";
    frame.style.height = height;
    this.#standIn.giveUp();
    if (this.#displays.size > 0) this.#standIn.element.remove();
    for (const [child, display] of this.#displays) child.style.display = display;
  }

  /** All in one go, so that the text below moves once at most. */
  #show(frame: HTMLIFrameElement, height: string): void {
    this.#state = "shown";
    frame.style.visibility = "";
    frame.style.height = height;
    this.#standIn.element.remove();
    this.#hideContent();
  }

  async #sendScenario(): Promise<void> {
    try {
      const text = (await this.#fetchNamed()) ?? this.#ownScenario();
      this.#tell({ text });
    } catch (error) {
      this.#tell({ error: (error as Error).message });
    }
  }

  /** The first block inside the element is a whole scenario, or else code. A second is steps. */
  #ownScenario(): string {
    const [code, steps = ""] = Array.from(this.querySelectorAll("pre"), textOfBlock);
    if (code === undefined) throw new Error("This <tx-lab> has no link, no src and no code block.");
    if (isScenario(code)) return code;
    const file = this.getAttribute("file") ?? "main.p";
    const language = /\.html?$/.test(file) ? "html" : "abl";
    const database = this.getAttribute("database") ?? "sports2000";
    const parts = [
      `# ${this.title || file}\n`,
      fenced(`${language} ${file}`, code),
      fenced("steps", `database ${database}\n${steps}`),
    ];
    return parts.join("\n");
  }
}

if (!customElements.get("tx-lab")) customElements.define("tx-lab", TxLab);
