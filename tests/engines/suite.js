// The tests that every engine must pass. tests/browser has the full set, for Chromium.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { eventually, linkTo, scenario } from "../browser/page.js";
import { folder, root, serve } from "../browser/site.js";
import { embedOf, pageOf } from "./user.js";

const SUB_PATH = "/some/path";
const EDITOR = ".side.active .cm-content";
const ROWS = ".records tbody tr";
const STATE = ".diagram .lit";
const BLANK_PAGE = '<!doctype html><link rel="icon" href="data:,">';
const CLIENT = linkTo(scenario({ "main.p": "/* empty */" }, "database tiny"));

/** The site on a new origin, and so with empty storage. `extras` are further files, by path. */
async function newSite(extras = {}) {
  const built = folder(process.env.TXLAB_SITE ?? join(root, "dist"), SUB_PATH);
  const server = await serve((path) => extras[path] ?? built(path));
  return { ...server, address: `${server.origin}${SUB_PATH}/` };
}

/** Loads a page anew, even if only its fragment differs, and waits for the live workbench. */
async function open(driver, address) {
  await driver.goto("about:blank");
  await driver.goto(address);
  await pageOf(driver).shows(".app .cm-content", /./);
}

/** Replaces the code in the editor of the page or the embed. */
async function retype(driver, within, code) {
  await within.click(EDITOR);
  await within.shows(".cm-focused", /./);
  await driver.selectAll();
  await driver.type(code);
  await within.shows(EDITOR, new RegExp(`^${code.replace(/\W/g, "\\$&")}$`));
}

