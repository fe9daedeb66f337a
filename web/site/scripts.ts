// Bundles the page's TypeScript and style sheets.
import { type BuildOptions, build } from "esbuild";
import type { Files } from "../ts/release";
import type { EngineNames } from "./engine";
import { writeLessons } from "./lessons";
import { writeNamed } from "./names";

/** Every file that is named by its content. */
export interface Names extends Files {
  early: string;
  boot: string;
  style: string;
}

export const COMMON = { bundle: true, minify: true, target: "es2022" } satisfies BuildOptions;

async function bundle(source: string, options: BuildOptions = {}): Promise<Uint8Array> {
  const { outputFiles } = await build({
    ...COMMON,
    ...options,
    entryPoints: [source],
    write: false,
  });
  return Buffer.concat(outputFiles.map((file) => file.contents));
}

export async function writeScripts(folder: string, engine: EngineNames): Promise<Names> {
  const editor = await bundle("web/ts/editor.ts", { format: "esm" });
  const files: Files = {
    ...engine,
    editor: writeNamed(folder, "editor", "js", editor),
    lessons: writeLessons(folder),
  };
  const define = { RELEASE_FILES: JSON.stringify(files) };
  const [early, boot, style] = await Promise.all([
    bundle("web/ts/early.ts", { format: "iife", define }),
    bundle("web/ts/boot.ts", { format: "esm", define }),
    bundle("web/style/txlab.css"),
    // Other people's pages name this one.
    build({ ...COMMON, entryPoints: ["web/ts/embed.ts"], outdir: folder, format: "iife" }),
  ]);
  return {
    ...files,
    early: writeNamed(folder, "early", "js", early),
    boot: writeNamed(folder, "boot", "js", boot),
    style: writeNamed(folder, "txlab", "css", style),
  };
}
