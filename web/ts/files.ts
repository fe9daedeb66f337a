// Files and text, going out.
import { engine } from "./engine";

export function download(name: string, bytes: Uint8Array): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes.slice()]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** `texts` are in the order of `names`. */
export async function downloadZip(name: string, names: string[], texts: string[]): Promise<void> {
  // It is in this same script, but fflate's set-up would slow every start.
  const { zip } = await import("./zip");
  download(name, zip(names, texts));
}

/** Tells the engine later whether it worked. */
export async function copy(text: string): Promise<void> {
  // The engine is in the middle of its call, and cannot take the answer yet.
  await Promise.resolve();
  let worked = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // There is no clipboard at all on a page that is not served securely.
    worked = false;
  }
  engine.copied(worked);
}
