// Gives the wasm, and the script that wasm-bindgen wrote for it, their final form and names.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { contentName, digest } from "./names";

export interface EngineNames {
  wasm: string;
  glue: string;
}

const WASM_OPT = "node_modules/binaryen/bin/wasm-opt";
const FLAGS = [
  "-Os",
  // A browser compiles a function at its first call, so one that is seldom called is best left apart.
  "--one-caller-inline-max-function-size=20",
  // The first kilobyte is the far end of the stack.
  "--low-memory-unused",
  "--zero-filled-memory",
  // The copies of a generic function then lie side by side, and compress far better.
  "--reorder-functions-by-name",
  "--strip-debug",
  "--strip-producers",
];
const CACHE = "node_modules/.cache/wasm-opt";

/** The last result is kept, since wasm-opt is slow and a change of style leaves the wasm alone. */
function optimiseInPlace(file: string): void {
  const tool = fs.readFileSync("node_modules/binaryen/package.json", "utf8");
  const key = digest([digest(fs.readFileSync(file)), tool, ...FLAGS].join("\n"));
  const kept = join(CACHE, `${key}.wasm`);
  if (!fs.existsSync(kept)) {
    console.error("==> Optimising the wasm");
    fs.rmSync(CACHE, { recursive: true, force: true });
    fs.mkdirSync(CACHE, { recursive: true });
    const unfinished = join(CACHE, "unfinished.wasm");
    const command = [WASM_OPT, ...FLAGS, file, "-o", unfinished];
    execFileSync(process.execPath, command, { stdio: "inherit" });
    fs.renameSync(unfinished, kept);
  }
  fs.copyFileSync(kept, file);
}

/** Takes Trunk's file or, in a site that was finished before, the one that was made from it. */
function rename(folder: string, fromTrunk: string, ending: string): string {
  const names = fs.readdirSync(folder);
  const earlier = names.find((name) => name.startsWith("engine-") && name.endsWith(`.${ending}`));
  const present = names.includes(fromTrunk) ? fromTrunk : earlier;
  if (!present) throw new Error(`${folder} has no ${fromTrunk}. Run \`cargo xtask dist\` first.`);
  const name = contentName("engine", ending, fs.readFileSync(join(folder, present)));
  fs.renameSync(join(folder, present), join(folder, name));
  return name;
}

export function finishEngine(folder: string, optimise: boolean): EngineNames {
  const wasm = "txlab-web_bg.wasm";
  const glue = "txlab-web.js";
  if (optimise) {
    optimiseInPlace(join(folder, wasm));
    const { code } = transformSync(fs.readFileSync(join(folder, glue)), { minify: true });
    fs.writeFileSync(join(folder, glue), code);
  }
  return { wasm: rename(folder, wasm, "wasm"), glue: rename(folder, glue, "js") };
}
