// Bundles the service worker, with the list of what it keeps.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import type { Release } from "../worker/release";
import { digest } from "./names";
import { COMMON, type Names } from "./scripts";

export async function writeWorker(folder: string, names: Names): Promise<void> {
  const release: Release = {
    // The page names its scripts, and they name the rest, so this covers every file.
    id: digest(readFileSync(join(folder, "index.html"))).slice(0, 16),
    entries: [names.early, names.style, names.boot],
    files: Object.values<string>({ ...names }),
  };
  await build({
    ...COMMON,
    entryPoints: ["web/worker/service-worker.ts"],
    outdir: folder,
    format: "iife",
    define: { RELEASE: JSON.stringify(release) },
  });
}
