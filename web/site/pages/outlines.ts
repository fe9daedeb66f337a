// A small script for each built-in scenario, which gives an embed its code. See web/ts/linked.ts.
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { OUTLINE_EVENT, OUTLINE_FOLDER, outlineOf, outlinePath } from "../../ts/outline";
import { nameOf } from "./course";

/** Each with the kind that starts its scenarios' names, as in crates/course/build.rs. */
const FOLDERS = { lessons: "lesson", samples: "example", starters: "new", rules: "rule" };

function script(markdown: string, kind: string): string {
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
  for (const [name, kind] of Object.entries(FOLDERS)) {
    const folder = join("crates/course", name);
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
      if (!path.endsWith(".md")) continue;
      const markdown = readFileSync(join(folder, path), "utf8");
      writeFileSync(join(site, outlinePath(`${kind}/${nameOf(path)}`)), script(markdown, kind));
    }
  }
}
