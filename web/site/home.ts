// Writes index.html, with its first screen and the final names of the files that it loads.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceOne } from "./html";
import { PLAIN_FOLDER } from "./pages";
import { firstScreen } from "./pages/first";
import type { Names } from "./scripts";

export function writeHome(folder: string, names: Names): void {
  const first = firstScreen(`${PLAIN_FOLDER}/index.html`);
  let html = readFileSync("index.html", "utf8");
  html = replaceOne(
    html,
    /<link data-trunk [^>]*>/,
    `<link rel="modulepreload" href="${names.glue}">`,
  );
  html = replaceOne(html, /"early\.js"/, `"${names.early}"`);
  html = replaceOne(html, /"txlab\.css"/, `"${names.style}"`);
  html = replaceOne(html, /"boot\.js"/, `"${names.boot}"`);
  html = replaceOne(html, /<!-- The first screen -->/, first);
  writeFileSync(join(folder, "index.html"), html);
}
