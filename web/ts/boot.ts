// Starts the page. The wasm calls what is put on `window.txlab`; see web/src/bridge.rs.
import { bridge, listen } from "./bridge";
import { type Engine, useEngine } from "./engine";
import { NOT_DOWNLOADED, showFailure } from "./failure";
import { leaveFirstScreen } from "./first";
import { here } from "./here";
import { addEditor, downloadEditor, useEditor } from "./late-editor";
import { loadLessons, namesLesson } from "./lessons";
import { keepForOffline } from "./offline";
import { FILES, addressOf } from "./release";
import { applyStoredTheme } from "./theme";
import { loadWasm } from "./wasm";

const isEmbed = here().searchParams.has("embed");

function say(text: string): void {
  const loading = document.querySelector("#loading p");
  if (loading) loading.textContent = text;
}

function explain(error: unknown, hasArrived: boolean): string {
  if (hasArrived) {
    return `TxLab could not start: ${error instanceof Error ? error.message : String(error)}.`;
  }
  if (error instanceof WebAssembly.CompileError) {
    return "TxLab arrived damaged, or this browser cannot run it. Nothing is lost.";
  }
  return NOT_DOWNLOADED;
}

/** What the workbench can be used without. */
async function loadTheRest(): Promise<void> {
  // Whoever opens a lesson is told if they have not arrived.
  const lessons = loadLessons().catch(() => undefined);
  await addEditor();
  performance.measure("txlab:editor");
  await lessons;
  await keepForOffline();
}

async function boot(): Promise<void> {
  let hasArrived = false;
  try {
    const [module, engine, editor] = await Promise.all([
      loadWasm(),
      import(addressOf(FILES.glue)) as Promise<Engine>,
      // An embed's host shows the code meanwhile, and its text is to move once at most.
      isEmbed ? downloadEditor() : undefined,
      namesLesson(here().hash) ? loadLessons() : undefined,
    ]);
    hasArrived = true;
    useEngine(engine);
    if (editor) useEditor(editor);
    Object.assign(window, { txlab: bridge });
    await engine.default({ module_or_path: module });
    document.querySelector("#loading")?.remove();
    void leaveFirstScreen();
    listen();
    performance.measure("txlab:start");
    if (!isEmbed) void loadTheRest();
  } catch (error) {
    showFailure(explain(error, hasArrived), error);
  }
}

applyStoredTheme();
if (typeof WebAssembly === "undefined") {
  say("TxLab needs WebAssembly, which this browser lacks or has switched off.");
} else {
  await boot();
}
