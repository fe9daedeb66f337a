// CodeMirror. It knows nothing of ABL: colours, problems, completions and help all come from the
// engine. What this file exports is called through late-editor.ts.
//
// A key is echoed at once, and the engine is given the new text. It compiles only when the typing
// pauses.
import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { forEachDiagnostic, setDiagnostics } from "@codemirror/lint";
import { openSearchPanel, search, searchKeymap } from "@codemirror/search";
import { Annotation, EditorState, type Extension, Text } from "@codemirror/state";
import {
  type BlockInfo,
  type Command,
  EditorView,
  type ViewUpdate,
  hoverTooltip,
  keymap,
  lineNumbers,
  placeholder,
  showPanel,
} from "@codemirror/view";
import {
  type Bar,
  type Marks,
  NO_MARKS,
  drawings,
  lineAt,
  marks,
  setBars,
  setColours,
  setMarks,
} from "./drawings";
import { element, measure } from "./dom";
import { engine } from "./engine";
import {
  type Note,
  complete,
  explain,
  fileName,
  goToDefinition,
  hoverHelp,
  onCodeClick,
  underline,
} from "./help";
import { newLine } from "./indent";

export { useEngine } from "./engine";

/** Marks a change that the engine made, and so need not be told of. */
const fromEngine = Annotation.define<true>();
/** How long a pause in the typing is, in milliseconds. */
const PAUSE = 90;

/** One of the two editors. */
interface Side {
  editor: EditorView;
  /** Differs for each file of each scenario opened. */
  key: string;
}

/** The selection and undo history of each text that has been shown, by its key. */
const states = new Map<string, EditorState>();
const sides: Side[] = [];
const lastMarks: string[] = [];
/** The side with the open file. */
let activeSide = 0;
/** The timer that waits for a pause in the typing. */
let typing: number | undefined;
/** When the last pause began, until its underlines have arrived. */
let checkBegan: number | undefined;

function activeEditor(): EditorView | undefined {
  return sides[activeSide]?.editor;
}

function onTyped(editor: EditorView): void {
  engine.edited(editor.state.facet(fileName), editor.state.doc.toString());
  clearTimeout(typing);
  typing = setTimeout(() => {
    typing = undefined;
    checkBegan = performance.now();
    engine.settled();
    requestAnimationFrame(() => explain(editor));
  }, PAUSE);
}

function onUpdate(update: ViewUpdate, key: string): void {
  states.set(key, update.state);
  const isFromEngine = update.transactions.some((it) => it.annotation(fromEngine));
  if (update.docChanged && !isFromEngine) onTyped(update.view);
  if (update.transactions.some((it) => it.isUserEvent("input.paste"))) {
    // The engine may put another file in the editor, which cannot be done during an update.
    queueMicrotask(() => engine.pasted(update.state.facet(fileName)));
  }
  // An explanation needs the compiler, so it too waits for the pause. Taking one away does not,
  // and the pause may by then belong to the other editor.
  const isReady = typing === undefined || !update.view.hasFocus;
  if (isReady && (update.selectionSet || update.focusChanged)) {
    requestAnimationFrame(() => explain(update.view));
  }
}

function enter(editor: EditorView): void {
  engine.entered(editor.state.facet(fileName));
}

function onLineNumber(editor: EditorView, line: BlockInfo): boolean {
  enter(editor);
  engine.toggleBreakpoint(editor.state.doc.lineAt(line.from).number);
  return true;
}

/** A command that always takes its key. */
function command(action: () => void): Command {
  return () => {
    action();
    return true;
  };
}

function extensions(key: string, file: string, readOnly: boolean): Extension {
  return [
    fileName.of(file),
    lineNumbers({ domEventHandlers: { mousedown: onLineNumber } }),
    drawings,
    placeholder("This file is empty. Paste or write its text."),
    history(),
    search({ top: true }),
    // Nothing is chosen until an arrow key is pressed, so Enter at the end of a word is still a new
    // line.
    autocompletion({ override: [complete], icons: false, selectOnOpen: false }),
    hoverTooltip(hoverHelp),
    EditorView.domEventHandlers({ mousedown: onCodeClick }),
    showPanel.of(() => ({ dom: element("div", "explanation") })),
    // Tab is left alone, so that it moves the focus on.
    keymap.of([
      { key: "Mod-Enter", run: command(() => engine.replay()) },
      { key: "F8", run: command(nextNote), shift: command(previousNote) },
      { key: "F9", run: command(breakAtCursor) },
      { key: "F12", run: (editor) => goToDefinition(editor) },
      { key: "Enter", run: newLine },
      ...defaultKeymap,
      ...historyKeymap,
      ...searchKeymap,
    ]),
    EditorState.readOnly.of(readOnly),
    EditorView.contentAttributes.of({ "aria-label": `Code editor, ${file}`, tabindex: "0" }),
    EditorView.updateListener.of((update) => onUpdate(update, key)),
  ];
}

/** A side that has its editor already keeps it. */
export function mountEditor(side: number, parent: Element): void {
  if (sides[side]) return;
  const editor = new EditorView({ parent });
  for (const event of ["pointerdown", "keydown"]) {
    editor.dom.addEventListener(event, () => enter(editor), { capture: true });
  }
  sides[side] = { editor, key: "" };
}

