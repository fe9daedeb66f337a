// Turns what Trunk built into the site. Each step needs the names that those before it gave.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { finishEngine } from "./engine";
import { writeHome } from "./home";
import { CONTENT_NAME } from "./names";
import { writePages } from "./pages";
import { writeOutlines } from "./pages/outlines";
import { writeScripts } from "./scripts";
import { writeWorker } from "./worker";

export interface Options {
  optimise: boolean;
  /** A folder of licence files to add. */
  licences: string | undefined;
}

function removeEarlierScripts(folder: string): void {
  for (const name of readdirSync(folder)) {
    if (CONTENT_NAME.test(name) && !name.startsWith("engine-")) rmSync(join(folder, name));
  }
}

export async function finish(folder: string, { optimise, licences }: Options): Promise<void> {
  const engine = finishEngine(folder, optimise);
  removeEarlierScripts(folder);
  const names = await writeScripts(folder, engine);
  writeHome(folder, names);
  writePages(folder, names.style);
  writeOutlines(folder);
  await writeWorker(folder, names);
  if (licences) cpSync(licences, folder, { recursive: true });
}
