// Files' names, use with no network, and what a new release does to both.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { button, dialog, editor, eventually, linkTo, scenario, shows, type } from "./page.js";
import { nextRelease, startHost, wasmOf } from "./releases.js";
import { built, serve, startSite } from "./site.js";

const site = await startSite();
after(() => site.browser.close());
const next = nextRelease();

const SUM = linkTo(scenario({ "a.p": 'MESSAGE "sum" 40 + 2.' }, "database tiny\na: run a.p"));
const scriptsOf = (folder) => readdirSync(folder).filter((name) => /\.(js|css|wasm)$/.test(name));

const wasmInUse = (page) => page.evaluate(() => window.txlabModuleAddress.split("/").pop());

/** Waits until the origin's caches are whole, and hold just these wasm files. */
function keeps(page, wanted) {
  // Opening a cache would bring back one that the worker has just deleted.
  const read = async (paths) => {
    const found = [];
    for (const cacheName of await caches.keys()) {
      let held = cacheName;
      for (const path of paths) {
        const wasm = await caches.match(path, { cacheName });
        const home = await caches.match(path.replace(/[^/]*$/, ""), { cacheName });
        if (wasm && home) held = path;
      }
      found.push(held);
    }
    return found.sort();
  };
  return eventually(async () => assert.deepEqual(await page.evaluate(read, wanted), wanted));
}

async function reload(page) {
  await page.reload();
  await page.locator(".app").waitFor();
}

/** A first visit, which has left the site in the browser. */
async function visit(t, caching, errors) {
  const host = await startHost(t, caching);
  const context = await site.profile(t, { allowed: [host.origin], errors });
  const page = await site.tab(context, host.address + SUM);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  return { host, context, page };
}

test("the wasm is named by its bytes, and only two scripts have fixed names", () => {
  const hash = createHash("sha256").update(readFileSync(join(built, wasmOf(built))));
  assert.equal(wasmOf(built), `engine-${hash.digest("hex").slice(0, 8).toUpperCase()}.wasm`);
  const fixed = scriptsOf(built).filter((name) => !/-[0-9A-Z]{8}\./.test(name));
  assert.deepEqual(fixed, ["embed.js", "service-worker.js"]);
});

test("of two releases' scripts, only the service worker changes under one name", () => {
  assert.notEqual(wasmOf(next), wasmOf(built));
  const shared = scriptsOf(next).filter((name) => scriptsOf(built).includes(name));
  const differs = (name) => !readFileSync(join(built, name)).equals(readFileSync(join(next, name)));
  assert.deepEqual(shared.filter(differs), ["service-worker.js"]);
});

test("with the server stopped, a draft, a link and Share's preview work", async (t) => {
  const { host, context, page } = await visit(t);
  await type(page, 'MESSAGE "precious".');
  await shows(page.locator(".saved-state"), /·\ssaved$/);
  const draft = page.url();
  await page.close();
  await host.stop();

  await shows(editor(await site.tab(context, draft)), /precious/);
  const linked = await site.tab(context, `${host.address}index.html?from=mail${SUM}`);
  await shows(linked.locator(".sessions"), /sum 42/);
  await button(linked, "Share").click();
  await button(dialog(linked), "Embed").click();
  await shows(linked.frameLocator("iframe.preview").locator(".app"), /sum 42/);
});

