// Serves the release site from a sub-path, and opens it in Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";
import { PATIENCE } from "./page.js";

/** The top of the checkout. */
export const root = join(import.meta.dirname, "../..");

/** The site under test. */
export const built = process.env.TXLAB_SITE ?? join(root, "dist");

export const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".json": "application/json",
  ".css": "text/css",
  ".wasm": "application/wasm",
};
const SUB_PATH = "/some/path";

/**
 * Starts a server on this machine. `find` gives a path's content, or undefined. Unless `caching`
 * allows it nothing is cached, so every download is seen in `requests`.
 * After `stop`, connections are refused.
 */
export async function serve(find, caching = "no-store") {
  const requests = [];
  const server = createServer((request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const content = find(path);
    requests.push(path);
    response.statusCode = content === undefined ? 404 : 200;
    response.setHeader("Content-Type", TYPES[extname(path)] ?? "text/plain");
    response.setHeader("Cache-Control", caching);
    response.end(content);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  function stop() {
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    return closed;
  }
  return { origin: `http://127.0.0.1:${server.address().port}`, requests, stop };
}

/** A `find` for `serve`, which has a directory's files under a prefix. */
export function folder(directory, prefix = "") {
  return (path) => {
    if (!path.startsWith(prefix)) return undefined;
    const file = join(directory, path.slice(prefix.length));
    return existsSync(file) ? readFileSync(file) : undefined;
  };
}

function installedChromium() {
  for (const directory of process.env.PATH.split(delimiter)) {
    for (const name of ["chromium", "chromium-browser", "google-chrome"]) {
      const program = join(directory, name);
      if (existsSync(program)) return program;
    }
  }
  return undefined;
}

export function launch(args = []) {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? installedChromium(), args });
}

/** What the `txlab` command prints. */
export function txlab(args, input) {
  const target = process.env.CARGO_TARGET_DIR ?? join(root, "target");
  const options = { input, encoding: "utf8", maxBuffer: 1 << 28 };
  return execFileSync(join(target, "debug/txlab"), args, options);
}

/** Gives a list that fills with each unexpected error, and each request to another origin. */
function watchForFaults(context, origins, expectedErrors) {
  const faults = [];
  const noteError = (text) => {
    if (!expectedErrors?.test(text)) faults.push(text);
  };
  context.on("console", (message) => {
    if (message.type() === "error") noteError(message.text());
  });
  context.on("weberror", (error) => noteError(String(error.error())));
  context.on("request", (request) => {
    const url = request.url();
    const isAllowed = [...origins, "data:", "blob:"].some((start) => url.startsWith(start));
    if (!isAllowed) faults.push(url);
  });
  return faults;
}

export async function startSite() {
  const server = await serve(folder(built, SUB_PATH));
  const browser = await launch();
  const address = `${server.origin}${SUB_PATH}/`;

  /**
   * A fresh profile. When the test ends, it must have logged no error but those that `errors`
   * matches, and asked nothing of any other origin but the `allowed`. `prepare` is a script that
   * runs before each page's own.
   */
  async function profile(t, { allowed = [], prepare, errors, ...options } = {}) {
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(PATIENCE);
    const faults = watchForFaults(context, [server.origin, ...allowed], errors);
    if (prepare) await context.addInitScript(prepare);
    t.after(async () => {
      await context.close();
      assert.deepEqual(faults, []);
    });
    return context;
  }

  /** Opens a fragment, or a whole address, in a new tab of a profile. */
  async function tab(context, fragment = "") {
    const page = await context.newPage();
    await page.goto(fragment.startsWith("http") ? fragment : address + fragment);
    await page.locator(".app").waitFor();
    // The editor comes a moment later.
    await page.locator(".app .first-code").first().waitFor({ state: "detached" });
    return page;
  }

  /** Opens a fragment, or a whole address, in a fresh profile. */
  async function open(t, fragment, options) {
    return tab(await profile(t, options), fragment);
  }

  return { address, browser, requests: server.requests, profile, tab, open };
}
