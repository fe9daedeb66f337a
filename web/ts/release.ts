// This release's files, which are named by their content.
import { here } from "./here";

export interface Files {
  wasm: string;
  /** The script that wasm-bindgen wrote for the wasm. */
  glue: string;
  editor: string;
  lessons: string;
}

// web/site/scripts.ts supplies it.
declare const RELEASE_FILES: Files;

export const FILES = RELEASE_FILES;

export function addressOf(file: string): string {
  return new URL(file, here()).href;
}
