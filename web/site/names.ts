// Names that come from a file's content, so that no cache can hold another release's file.
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Matches a name from `contentName`. */
export const CONTENT_NAME = /^[a-z]+-[0-9A-Z]{8}\.(js|json|css|wasm)$/;

export function digest(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex").toUpperCase();
}

export function contentName(stem: string, ending: string, content: Uint8Array): string {
  return `${stem}-${digest(content).slice(0, 8)}.${ending}`;
}

/** Gives the name that the file was written under. */
export function writeNamed(
  folder: string,
  stem: string,
  ending: string,
  content: Uint8Array,
): string {
  const name = contentName(stem, ending, content);
  writeFileSync(join(folder, name), content);
  return name;
}
