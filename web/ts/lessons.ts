// The text of the lessons, which is a download of its own.
import { engine } from "./engine";
import { FILES, addressOf } from "./release";

/** Each lesson's Markdown, under its name. */
let texts: Record<string, string> | undefined;
let loading: Promise<void> | undefined;

async function download(): Promise<void> {
  const response = await fetch(addressOf(FILES.lessons));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  texts = (await response.json()) as Record<string, string>;
}

/** After a failure, the next call tries again. */
export function loadLessons(): Promise<void> {
  loading ??= download().catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

function storedDraft(fragment: string): string {
  try {
    return localStorage.getItem(fragment.replace("#draft=", "txlab.draft.")) ?? "";
  } catch {
    return "";
  }
}

/** A guess, by which the page does not start empty. The engine asks for them when it must. */
export function namesLesson(fragment: string): boolean {
  const isDraftOfOne = /"origin":"(lesson|rule)\//.test(storedDraft(fragment));
  return isDraftOfOne || /(lesson|rule)(\/|%2F)/i.test(fragment);
}

export function lessonText(name: string): string | undefined {
  return texts?.[name];
}

export function askForLessons(): void {
  loadLessons().then(
    () => engine.lessonsAnswered(true),
    () => engine.lessonsAnswered(false),
  );
}
