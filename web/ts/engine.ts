/** What the wasm exports; see web/src/exports.rs. */
export interface Engine {
  default(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  edited(file: string, text: string): void;
  settled(): void;
  pasted(file: string): void;
  entered(file: string): void;
  describe(file: string, offset: number): string;
  complete(qualifier: string): string[];
  members(file: string, offset: number): string[];
  goToDefinition(file: string, offset: number): boolean;
  toggleBreakpoint(line: number): void;
  replay(): void;
  clicked(
    actor: string,
    button: string | undefined,
    isPost: boolean,
    address: string,
    fields?: string[],
  ): void;
  dropped(paths: string[], contents: Uint8Array[], skipped: string[]): void;
  openText(text: string): void;
  navigated(): void;
  leaving(): void;
  hasUnsavedWork(): boolean;
  storageChanged(): void;
  resume(): void;
  lessonsAnswered(haveArrived: boolean): void;
  copied(worked: boolean): void;
  complain(text: string): void;
  scenarioText(): string;
}

/** It is there once the page has started. The editor's script has a copy of its own. */
export let engine: Engine;

export function useEngine(loaded: Engine): void {
  engine = loaded;
}
