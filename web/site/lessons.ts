// Writes the lessons' text as a file of its own. crates/course/build.rs leaves it out of the wasm.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { writeNamed } from "./names";
import { nameOf } from "./pages/course";

/** Each under the kind that starts its scenarios' names. */
const FOLDERS = { lesson: "crates/course/lessons", rule: "crates/course/rules" };

/** Only `txlab test` reads a lesson's other answers. */
function withoutAnswers(text: string): string {
  let kept = "";
  let isInAnswer = false;
  for (const line of text.split(/(?<=\n)/)) {
    if (/^```(accept|reject) /.test(line)) {
      isInAnswer = true;
      kept = `${kept.trimEnd()}\n`;
    } else if (!isInAnswer) {
      kept += line;
    } else if (line.trimEnd() === "```") {
      isInAnswer = false;
    }
  }
  return kept;
}

export function writeLessons(folder: string): string {
  const texts: Record<string, string> = {};
  for (const [kind, source] of Object.entries(FOLDERS)) {
    const paths = readdirSync(source, { recursive: true, encoding: "utf8" });
    for (const path of paths.filter((it) => it.endsWith(".md")).sort()) {
      texts[`${kind}/${nameOf(path)}`] = withoutAnswers(readFileSync(join(source, path), "utf8"));
    }
  }
  return writeNamed(folder, "lessons", "json", Buffer.from(JSON.stringify(texts)));
}
