// A documentation page with ten embeds, read from top to bottom. The page is on another site than
// TxLab, and both servers allow caching. Every visit has a new Chromium. "blocks" is ten code blocks,
// and "mixed" is four of them and six built-in scenarios. No embed is given its height.
//
// - Memory is the proportional set size of all of that Chromium's processes, less that for the same
//   page without embed.js. It is Pss_Anon and Pss_Shmem in /proc, so it needs Linux. Pss_File, mostly
//   Chromium's own program, is left out, since it halves when another Chromium starts. What the
//   debugger keeps is in. It is read with all ten loaded, as the page ends and after a pause, and no
//   collection is forced.
// - Requests and bytes are what TxLab's server sent, which it does not compress.
// - Shift is the sum of the host page's layout shifts, from its first paint on. The reader goes on by
//   half a screen, once every embed that has begun to load is there.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { built, folder, launch, serve } from "../tests/browser/site.js";

declare global {
  interface Window {
    shift: number;
  }
}

export interface Embeds {
  /** As the reader comes to the end. */
  megabytesAtOnce: number;
  megabytesAtRest: number;
  requests: number;
  /** Requests for a file that had been sent already. */
  repeats: number;
  kilobytes: number;
  shift: number;
}

export type Manual = "blocks" | "mixed";

const BUILT_IN = [
  "lesson/first-transaction",
  "example/multi-page",
  "lesson/deadlock",
  "example/lost-update",
  "lesson/state-aware",
  "lesson/month-end",
];
const COUNT = 10;
const ROUNDS = 3;
/** In milliseconds. */
const PAUSE = 10_000;
const CACHING = "max-age=3600";
const PROSE = `<p>${"A transaction is undone as a whole, or kept as a whole. ".repeat(20)}</p>`;

function element(kind: Manual, number: number): string {
  const name = kind === "mixed" ? BUILT_IN[COUNT - number] : undefined;
  if (name) return `<tx-lab link="#v1/${name}"></tx-lab>`;
  const code = `DO TRANSACTION:
  FIND Customer ${number} EXCLUSIVE-LOCK.
  Balance = Balance - 10.
END.`;
  return `<tx-lab><pre><code>${code}</code></pre></tx-lab>`;
}

function manual(kind: Manual, script: string): string {
  let html = `<!doctype html><link rel="icon" href="data:,">${script}`;
  html += '<body style="max-width: 720px; margin: auto">';
  for (let number = 1; number <= COUNT; number++) html += PROSE + element(kind, number);
  return html + PROSE;
}

function watchShifts(): void {
  window.shift = 0;
  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries())
      window.shift += (entry.toJSON() as { value: number }).value;
  });
  if (window.parent === window) observer.observe({ type: "layout-shift", buffered: true });
}

async function megabytes(browser: Browser): Promise<number> {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  await session.detach();
  let bytes = 0;
  for (const { id } of processInfo) {
    const rollup = readFileSync(`/proc/${id}/smaps_rollup`, "utf8");
    for (const line of [/^Pss_Anon:\s+(\d+) kB/m, /^Pss_Shmem:\s+(\d+) kB/m]) {
      bytes += Number(line.exec(rollup)?.[1]) * 1024;
    }
  }
  return bytes / 1e6;
}

/** Runs in the page. Driving the frames from outside would put the driver's own script in each. */
async function readThrough(): Promise<void> {
  const moment = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 100));
  const deadline = performance.now() + 120_000;
  let before;
  do {
    await moment();
    while (document.querySelector("tx-lab > iframe[style*=hidden]")) {
      if (performance.now() > deadline) throw new Error("An embed did not load.");
      await moment();
    }
    before = scrollY;
    scrollBy(0, innerHeight / 2);
  } while (scrollY > before);
}

async function visit(kind: Manual, isLive: boolean): Promise<Embeds> {
  let bytes = 0;
  const site = await serve((path: string) => {
    const content = folder(built)(path);
    bytes += content?.length ?? 0;
    return content;
  }, CACHING);
  const script = isLive ? `<script src="${site.origin}/embed.js"></script>` : "";
  const host = await serve(() => manual(kind, script), CACHING);
  const browser = await launch();
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.addInitScript(watchShifts);
    // Another port would be the same site, and its frames would share the page's process.
    await page.goto(host.origin.replace("127.0.0.1", "localhost"));
    await page.evaluate(readThrough);
    assert.equal(await page.locator("tx-lab > iframe:visible").count(), isLive ? COUNT : 0);
    assert.equal(await page.locator("tx-lab > div").count(), 0);
    const megabytesAtOnce = await megabytes(browser);
    await page.waitForTimeout(PAUSE);
    return {
      megabytesAtOnce,
      megabytesAtRest: await megabytes(browser),
      requests: site.requests.length,
      repeats: site.requests.length - new Set(site.requests).size,
      kilobytes: bytes / 1000,
      shift: await page.evaluate(() => window.shift),
    };
  } finally {
    await Promise.all([browser.close(), site.stop(), host.stop()]);
  }
}

/** Each figure is the median of its rounds. */
export async function measureEmbeds(kind: Manual, rounds = ROUNDS): Promise<Embeds> {
  const visits: Embeds[] = [];
  for (let round = 0; round < rounds; round++) {
    const plain = await visit(kind, false);
    const live = await visit(kind, true);
    live.megabytesAtOnce -= plain.megabytesAtOnce;
    live.megabytesAtRest -= plain.megabytesAtRest;
    visits.push(live);
  }
  const median = (name: keyof Embeds): number => {
    const sorted = visits.map((it) => it[name]).sort((a, b) => a - b);
    return sorted[Math.floor(rounds / 2)] ?? NaN;
  };
  return {
    megabytesAtOnce: median("megabytesAtOnce"),
    megabytesAtRest: median("megabytesAtRest"),
    requests: median("requests"),
    repeats: median("repeats"),
    kilobytes: median("kilobytes"),
    shift: median("shift"),
  };
}