export function useSide(side: number): void {
  activeSide = side;
}

function revealOpenTab(): void {
  const tab = document.querySelector(".code .files [aria-pressed=true]");
  const row = tab?.parentElement;
  if (!tab || !row) return;
  const inner = tab.getBoundingClientRect();
  const outer = row.getBoundingClientRect();
  if (inner.right > outer.right) {
    row.scrollLeft += inner.right - outer.right;
  } else if (inner.left < outer.left) {
    row.scrollLeft -= outer.left - inner.left;
  }
}

/** Each file has its own selection and undo history, until the next `opening`. */
export function showText(
  at: number,
  opening: number,
  file: string,
  text: string,
  readOnly: boolean,
): void {
  const side = sides[at];
  if (!side) return;
  const view = side.editor;
  const key = `${opening} ${file}`;
  // Given a string, CodeMirror would break lines at carriage returns too, and so count differently
  // from the engine.
  const doc = Text.of(text.split("\n"));
  const known = states.get(key);
  // The other side may have had this file meanwhile.
  if (key !== side.key || (known && known !== view.state)) {
    side.key = key;
    view.setState(
      known ?? EditorState.create({ doc, extensions: extensions(key, file, readOnly) }),
    );
    view.scrollDOM.scrollTop = 0;
    // A file's marks may arrive just before its text.
    mark(at, lastMarks[at] ?? JSON.stringify(NO_MARKS));
    requestAnimationFrame(revealOpenTab);
  }
  // The steps always end in a line break, whether or not it has been typed yet.
  const own = view.state.doc.toString();
  if (text === own || text === `${own}\n`) return;
  const changes = { from: 0, to: own.length, insert: doc };
  view.dispatch({ changes, annotations: fromEngine.of(true) });
}

export function forgetTexts(): void {
  states.clear();
}

export function currentText(): string {
  return activeEditor()?.state.doc.toString() ?? "";
}

/** Takes the colours, underlines and scope bars of the text that is shown. */
export function annotate(
  side: number,
  colours: Uint32Array,
  notesJson: string,
  barsJson: string,
): void {
  const view = sides[side]?.editor;
  if (!view) return;
  const { state } = view;
  const notes = JSON.parse(notesJson) as Note[];
  const bars = JSON.parse(barsJson) as Bar[];
  const underlines = notes.map((note) => underline(state.doc, note));
  const effects = [setColours.of(colours), setBars.of(bars)];
  view.dispatch(setDiagnostics(state, underlines), { effects });
  if (checkBegan !== undefined) measure("check", checkBegan);
  checkBegan = undefined;
}

/** Takes the places of the sessions and the breakpoints. */
export function mark(side: number, json: string): void {
  const view = sides[side]?.editor;
  lastMarks[side] = json;
  // Even an idle update makes the browser lay the page out.
  if (!view || json === JSON.stringify(view.state.field(marks, false))) return;
  view.dispatch({ effects: setMarks.of(JSON.parse(json) as Marks) });
}

/** Where each underline starts, in order. */
function notePlaces(state: EditorState): number[] {
  const places: number[] = [];
  forEachDiagnostic(state, (_, from) => places.push(from));
  return places.sort((a, b) => a - b);
}

function goToNote(editor: EditorView, anchor: number | undefined): void {
  editor.focus();
  if (anchor === undefined) return;
  editor.dispatch({ selection: { anchor }, scrollIntoView: true });
  explain(editor);
}

/** Moves the cursor to the next underlined place, and round at the end. */
export function nextNote(): void {
  const view = activeEditor();
  if (!view) return;
  const { head } = view.state.selection.main;
  const places = notePlaces(view.state);
  goToNote(view, places.find((place) => place > head) ?? places[0]);
}

function previousNote(): void {
  const view = activeEditor();
  if (!view) return;
  const { head } = view.state.selection.main;
  const places = notePlaces(view.state).reverse();
  goToNote(view, places.find((place) => place < head) ?? places[0]);
}

/** Scrolls a line into sight. Only the editor moves, never the page around an embed. */
export function revealLine(line: number): void {
  const view = activeEditor();
  if (!view) return;
  const scroller = view.scrollDOM;
  const { top, bottom } = view.lineBlockAt(lineAt(view.state, line).from);
  const isAbove = top < scroller.scrollTop;
  const isBelow = bottom + 10 > scroller.scrollTop + scroller.clientHeight;
  if (isAbove || isBelow) scroller.scrollTop = top - scroller.clientHeight / 3;
}

/** Puts the cursor and the focus at the start of a line. */
export function goToLine(line: number): void {
  const view = activeEditor();
  if (!view) return;
  view.dispatch({ selection: { anchor: lineAt(view.state, line).from } });
  view.focus();
  // Before scrolling, because the explanation takes some of the room.
  explain(view);
  revealLine(line);
  view.scrollDOM.scrollLeft = 0;
}

export function openSearch(): void {
  const view = activeEditor();
  if (view) openSearchPanel(view);
}

export function breakAtCursor(): void {
  const state = activeEditor()?.state;
  if (state) engine.toggleBreakpoint(state.doc.lineAt(state.selection.main.head).number);
}
