// Finds the outline of a link's scenario, on the host's page and with no engine.
import { OUTLINE_EVENT, type Outline, outlineOf, outlinePath } from "./outline";

/** In characters. A short link can unpack to a great many. */
const MOST_READ = 200_000;

/** It can be asked for only while embed.js first runs. */
const ownScript = document.currentScript as HTMLScriptElement | null;
export const site = new URL(".", ownScript?.src ?? location.href);

const builtIn = new Map<string, Promise<Outline | undefined>>();

async function unpack(data: string): Promise<string> {
  const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  while (text.length < MOST_READ) {
    const { value, done } = await reader.read();
    if (done) return text;
    text += value;
  }
  await reader.cancel();
  return text;
}

/** By a script, since a static host sends no headers that would let another origin fetch a file. */
function download(name: string): Promise<Outline | undefined> {
  return new Promise((resolve) => {
    const script = document.createElement("script");
    const finish = (outline?: Outline): void => {
      script.remove();
      resolve(outline);
    };
    script.addEventListener(OUTLINE_EVENT, (event) =>
      finish((event as CustomEvent<Outline>).detail),
    );
    script.addEventListener("load", () => finish());
    script.addEventListener("error", () => finish());
    script.nonce = ownScript?.nonce ?? "";
    script.src = new URL(outlinePath(name), site).href;
    document.head.append(script);
  });
}

export async function outlineOfLink(link: string): Promise<Outline | undefined> {
  const data = /(?:^|#)v1\.([\w-]+)/.exec(link)?.[1];
  if (data) return outlineOf(await unpack(data));
  const name = /(?:^|#)v1\/([a-z]+\/[a-z0-9-]+)/.exec(link)?.[1];
  // A host that has pinned embed.js by its hash has agreed to run nothing else.
  if (!name || ownScript?.integrity) return undefined;
  if (!builtIn.has(name)) builtIn.set(name, download(name));
  return builtIn.get(name);
}

/** The file that a link opens with, if it is not the first. As in web/src/lab/commands/open.rs. */
export function fileOfLink(link: string, { toMend }: Outline): string | undefined {
  const options = new URLSearchParams(link.slice(link.indexOf("#") + 1));
  return options.get("file") ?? (options.has("at") ? undefined : toMend);
}
