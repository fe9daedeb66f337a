// A small script for each built-in scenario, which gives an embed its code. See web/ts/linked.ts.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { OUTLINE_EVENT, OUTLINE_FOLDER, outlineOf, outlinePath } from "../../ts/outline";
import { KINDS, type Kind, nameOf, pathsOf } from "./course";

function script(markdown: string, kind: Kind): string {
  const detail = outlineOf(markdown);
  // An embed leaves out a starting point's words.
  if (kind === "new") detail.hasWords = false;
  const event = `new CustomEvent("${OUTLINE_EVENT}", ${JSON.stringify({ detail })})`;
  // This leaves only ASCII, since the host's page may be in any encoding.
  return transformSync(`document.currentScript.dispatchEvent(${event})`, { minify: true }).code;
}

export function writeOutlines(site: string): void {
  rmSync(join(site, OUTLINE_FOLDER), { recursive: true, force: true });
  mkdirSync(join(site, OUTLINE_FOLDER));
  for (const kind of KINDS) {
    for (const path of pathsOf(kind)) {
      const markdown = readFileSync(path, "utf8");
      writeFileSync(join(site, outlinePath(`${kind}/${nameOf(path)}`)), script(markdown, kind));
    }
  }
}
