// Writes the plain pages, which can be read with no engine.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { find } from "./html";
import { plainPages } from "./pages/plain";

export const PLAIN_FOLDER = "learn";

export function writePages(site: string, style: string): void {
  const icon = find(readFileSync("index.html", "utf8"), /<link rel="icon" [^>]*>/);
  const folder = join(site, PLAIN_FOLDER);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [name, html] of plainPages({ style, icon })) writeFileSync(join(folder, name), html);
}