/** A first visit, after which the host's port answers everything with `failing.status`. */
async function visitThenFail(t) {
  const { host, page } = await visit(t, undefined, /status of [45]0\d|bad HTTP response code/);
  await host.stop();
  const failing = { status: 500, requests: [] };
  const server = createServer((request, response) => {
    failing.requests.push(request.url);
    if (failing.isSilent) return;
    response.writeHead(failing.status, { "Content-Type": "text/html", Connection: "close" });
    response.end("The host's own page");
  });
  await once(server.listen(new URL(host.origin).port, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { failing, page };
}

test("a status of 500 or above gets the kept release, and a lower one is shown", async (t) => {
  const { failing, page } = await visitThenFail(t);
  for (const status of [500, 503]) {
    Object.assign(failing, { status, requests: [] });
    await reload(page);
    await shows(page.locator(".sessions"), /sum 42/);
    assert.ok(failing.requests.includes("/lab/"));
  }
  failing.status = 404;
  assert.equal((await page.reload()).status(), 404);
  await shows(page.locator("body"), /^The host's own page$/);
});

test("a server that never answers gets the kept release", async (t) => {
  const { failing, page } = await visitThenFail(t);
  failing.isSilent = true;
  await reload(page);
  await shows(page.locator(".sessions"), /sum 42/);
});

test("with nothing kept, a server's error is shown as it is", async (t) => {
  const { page } = await visitThenFail(t);
  await page.evaluate(async () => caches.delete((await caches.keys())[0]));
  assert.equal((await page.reload()).status(), 500);
  await shows(page.locator("body"), /^The host's own page$/);
});

test("one reload gets a new release, which then replaces the old one offline", async (t) => {
  const { host, page } = await visit(t);
  await keeps(page, [`/lab/${wasmOf(built)}`]);
  host.site = next;
  await reload(page);
  assert.equal(await wasmInUse(page), wasmOf(next));
  await keeps(page, [`/lab/${wasmOf(next)}`]);
  await host.stop();
  await reload(page);
  assert.equal(await wasmInUse(page), wasmOf(next));
  await shows(page.locator(".sessions"), /sum 42/);
});

test("where the host allows caching, the wasm comes once and a new tab is up to date", async (t) => {
  const { host, context } = await visit(t, "max-age=86400");
  assert.equal(host.requests.filter((path) => path.endsWith(".wasm")).length, 1);
  host.site = next;
  const page = await site.tab(context, host.address + SUM);
  assert.equal(await wasmInUse(page), wasmOf(next));
  await keeps(page, [`/lab/${wasmOf(next)}`]);
});

test("a release that is half uploaded leaves the old one whole", async (t) => {
  const { host, page } = await visit(t);
  host.site = next;
  host.broken = /\.wasm$/;
  const state = await page.evaluate(async () => {
    const registration = await navigator.serviceWorker.ready;
    const found = new Promise((resolve) => {
      registration.onupdatefound = () => {
        registration.installing.onstatechange = ({ target }) => resolve(target.state);
      };
    });
    await registration.update();
    return found;
  });
  assert.equal(state, "redundant");
  await host.stop();
  await reload(page);
  assert.equal(await wasmInUse(page), wasmOf(built));
});

test("a new release leaves another copy on the origin alone", async (t) => {
  const { host, context, page } = await visit(t);
  await site.tab(context, `${host.origin}/other/`);
  await keeps(page, [`/lab/${wasmOf(built)}`, `/other/${wasmOf(built)}`]);
  host.site = next;
  await reload(page);
  await keeps(page, [`/lab/${wasmOf(next)}`, `/other/${wasmOf(built)}`]);
});

test("a cache that was emptied fills again at the next visit", async (t) => {
  const { page } = await visit(t);
  await page.evaluate(async () => caches.delete((await caches.keys())[0]));
  await reload(page);
  await keeps(page, [`/lab/${wasmOf(built)}`]);
});

test("an embed installs nothing, in a frame or in a tab", async (t) => {
  const host = await startHost(t);
  const html = `<link rel="icon" href="data:,"><script src="${host.address}embed.js"></script>
    <tx-lab link="${SUM}"></tx-lab>`;
  const manual = await serve(() => html);
  const context = await site.profile(t, { allowed: [host.origin, manual.origin] });
  const page = await context.newPage();
  await page.goto(manual.origin);
  await shows(page.frameLocator("iframe").locator(".app"), /sum 42/);
  const alone = await site.tab(context, `${host.address}?embed${SUM}`);
  await shows(alone.locator(".app"), /sum 42/);

  // Once a later visit has installed its worker, an earlier one would have asked for its own.
  const other = await site.tab(context, `${host.origin}/other/`);
  await keeps(other, [`/other/${wasmOf(built)}`]);
  assert.ok(!host.requests.includes("/lab/service-worker.js"));
  assert.deepEqual(await page.evaluate(() => navigator.serviceWorker.getRegistrations()), []);
});

const REFUSALS = {
  refuses: `navigator.serviceWorker.register = () => Promise.reject(new DOMException("No"))`,
  lacks: "delete Navigator.prototype.serviceWorker",
};
for (const [how, script] of Object.entries(REFUSALS)) {
  test(`the page works in a browser that ${how} service workers`, async (t) => {
    const page = await site.open(t, SUM, {
      prepare: `if (location.protocol === "http:") ${script}`,
    });
    await shows(page.locator(".sessions"), /sum 42/);
    assert.equal(await page.locator("#failure").count(), 0);
    assert.deepEqual(await page.evaluate(() => caches.keys()), []);
  });
}
