// Writes the lessons' text as a file of its own. crates/course/build.rs leaves it out of the wasm.
import { readFileSync } from "node:fs";
import { writeNamed } from "./names";
import { type Kind, nameOf, pathsOf } from "./pages/course";

const LEFT_OUT: Kind[] = ["lesson", "rule"];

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
  for (const kind of LEFT_OUT) {
    for (const path of pathsOf(kind)) {
      texts[`${kind}/${nameOf(path)}`] = withoutAnswers(readFileSync(path, "utf8"));
    }
  }
  return writeNamed(folder, "lessons", "json", Buffer.from(JSON.stringify(texts)));
}
