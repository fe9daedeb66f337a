// What can be shown of a scenario with no engine. The build reads the built-in ones with this too.

/** An old embed.js may meet a newer one of these, so only add to it. */
export interface Outline {
  title: string;
  /** Whether there is any text but the title. */
  hasWords: boolean;
  /** All but the dumps. */
  files: { name: string; code: string }[];
  /** The name of the file that a lesson asks the reader to mend. */
  toMend?: string;
}

/** A built-in scenario's script sends this event to its own element, with the outline as `detail`. */
export const OUTLINE_EVENT = "txlab-outline";
export const OUTLINE_FOLDER = "outlines";

const FILE_FENCES = ["abl", "html", "text"];
const OPENING = /^(`{3,}|~{3,})(.*)/;

/** The path in the site, for a name such as `lesson/deadlock`. */
export function outlinePath(name: string): string {
  return `${OUTLINE_FOLDER}/${name.replace("/", "-")}.js`;
}

/** Takes a block's lines, and its closing fence. */
function readBlock(lines: Iterator<string>, fence: string): string {
  let text = "";
  for (let line = lines.next(); !line.done; line = lines.next()) {
    if (line.value.startsWith(fence)) break;
    text += `${line.value}\n`;
  }
  return text;
}

export function outlineOf(scenario: string): Outline {
  const outline: Outline = { title: "", hasWords: false, files: [] };
  const lines = scenario.split(/\r?\n/).values();
  for (const line of lines) {
    const [, fence, info = ""] = OPENING.exec(line) ?? [];
    if (fence) {
      const [kind = "", name] = info.trim().split(/\s+/);
      const code = readBlock(lines, fence);
      if (name && FILE_FENCES.includes(kind)) outline.files.push({ name, code });
      if (name && kind === "solution") outline.toMend ??= name;
    } else if (line.startsWith("# ") && !outline.title) {
      outline.title = line.slice("# ".length).trim();
    } else if (line.trim()) {
      outline.hasWords = true;
    }
  }
  return outline;
}
