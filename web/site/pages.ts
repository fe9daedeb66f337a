// Writes what can be read with no engine: the first screen, the plain pages and the outlines.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { contentName } from "./names";
import { firstScreen } from "./pages/first";
import { writeOutlines } from "./pages/outlines";
import { plainPages } from "./pages/plain";
import { COMMON } from "./scripts";

const PLAIN_FOLDER = "learn";

function find(html: string, pattern: RegExp): string {
  const found = pattern.exec(html)?.[0];
  if (!found) throw new Error(`index.html has nothing that matches ${pattern}`);
  return found;
}

async function writeEarlyScript(folder: string): Promise<string> {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ["web/ts/early.ts"],
    format: "iife",
    write: false,
  });
  const content = Buffer.concat(outputFiles.map((file) => file.contents));
  const name = contentName("early", "js", content);
  writeFileSync(join(folder, name), content);
  return name;
}

function writePlainPages(folder: string, home: string): void {
  const style = find(home, /txlab-\w+\.css/);
  const icon = find(home, /<link rel="icon" [^>]*>/);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [name, html] of plainPages({ style, icon })) writeFileSync(join(folder, name), html);
}

/** Gives the names of the files that index.html now needs as well. */
export async function writePages(folder: string): Promise<string[]> {
  const path = join(folder, "index.html");
  const home = readFileSync(path, "utf8");
  writePlainPages(join(folder, PLAIN_FOLDER), home);
  writeOutlines(folder);

  const early = await writeEarlyScript(folder);
  const style = find(home, /<link rel="stylesheet"/);
  const loading = find(home, /<div id="loading"/);
  const html = home
    .replace(style, () => `<script src="${early}"></script>\n${style}`)
    .replace(loading, () => `${firstScreen(`${PLAIN_FOLDER}/index.html`)}\n${loading}`);
  writeFileSync(path, html);
  return [early];
}
