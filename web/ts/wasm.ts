// Downloads and compiles the wasm, once for a page and all its embeds.
import { previewFrame } from "./here";
import { FILES, addressOf } from "./release";

declare global {
  interface Window {
    /** The compiled wasm, which other embeds on the same page borrow. */
    txlabModule?: Promise<WebAssembly.Module>;
    /** Where it came from. An embed that loads later may be of a newer release. */
    txlabModuleAddress?: string;
  }
}

const WASM_ADDRESS = addressOf(FILES.wasm);

/** In milliseconds. */
const PATIENCE_WITH_SIBLING = 20_000;

/** The wasm that another embed on the same page has, or is downloading. */
function siblingModule(): Promise<WebAssembly.Module> | undefined {
  if (window.parent === window) return undefined;
  if (previewFrame()) return window.parent.txlabModule;
  for (let at = 0; at < window.parent.length; at++) {
    try {
      const sibling = window.parent[at];
      if (sibling?.txlabModuleAddress === WASM_ADDRESS) return sibling.txlabModule;
    } catch {
      // That frame is from another site.
    }
  }
  return undefined;
}

async function download(): Promise<WebAssembly.Module> {
  const response = await fetch(WASM_ADDRESS);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Not every static host knows the type, and compiling while it arrives needs it.
  if (response.headers.get("Content-Type") === "application/wasm") {
    return WebAssembly.compileStreaming(response);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}

async function compile(): Promise<WebAssembly.Module> {
  const borrowed = siblingModule();
  if (!borrowed) return download();
  // A frame that is removed while it downloads never answers.
  const late = new Promise<undefined>((resolve) => {
    setTimeout(() => resolve(undefined), PATIENCE_WITH_SIBLING);
  });
  const module = await Promise.race([borrowed.catch(() => undefined), late]);
  // A clone belongs to this frame, as `instanceof` in the glue requires.
  return module ? structuredClone(module) : download();
}

/** early.ts begins this, and boot.ts takes it up. */
export function loadWasm(): Promise<WebAssembly.Module> {
  window.txlabModule ??= compile();
  window.txlabModuleAddress = WASM_ADDRESS;
  return window.txlabModule;
}
