// A first visit: what arrives, and when the page can be read and used.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { gzipSync } from "node:zlib";
import type { Browser } from "playwright-core";
import { button } from "../tests/browser/page.js";
import { TYPES } from "../tests/browser/site.js";
import { CONTENT_NAME } from "../web/site/names";
import type { Figure } from "./timing";

/** In milliseconds from navigation, and the files that had been asked for by then. */
interface Stage extends Figure {
  files: string[];
}

export interface Visit {
  readable: Stage;
  usable: Stage;
  editable: Stage;
}

/** 10 Mbit/s, and 50 ms there and back. */
const SLOW = { offline: false, latency: 50, downloadThroughput: 1.25e6, uploadThroughput: 1.25e6 };

export function releaseFiles(): string[] {
  return ["index.html", ...readdirSync("dist").filter((name) => CONTENT_NAME.test(name))];
}

export function gzip(path: string): Buffer {
  return gzipSync(readFileSync(path), { level: 9 });
}

/** Gives the origin of a server that compresses the site, as a real host does. */
export async function serveGzipped(): Promise<string> {
  const files = new Map(releaseFiles().map((name) => [name, gzip(`dist/${name}`)]));
  const types: Record<string, string> = TYPES;
  const server = createServer((request, response) => {
    const name = request.url?.slice(1) || "index.html";
    const content = files.get(name);
    if (!content) return response.writeHead(404).end();
    const type = types[extname(name)] ?? "text/plain";
    return response
      .writeHead(200, { "Content-Type": type, "Content-Encoding": "gzip" })
      .end(content);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Runs in the page. */
function stages(): Visit {
  const resources = performance.getEntriesByType("resource") as PerformanceResourceTiming[];
  function stage(name: string, counts: (resource: PerformanceResourceTiming) => boolean): Stage {
    const [entry] = performance.getEntriesByName(name);
    const value = entry ? entry.startTime + entry.duration : NaN;
    const asked = resources.filter((it) => it.startTime < value && counts(it));
    return { value, files: ["index.html", ...asked.map((it) => it.name.replace(/.*\//, ""))] };
  }
  const blocksDrawing = (it: PerformanceResourceTiming): boolean =>
    "renderBlockingStatus" in it && it.renderBlockingStatus === "blocking";
  return {
    readable: stage("first-contentful-paint", blocksDrawing),
    usable: stage("txlab:start", () => true),
    editable: stage("txlab:editor", () => true),
  };
}

export async function visit(
  browser: Browser,
  origin: string,
  line: "fast" | "slow",
): Promise<Visit> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  if (line === "slow") {
    const session = await page.context().newCDPSession(page);
    await session.send("Network.enable");
    await session.send("Network.emulateNetworkConditions", SLOW);
  }
  await page.goto(`${origin}/`);
  // Looking at the page while it starts would slow it.
  await page.waitForTimeout(line === "slow" ? 4000 : 1500);
  await button(page.frameLocator("iframe").first(), "Start").waitFor();
  await page.locator(".cm-content").first().waitFor();
  const found = await page.evaluate(stages);
  assert.ok(Object.values(found).every((stage: Stage) => stage.value > 0));
  await page.close();
  return found;
}
