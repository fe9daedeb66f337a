import { zipSync } from "fflate";

export function zip(names: string[], texts: string[]): Uint8Array {
  const encoder = new TextEncoder();
  const files = Object.fromEntries(names.map((file, at) => [file, encoder.encode(texts[at])]));
  return zipSync(files, { level: 1 });
}