const TESTS = {
  async "the first example starts, pays and undoes"(driver, page) {
    await open(driver, (await newSite()).address);
    const maya = page.response("Maya");
    await page.shows(STATE, /NONE/);
    await maya.press("Start");
    await page.shows(STATE, /ACTIVE/);
    await maya.press("Pay");
    await page.shows(ROWS, /Ann100.00 → 75.00.*EXCLUSIVE Maya/);
    await maya.press("Undo");
    await page.shows(ROWS, /Ann75.00 ↶ 100.00.*undone/);
    await page.shows(STATE, /NONE/);
  },

  async "Share previews an embed, once the service worker has the page"(driver, page) {
    await open(driver, (await newSite()).address + CLIENT);
    await eventually(async () => {
      assert.ok(await driver.run(() => navigator.serviceWorker.controller !== null));
    });
    await page.press("Share");
    await page.click("dialog button", "Embed");
    await eventually(async () => {
      const snippet = await driver.run(() => document.querySelector("dialog textarea").value);
      assert.match(snippet, /min-height: \d{2,}px/);
    });
  },

  async "an edit is compiled and run"(driver, page) {
    await open(driver, (await newSite()).address + CLIENT);
    await retype(driver, page, "find customer 1. balance = 6 * 7.");
    await page.press("Run");
    await page.shows(".views", /Customer 1: Balance 100.00 → 42.00/);
  },

  async "a link carries the code and the steps to somebody else"(driver, page) {
    const sender = await newSite();
    await open(driver, sender.address + CLIENT);
    await retype(driver, page, "find customer 2. balance = 731.");
    await page.press("Run");
    await page.shows(".views", /Customer 2: Balance 200.00 → 731.00/);
    await page.press("Share");
    const link = await eventually(() =>
      driver.run(() => document.querySelector('dialog[open] [aria-label="The link"]').value),
    );
    assert.ok(link.startsWith(`${sender.address}#v1.`), link);

    const receiver = await newSite();
    await open(driver, receiver.address + new URL(link).hash);
    await page.shows(EDITOR, /^find customer 2\. balance = 731\.$/);
    await page.shows(".views", /Customer 2: Balance 200.00 → 731.00/);
  },

  async "a draft is saved, and opens on the next visit"(driver, page) {
    await open(driver, (await newSite()).address + CLIENT);
    await retype(driver, page, "message 1234.");
    const address = await eventually(async () => {
      const stored = await driver.run(() => Object.values(localStorage).join());
      assert.match(stored, /message 1234\./);
      const here = await driver.run(() => location.href);
      assert.match(here, /#draft=/);
      return here;
    });
    await page.shows(".saved-state", /·\ssaved$/);
    await open(driver, address);
    await page.shows(EDITOR, /^message 1234\.$/);
  },

  async "an embed runs on a page of another origin, and grows to fit"(driver) {
    const site = await newSite();
    const html = `${BLANK_PAGE}<script src="${site.address}embed.js" defer></script>
<tx-lab database="tiny"><pre>FOR EACH Customer: MESSAGE Name. END.</pre></tx-lab>`;
    const host = await serve((path) => (path === "/index.html" ? html : undefined));
    const height = () => driver.run(() => document.querySelector("tx-lab").offsetHeight);
    await driver.goto(host.origin);
    const embed = embedOf(driver);
    await embed.shows(".app .cm-content", /FOR EACH Customer/);
    await embed.press("Run");
    await embed.shows('[aria-label="Output"]', /Ann\nBob\nCy/);
    const grown = await eventually(async () => {
      const content = await driver.runInFrame(() => document.querySelector(".app").offsetHeight);
      assert.ok(Math.abs((await height()) - content) <= 1);
      return content;
    });
    await embed.press("Reset");
    await eventually(async () => assert.ok((await height()) < grown));
  },

  async "a response runs no script, makes no request and cannot navigate"(driver, page) {
    const witness = await serve(() => BLANK_PAGE);
    const url = `${witness.origin}/leak`;
    const act = `top.ran = true; fetch('${url}')`;
    const html = `<p style="background: url(${url})">
<a href="${url}" target="_top" ping="${url}">away</a> <a href="javascript:${act}">script</a></p>
<form action="${url}" target="_top"><button onclick="${act}">out</button></form>
<script>${act}</script><script src="${url}"></script>
<style>@import "${url}";</style><link rel="stylesheet" href="${url}">
<meta http-equiv="refresh" content="0;url=${url}">
<img src="${url}" onerror="${act}"><iframe src="${url}"></iframe>`;
    const site = await newSite();
    await open(driver, site.address + linkTo(scenario({ "a.html": html }, "Maya: GET a.html")));
    for (const label of ["away", "script", "out"]) {
      await page.response("Maya").click("a, button", label);
      await page.shows(".notice", /outside the simulated site/);
      await page.click('.notice [aria-label="Dismiss"]');
      await page.shows(".notice", /^$/);
    }
    assert.equal(await driver.run(() => "ran" in window), false);
    // This also shows that the witness can be reached.
    await driver.goto(`${witness.origin}/last.html`);
    assert.deepEqual(witness.requests, ["/last.html"]);
  },

  async "the response's frame stops a script that was not taken out"(driver, page) {
    // The site's own policy allows a script from its origin, so only the frame can refuse these.
    const site = await newSite({
      "/in-frame.js": "top.ran = true;",
      "/in-page.js": "document.body.dataset.control = 'ran';",
    });
    await open(driver, site.address);
    await page.response("Maya").shows("body", /./);
    await driver.run(() => {
      const frame = document.querySelector(`iframe[title="Maya's page"]`).contentDocument;
      frame.head.appendChild(frame.createElement("script")).src = "/in-frame.js";
      frame.head.appendChild(frame.createElement("style")).append('@import "/in-frame.css";');
      document.head.appendChild(document.createElement("script")).src = "/in-page.js";
    });
    await page.shows("body[data-control]", /./);
    assert.equal(await driver.run(() => "ran" in window), false);
    const leaks = site.requests.filter((path) => path.startsWith("/in-frame"));
    assert.deepEqual(leaks, []);
  },

  async "when the stack runs out, the user gets their text back"(driver, page) {
    const site = await newSite({ "/deep.js": "(function deeper() { deeper(); deeper(); })();" });
    await open(driver, site.address + CLIENT);
    await retype(driver, page, "message 5678.");
    await driver.run(() => {
      document.head.appendChild(document.createElement("script")).src = "/deep.js";
    });
    await page.shows("[role=alert] h1", /a fault of its own/);
    const text = await driver.run(() => document.querySelector("[role=alert] textarea").value);
    assert.match(text, /```abl main.p\nmessage 5678\./);
  },

  async "selects are drawn by the page, with room for their labels"(driver, page) {
    await open(driver, (await newSite()).address);
    await page.shows("select", /GET/);
    const selects = await driver.run(() => {
      const ruler = document.createElement("canvas").getContext("2d");
      const shown = Array.from(document.querySelectorAll("select")).filter((it) => it.offsetWidth);
      return shown.map((select) => {
        const style = getComputedStyle(select);
        const label = select.selectedOptions[0].label;
        const padding = parseFloat(style.paddingLeft) + parseFloat(style.paddingRight);
        ruler.font = `${style.fontSize} ${style.fontFamily}`;
        const spare = select.clientWidth - padding - ruler.measureText(label).width;
        return { label, spare, appearance: style.appearance };
      });
    });
    assert.notEqual(selects.length, 0);
    for (const { label, spare, appearance } of selects) {
      assert.equal(appearance, "none", label);
      assert.ok(spare > -1, `${label} is clipped by ${-spare} pixels`);
    }
  },
};

async function keepScreenshot(driver, name) {
  const directory = join(root, "target/screenshots");
  mkdirSync(directory, { recursive: true });
  const file = join(directory, `${name.replace(/\W+/g, "-")}.png`);
  writeFileSync(file, await driver.screenshot());
  return file;
}

/** Declares the tests for one engine. `start` gives its driver, which they share. */
export function testEngine(engine, start, options = {}) {
  describe(engine, options, () => {
    let driver;
    before(async () => {
      driver = await start();
    });
    after(() => driver?.close());

    for (const [name, body] of Object.entries(TESTS)) {
      test(name, async (t) => {
        try {
          await body(driver, pageOf(driver));
        } catch (error) {
          const file = await keepScreenshot(driver, `${engine} ${name}`).catch(() => "none");
          t.diagnostic(`Screenshot: ${file}`);
          throw error;
        }
      });
    }
  });
}
