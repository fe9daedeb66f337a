// Measures the release site beside sql.js and wasmoon, in one Chromium. docs/performance.md gives
// the method. An argument picks the groups whose names match it.
import { readFileSync } from "node:fs";
import { folder, launch, serve } from "../tests/browser/site.js";
import { measureEmbeds } from "./embeds";
import { Peers, peerFile } from "./peers";
import { Site } from "./site";
import { type Visit, gzip, releaseFiles, serveGzipped, visit } from "./start";
import { type Figure, median } from "./timing";
import * as work from "./workloads";

function gzipped(files: string[]): Figure {
  let bytes = 0;
  for (const file of files) bytes += gzip(file).length;
  return { value: bytes / 1000 };
}

function print(name: string, own: Figure, peer?: Figure, unit = "ms"): void {
  const amount = (figure: Figure): string =>
    `${figure.value.toFixed(figure.value < 100 ? 1 : 0)} ${unit}`;
  const cells = [
    name,
    amount(own),
    own.megabytes === undefined ? "" : `${own.megabytes.toFixed(0)} MB`,
    peer ? amount(peer) : "",
    peer ? `${(own.value / peer.value).toFixed(2)} ×` : "",
  ];
  console.log(`| ${cells.join(" | ")} |`);
}

const server = await serve((path: string) => peerFile(path) ?? folder("dist")(path));
const browser = await launch();
const site = new Site(browser, server.origin);
const peers = new Peers(browser, server.origin);

async function fiveVisits(origin: string, line: "fast" | "slow"): Promise<Visit> {
  const visits: Visit[] = [];
  for (let round = 0; round < 5; round++) visits.push(await visit(browser, origin, line));
  const middle = (stage: keyof Visit): Visit[keyof Visit] => {
    const sorted = visits.map((it) => it[stage]).sort((a, b) => a.value - b.value);
    return sorted[2] ?? { value: NaN, files: [] };
  };
  return { readable: middle("readable"), usable: middle("usable"), editable: middle("editable") };
}

async function starting(): Promise<void> {
  const fast = await fiveVisits(server.origin, "fast");
  const peer = await median(() => peers.start());
  const slow = await fiveVisits(await serveGzipped(), "slow");
  const size = (names: string[]): Figure => gzipped(names.map((name) => `dist/${name}`));
  const sqlite = ["js", "wasm"].map((ending) => `node_modules/sql.js/dist/sql-wasm.${ending}`);
  print("Download until it can be read", size(fast.readable.files), undefined, "kB");
  print("Download until it can be used", size(fast.usable.files), gzipped(sqlite), "kB");
  print("Download, all of it", size(releaseFiles()), undefined, "kB");
  print("Until it can be read", fast.readable, peer);
  print("Until it can be used", fast.usable, peer);
  print("Until it can be edited", fast.editable, peer);
  print("Until it can be read, on a slow line", slow.readable);
  print("Until it can be used, on a slow line", slow.usable);
  print("Until it can be edited, on a slow line", slow.editable);
}

async function embeds(): Promise<void> {
  for (const kind of ["blocks", "mixed"] as const) {
    const found = await measureEmbeds(kind);
    const memory = `${found.megabytesAtOnce.toFixed(0)} MB, then ${found.megabytesAtRest.toFixed(0)} MB`;
    const downloads = `${found.repeats} of ${found.requests} requests repeated`;
    const name =
      kind === "blocks" ? "Ten embeds of code blocks" : "Ten embeds, six of them built in";
    console.log(`| ${name} | ${memory}; ${downloads}; shift ${found.shift.toFixed(3)} |  |  |  |`);
  }
}

async function loops(): Promise<void> {
  const integers = work.integerLoop(3_000_000);
  const others = [work.functionCalls(1_000_000), work.arrayLoop(1_000_000), work.textLoop(300_000)];
  for (const loop of [integers, ...others]) {
    print(loop.name, await site.loop(loop), await peers.loop(loop));
  }
  const decimals = work.decimalLoop(3_000_000);
  print(decimals.name, await site.loop(decimals), await site.loop(integers));
  const methods = work.methodCalls(1_000_000);
  print(methods.name, await site.loop(methods), await site.loop(work.functionCalls(1_000_000)));
}

async function data(): Promise<void> {
  const jobs = [
    work.updatesAndUndo(10_000),
    work.updatesAndUndo(100_000),
    work.oneRowTransactions(10_000),
    work.joinWithBreaks(10_000),
  ];
  for (const job of jobs) print(job.name, await site.dataJob(job), await peers.dataJob(job));
  for (const rows of [10_000, 100_000]) {
    print(`Loading ${rows.toLocaleString("en")} rows`, await median(() => site.load(rows)));
  }
}

/** The larger job is measured against the smaller. */
async function datasets(): Promise<void> {
  for (const transactions of ["one", "each"] as const) {
    const small = work.datasetRoundTrip(10_000, transactions);
    const large = work.datasetRoundTrip(100_000, transactions);
    const ofSmall = await site.dataJob(small);
    print(small.name, ofSmall);
    print(large.name, await site.dataJob(large), ofSmall);
  }
}

async function editing(): Promise<void> {
  for (const lines of [500, 5000]) {
    const name = `A keystroke in ${lines.toLocaleString("en")} lines`;
    print(name, await site.keystroke(work.routines(lines), "echo"));
    print(`${name}, checked`, await site.keystroke(work.routines(lines), "check"));
  }
  const small = await site.keystroke(work.blocks(2000), "check");
  print(
    "A keystroke in 20,000 blocks, checked",
    await site.keystroke(work.blocks(20_000), "check"),
    small,
  );
}

async function history(): Promise<void> {
  for (const steps of [100_000, 1_000_000]) {
    const { stepBack, jump } = await site.history(steps);
    print(`A step back, in ${steps.toLocaleString("en")} steps`, stepBack);
    print(`A jump, in ${steps.toLocaleString("en")} steps`, jump);
  }
}

async function races(): Promise<void> {
  print("Races: 2 sessions of 20 statements", await site.races(2, 20));
  print("Races: 3 sessions of 10 statements", await site.races(3, 10));
  const safe = (name: string): Promise<Figure> =>
    site.search(readFileSync(`tests/scenarios/races/safe/${name}.md`, "utf8"));
  print("Races: 2 clients that retry with NO-WAIT and PAUSE", await safe("no-wait-with-a-pause"));
  print("Races: 3 clerks who enter orders", await safe("three-order-entries"));
}

console.log("| Work | TxLab | Wasm memory | Peer | Ratio |\n|---|---|---|---|---|");
const wanted = new RegExp(process.argv[2] ?? "");
for (const group of [starting, embeds, loops, data, datasets, editing, history, races]) {
  if (wanted.test(group.name)) await group();
}
await browser.close();
