// What the wasm can call; see web/src/bridge.rs.
import * as address from "./address";
import { isReplayKey, measure } from "./dom";
import { listenToHost } from "./embedded";
import { engine } from "./engine";
import * as files from "./files";
import { focusSessions, keepFocus, revealLastOutput } from "./focus";
import { chooseFiles, chooseFolder, listenForDrops } from "./incoming";
import { editorCalls } from "./late-editor";
import { listenToMenus, listenToSplitters } from "./layout";
import { askForLessons, lessonText } from "./lessons";
import { fillPreview } from "./preview";
import { listenForTraps, rescue } from "./rescue";
import { showResponse } from "./response";
import { setTheme } from "./theme";

// Unlike a timer, a message is not held back for 4 ms.
const turns = new MessageChannel();
turns.port1.onmessage = () => engine.resume();

function soon(): void {
  turns.port2.postMessage(null);
}

function now(): number {
  return performance.now();
}

function localTime(milliseconds: number): string {
  const date = new Date(milliseconds);
  return date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

function randomName(): string {
  const parts = crypto.getRandomValues(new Uint32Array(2));
  return Array.from(parts, (part) => part.toString(36)).join("");
}

export const bridge = {
  ...address,
  ...editorCalls,
  ...files,
  askForLessons,
  chooseFiles,
  chooseFolder,
  fillPreview,
  focusSessions,
  lessonText,
  rescue,
  revealLastOutput,
  setTheme,
  showResponse,
  soon,
  now,
  measure,
  localTime,
  randomName,
};

/** Passes the browser's events to the engine, which must have started. */
export function listen(): void {
  listenForTraps();
  listenToMenus();
  listenToSplitters();
  keepFocus();
  address.listenToHistory();
  if (address.option("embed") === undefined) {
    listenForDrops();
  } else {
    listenToHost();
  }
  addEventListener("beforeunload", (event) => {
    if (engine.hasUnsavedWork()) event.preventDefault();
  });
  addEventListener("storage", () => engine.storageChanged());
  addEventListener("pagehide", () => engine.leaving());
  document.addEventListener("visibilitychange", () => engine.leaving());
  addEventListener("keydown", (event) => {
    if (!isReplayKey(event) || event.defaultPrevented) return;
    event.preventDefault();
    engine.replay();
  });
}
