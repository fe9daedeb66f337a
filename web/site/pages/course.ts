// Reads the lessons, the examples and the reference from the files that the engine is built from.
import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Token, Tokens } from "marked";
import { parse } from "./markdown";

/** Each under the kind that starts its scenarios' names, as in crates/course/build.rs. */
const FOLDERS = { lesson: "lessons", example: "samples", new: "starters", rule: "rules" };
const REFERENCE = "crates/course/reference.md";
const RULES = "crates/core/src/explain/sentences/rules.md";
const FILE_FENCES = ["abl", "html", "df", "d", "text"];

export type Kind = keyof typeof FOLDERS;
export const KINDS = Object.keys(FOLDERS) as Kind[];

export interface File {
  name: string;
  language: string;
  text: string;
}

export interface Scenario {
  name: string;
  group: string;
  title: string;
  prose: Token[];
  files: File[];
}

export interface Topic {
  name: string;
  title: string;
  prose: Token[];
  /** The fragment that opens it live. */
  fragment: string;
}

function read(path: string): string {
  return readFileSync(path, "utf8");
}

/** The scenario files of one kind, in reading order. */
export function pathsOf(kind: Kind): string[] {
  const folder = join("crates/course", FOLDERS[kind]);
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const scenarios = paths.filter((path) => path.endsWith(".md")).sort();
  return scenarios.map((path) => join(folder, path));
}

/** Without its ending and the number that orders it. */
export function nameOf(path: string): string {
  return basename(path, ".md").replace(/^[\d-]+/, "");
}

/** A fence is kept only if it is known to be a file or an illustration, so no answer gets out. */
export function readScenario(path: string): Scenario {
  const [heading, ...tokens] = parse(read(path));
  if (heading?.type !== "heading") throw new Error(`${path} does not start with its title`);
  const prose: Token[] = [];
  const files: File[] = [];
  for (const token of tokens) {
    if (token.type !== "code") {
      prose.push(token);
      continue;
    }
    const { lang = "", text } = token as Tokens.Code;
    const [language = "", ...label] = lang.split(/\s+/);
    const isCode = language === "" || FILE_FENCES.includes(language);
    if (isCode && label.length > 0) files.push({ name: label.join(" "), language, text });
    if (isCode && label.length === 0) prose.push(token);
  }
  return {
    name: nameOf(path),
    group: read(join(dirname(path), "title.txt")).trim(),
    title: (heading as Tokens.Heading).text,
    prose,
    files,
  };
}

/** In reading order. */
export function readLessons(): Scenario[] {
  return pathsOf("lesson").map(readScenario);
}

/** The heading and the body of each section. */
function sections(path: string): [string, string][] {
  const [, ...parts] = read(path).split(/^## /m);
  return parts.map((part) => {
    const end = part.indexOf("\n");
    return [part.slice(0, end).trim(), part.slice(end + 1)];
  });
}

/** As in the live reference, a link opens the scenario as given, and not the reader's draft. */
function referenceProse(markdown: string): Token[] {
  return parse(markdown.replaceAll("(#open=", "(#v1/"));
}

export function readTables(): Topic[] {
  return sections(REFERENCE).map(([title, body]) => ({
    name: title.toLowerCase().replace(/[^a-z0-9]+/g, "-"),
    title,
    prose: referenceProse(body),
    fragment: "#reference",
  }));
}

export function readRules(): Topic[] {
  return sections(RULES).map(([heading, body]) => {
    const [, name, title] = /^([\w-]+): (.+)$/.exec(heading) ?? [];
    const [, text, evidence, taughtBy] = /^([^]*)Evidence: ([^]*)Taught by: (\S+)/.exec(body) ?? [];
    if (!name || !title || !text || !evidence || !taughtBy) {
      throw new Error(`In ${RULES}, "${heading}" lacks its name, Evidence or Taught by`);
    }
    const prose = referenceProse(`${text}\n\n*Evidence: ${evidence.trim()}*`);
    return { name, title, prose, fragment: `#v1/${taughtBy}` };
  });
}

/** A sentence that the live page keeps as a constant. */
export function sentence(name: "PURPOSE" | "CAVEAT"): string {
  const path = "web/src/panes/about.rs";
  const text = new RegExp(`const ${name}: &str =\\s*"([^"]*)";`).exec(read(path))?.[1];
  if (!text) throw new Error(`${path} has no constant ${name}`);
  return text.replace(/\\\n\s*/g, "");
}
