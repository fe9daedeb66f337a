// TxLab's side, driven through the page with its history on.
import assert from "node:assert/strict";
import type { Browser, Page } from "playwright-core";
import { explore, linkTo, scenario, shows } from "../tests/browser/page.js";
import { type Figure, WARM, median } from "./timing";
import { COUNTERS, type DataJob, type Loop, orderOf } from "./workloads";

declare global {
  interface Window {
    wasmMemory: WebAssembly.Memory;
    /** How long an act takes, with what the page then draws and lays out. */
    timed(act: () => void): Promise<number>;
  }
}

function instrument(): void {
  const instantiate = WebAssembly.instantiate;
  Object.assign(WebAssembly, {
    async instantiate(
      module: WebAssembly.Module,
      imports: WebAssembly.Imports,
    ): Promise<WebAssembly.Instance> {
      const instance = await instantiate(module, imports);
      window.wasmMemory = instance.exports["memory"] as WebAssembly.Memory;
      return instance;
    },
  });
  window.timed = async (act) => {
    await new Promise((resolve) => setTimeout(resolve, 300));
    const start = performance.now();
    act();
    // The page's effects are microtasks, some of which queue others.
    for (let turn = 0; turn < 200; turn++) await Promise.resolve();
    document.body.getBoundingClientRect();
    return performance.now() - start;
  };
}

function withRows(text: string, customers: number, orders = 0): string {
  let rows = "\n```d customer.d\n";
  for (let n = 1; n <= customers; n++) rows += `${n} "Customer ${n}" 100\n`;
  if (orders > 0) rows += "```\n```d order.d\n";
  for (let n = 1; n <= orders; n++) rows += `${n} ${orderOf(n, customers).join(" ")}\n`;
  return `${text}${rows}\`\`\`\n`;
}

async function figure(page: Page, value: number): Promise<Figure> {
  return { value, megabytes: await page.evaluate(() => window.wasmMemory.buffer.byteLength / 1e6) };
}

/** Takes one of the page's own performance measures. */
async function measured(page: Page, name: string): Promise<Figure> {
  const entry = await page.waitForFunction(
    (it) => performance.getEntriesByName(it)[0]?.duration.toString(),
    `txlab:${name}`,
    { polling: 250, timeout: 120_000 },
  );
  await page.evaluate((it) => performance.clearMeasures(it), `txlab:${name}`);
  return figure(page, Number(await entry.jsonValue()));
}

export class Site {
  constructor(
    private browser: Browser,
    private origin: string,
  ) {}

  private async on<T>(text: string, work: (page: Page) => Promise<T>): Promise<T> {
    const page = await this.browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.addInitScript(instrument);
    await page.goto(`${this.origin}/${linkTo(text)}`);
    await page.locator(".cm-content").first().waitFor();
    return work(page).finally(() => page.close());
  }

  private replays(text: string, output: RegExp): Promise<Figure> {
    return this.on(text, async (page) => {
      await measured(page, "run");
      return median(async () => {
        await page.keyboard.press("Control+Enter");
        const result = await measured(page, "run");
        await shows(page.locator(".sessions"), output);
        return result;
      }, WARM);
    });
  }

  dataJob(job: DataJob): Promise<Figure> {
    const text = scenario({ "a.p": job.abl }, "database tiny\na: run a.p");
    const withData = withRows(text, job.customers, job.orders);
    return this.replays(withData, new RegExp(`result ${job.result}(?!\\d)`));
  }

  loop(loop: Loop): Promise<Figure> {
    const code = `${loop.abl}\nMESSAGE "result" s.`;
    const text = scenario({ "a.p": code, ...loop.files }, "database none\na: run a.p");
    return this.replays(text, new RegExp(`result ${loop.result}(?!\\d)`));
  }

  load(rows: number): Promise<Figure> {
    const text = scenario(
      { "a.p": 'FIND LAST Customer NO-LOCK. MESSAGE "last" CustNum.' },
      "database tiny\na: run a.p",
    );
    return this.on(withRows(text, rows), async (page) => {
      await shows(page.locator(".sessions"), new RegExp(`last ${rows}`));
      return measured(page, "load");
    });
  }

  /**
   * Each keystroke makes or mends an error on the first line. Its `echo` comes at once, and the
   * `check` that compiles it once the typing pauses.
   */
  keystroke(code: string, part: "echo" | "check"): Promise<Figure> {
    return this.on(scenario({ "a.p": code }, "database tiny"), async (page) => {
      await page.locator(".cm-line").first().click();
      await page.keyboard.press("Home");
      return median(async (round) => {
        const value = await page.evaluate(
          (command) => window.timed(() => document.execCommand(command, false, "x")),
          round % 2 === 0 ? "insertText" : "delete",
        );
        const state = round % 2 === 0 ? "attached" : "detached";
        await page.locator(".cm-lintRange-error").first().waitFor({ state });
        const check = await measured(page, "check");
        return part === "check" ? check : figure(page, value);
      });
    });
  }

  /** A step back from wherever the last jump went, and a jump. */
  history(steps: number): Promise<{ stepBack: Figure; jump: Figure }> {
    const code = `${COUNTERS}DO i = 1 TO ${steps / 10} TRANSACTION:\n  FIND Customer 1 EXCLUSIVE-LOCK.\n  Balance = i MODULO 1000.\n${"  s = s + 1.\n".repeat(7)}END.`;
    return this.on(scenario({ "a.p": code }, "database tiny\na: run a.p"), async (page) => {
      await measured(page, "run");
      const go = async (moment: number, byButton: boolean): Promise<Figure> => {
        const [value, position] = await page.evaluate(
          async ([to, back]) => {
            const time = await window.timed(() => {
              const slider = document.querySelector<HTMLInputElement>(".scrub input");
              if (back) document.querySelector<HTMLElement>(".timeline .back")?.click();
              else Object.assign(slider ?? {}, { value: to });
              if (!back) slider?.dispatchEvent(new Event("input", { bubbles: true }));
            });
            return [time, document.querySelector(".position")?.textContent ?? ""] as const;
          },
          [moment, byButton] as const,
        );
        assert.match(position, new RegExp(`moment ${moment} of`));
        return figure(page, value);
      };
      const place = (round: number): number => Math.floor(steps * (0.13 + 0.17 * round));
      const jump = await median((round) => go(place(round), false));
      const stepBack = await median((round) => go(place(4) - 1 - round, true));
      return { stepBack, jump };
    });
  }

  /** The sessions take turns on the same three records, so the search has to be complete. */
  races(sessions: number, statements: number): Promise<Figure> {
    const change = (at: number): string =>
      `DO FOR Customer TRANSACTION:\nFIND Customer ${(at % 3) + 1} EXCLUSIVE-LOCK.\nBalance = Balance + 1.\nEND.`;
    const code = Array.from({ length: statements / 2 }, (_, at) => change(at)).join("\n");
    const loads = Array.from({ length: sessions }, (_, at) => `s${at}: load a.p`).join("\n");
    return this.search(scenario({ "a.p": code }, `database tiny\n${loads}`));
  }

  /** A search of a scenario that has no race, which must end by saying so. */
  search(text: string): Promise<Figure> {
    return this.on(text, (page) =>
      median(async () => {
        await explore(page, "Find races");
        const result = await measured(page, "races");
        await shows(page.locator("dialog[open]"), /No race\. Every ordering/);
        await page.keyboard.press("Escape");
        return result;
      }),
    );
  }
}
