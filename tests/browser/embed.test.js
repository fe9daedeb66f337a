// The <tx-lab> element and the plain frame, on somebody else's page.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  DENY_STORAGE,
  audit,
  button,
  card,
  choose,
  clipboard,
  counts,
  dialog,
  editor,
  eventually,
  field,
  lacks,
  linkTo,
  litState,
  press,
  row,
  scenario,
  shows,
  view,
} from "./page.js";
import { built, serve, startSite, txlab } from "./site.js";

const site = await startSite();
after(() => site.browser.close());
const PAY = scenario(
  { "pay.p": "FIND Customer 1 EXCLUSIVE-LOCK.\nBalance = Balance - 10.", "setup.p": "RETURN." },
  "database tiny",
);

/** A page on a second origin. */
async function host(t, body, options) {
  const script = body.includes("<script")
    ? ""
    : `<script src="${site.address}embed.js" defer></script>`;
  const files = {
    "/index.html": `<!doctype html><link rel="icon" href="data:,">${script}${body}`,
    "/pay.md": PAY,
  };
  const server = await serve((path) => files[path]);
  const context = await site.profile(t, { allowed: [server.origin], ...options });
  const page = await context.newPage();
  await page.goto(server.origin);
  return page;
}

/** The content of one of the page's frames. */
const inside = (page, at = 0) => page.frameLocator("iframe").nth(at);
const altered = (frame) => frame.locator(".altered li");
const output = (frame) => frame.getByRole("group", { name: "Output" });

/** A page with one embed in a column of 720 pixels, and that embed's frame. */
async function column(t, element, options) {
  const page = await host(t, `<div style="max-width: 720px">${element}</div>`, options);
  await inside(page).getByRole("link", { name: "Open in TxLab" }).waitFor();
  return { page, frame: await (await page.locator("iframe").elementHandle()).contentFrame() };
}

function snippet(code, attributes = "") {
  return `<tx-lab database="tiny" ${attributes}><pre>${code}</pre></tx-lab>`;
}

/** The element's height, once it shows all that its frame holds. */
function heightOf(page) {
  return eventually(async () => {
    const { height } = await page.locator("tx-lab").boundingBox();
    const content = await inside(page).locator(".app").boundingBox();
    assert.ok(Math.abs(height - content.height) <= 1);
    return height;
  });
}

async function retype(page, text) {
  await editor(inside(page)).click();
  await page.keyboard.press("Control+A");
  await page.keyboard.insertText(text);
}

test("one line is at most 160 pixels at rest, and grows only by its output", async (t) => {
  const { page, frame } = await column(t, snippet("FOR EACH Customer: MESSAGE Name. END."));
  await shows(editor(frame), /FOR EACH/);
  const atRest = await heightOf(page);
  assert.ok(atRest <= 160, `${atRest}`);
  assert.deepEqual(await frame.getByRole("button").allTextContents(), ["Run", "Step"]);
  await audit(frame, "at rest");

  const place = await button(frame, "Run").boundingBox();
  await button(frame, "Run").click();
  await shows(output(frame), /Ann\nBob\nCy/);
  await counts(altered(frame), 0);
  assert.ok((await heightOf(page)) > atRest);
  assert.deepEqual(await button(frame, "Run").boundingBox(), place);
  await audit(frame, "after a run");
  await button(frame, "Reset").click();
  await eventually(async () => assert.equal(await heightOf(page), atRest));
});

test("stepping shows a change that is open, and then undone", async (t) => {
  const code = `DO TRANSACTION:
FIND Customer 1 EXCLUSIVE-LOCK.
Balance = Balance - 50.
UNDO, LEAVE.
END.`;
  const { frame } = await column(t, snippet(code));
  for (let steps = 0; steps < 4; steps++) await button(frame, "Step").click();
  await shows(altered(frame), /^Customer 1 AnnBalance 100.00 → 50.00not committedEXCLUSIVE$/);
  await shows(frame.locator(".session-line"), /UNDO, LEAVE/);
  await audit(frame, "an open change");
  await button(frame, "Run").click();
  await shows(altered(frame), /^Customer 1 AnnBalance 50.00 ↶ 100.00↶ undone$/);
  await audit(frame, "an undone change");
  await button(frame, "Why?").click();
  await shows(dialog(frame), /How we know/);
});

test("records that are created or deleted are shown, and a long list is cut", async (t) => {
  const code = `FIND Customer 3 EXCLUSIVE-LOCK.
DELETE Customer.
CREATE Customer.
ASSIGN CustNum = 9 Name = "Di".`;
  const { page, frame } = await column(t, snippet(code));
  await button(frame, "Run").click();
  await shows(altered(frame), /Customer 3 Cydeleted✓ committed\nCustomer 9 createdName Di✓/);
  await retype(page, "DEF VAR i AS INT. DO i = 11 TO 30: CREATE Customer. CustNum = i. END.");
  await button(frame, "Run").click();
  await shows(altered(frame).last(), /and 14 more changes/);
});

test("each Run is on fresh data, after the steps that set the scene", async (t) => {
  const files = {
    "pay.p": "FIND Customer 1 EXCLUSIVE-LOCK.\nBalance = Balance + 1.\nMESSAGE Balance.",
    "setup.p": "FIND Customer 1 EXCLUSIVE-LOCK.\nBalance = 500.",
  };
  const link = linkTo(scenario(files, "database tiny\na: run setup.p"));
  const { page, frame } = await column(t, `<tx-lab link="${link}" hide="setup.p"></tx-lab>`);
  await button(frame, "Run").click();
  await button(frame, "Run").click();
  await shows(output(frame), /^501$/);
  await retype(page, files["pay.p"].replace("+ 1", "+ 100"));
  await button(frame, "Run").click();
  await shows(output(frame), /^600$/);
  await button(frame, "Reset").click();
  await shows(editor(frame), /Balance \+ 1\./);
});

test("a program can ask for input, fail to compile, or be stopped", async (t) => {
  const { page, frame } = await column(t, snippet("DEF VAR n AS INT. UPDATE n. MESSAGE n * 2."));
  await button(frame, "Run").click();
  await field(frame, "n").fill("21");
  await audit(frame, "a question");
  await button(frame, "Enter").click();
  await shows(output(frame), /42/);
  await retype(page, "MESSAGE nobody.");
  await button(frame, "Run").click();
  await shows(output(frame), /nobody/);
  await retype(page, "OS-COMMAND ls.");
  await button(frame, "Run").click();
  await shows(frame.locator(".bar.stopped"), /OS-COMMAND/);
});

test("the multi-page example is at most 560 pixels, and plays from Start to Undo", async (t) => {
  const { page, frame } = await column(t, '<tx-lab link="#v1/example/multi-page"></tx-lab>');
  await shows(litState(frame), /NONE/);
  assert.ok((await heightOf(page)) <= 560);
  assert.equal(await editor(frame).isVisible(), false);
  await audit(frame, "at rest");

  await press(frame, "Maya", "Start");
  await press(frame, "Maya", "Pay");
  await shows(altered(frame), /Balance 100.00 → 75.00not committedEXCLUSIVE Maya/);
  await shows(litState(frame), /ACTIVE/);
  assert.ok((await heightOf(page)) <= 560);
  await button(frame, "Omar's page").click();
  await press(frame, "Omar", "Start");
  await press(frame, "Omar", "Pay");
  await shows(frame.locator(".embed-console"), /Omar waits for Customer 1/);
  await audit(frame, "a wait");
  await button(frame, "Maya's page").click();
  await press(frame, "Maya", "Undo");
  await shows(altered(frame), /EXCLUSIVE Omar/);

  await button(frame, "pay.w").click();
  await shows(editor(frame), /process-web-request/);
  await frame.getByText("One transaction, several pages", { exact: true }).click();
  await audit(frame, "the code and the text");
});

test("a web object with no steps is its code until Run gives its page", async (t) => {
  const code = '{src/web2/wrap-cgi.i}\noutput-content-type("text/html").\n{&amp;OUT} "Hello".';
  const { page, frame } = await column(t, snippet(code, 'file="hello.w"'));
  await button(frame, "Run").click();
  const body = frame.frameLocator("iframe.response").locator("body");
  await shows(body, /Hello/);
  await button(frame, "hello.w").click();
  await retype(page, code.replace("&amp;", "&").replace("Hello", "Goodbye"));
  await button(frame, "Run").click();
  await body.getByText("Goodbye").waitFor();
});

test("two clients are each stepped by their own buttons, on a phone too", async (t) => {
  const viewport = { width: 360, height: 740 };
  const { frame } = await column(t, '<tx-lab link="#v1/example/lost-update"></tx-lab>', {
    viewport,
  });
  await card(frame, "b").getByText("Step", { exact: true }).click();
  await button(card(frame, "a"), "Continue").click();
  await button(card(frame, "b"), "Continue").click();
  await shows(altered(frame), /Balance 100.00 → 90.00✓ committed/);
  await audit(frame, "two clients");
});

test("the text unfolds, and its links to other scenarios open in a new tab", async (t) => {
  const { page, frame } = await column(t, '<tx-lab link="#v1/example/lost-update"></tx-lab>');
  await frame.getByText("Lost update", { exact: true }).click();
  const link = frame.getByRole("link", { name: "The safe form" });
  const [tab] = await Promise.all([page.context().waitForEvent("page"), link.click()]);
  await shows(tab.locator("h1"), /Lost update, prevented/);
  await shows(frame.locator("summary").first(), /^Lost update$/);
});

test("a procedure with parameters gets boxes for them", async (t) => {
  const code = "DEFINE INPUT PARAMETER n AS INTEGER.\nMESSAGE n * 2.";
  const { frame } = await column(t, snippet(code));
  await frame.getByRole("textbox", { name: /^n\b/ }).fill("21");
  await button(frame, "Run").click();
  await shows(output(frame), /42/);
});

test("full gives every pane, and hide takes one away", async (t) => {
  const body = `
    <tx-lab src="pay.md" full></tx-lab>
    <tx-lab src="pay.md" full hide="timeline"></tx-lab>`;
  const page = await host(t, body, { viewport: { width: 1000, height: 1600 } });
  await shows(row(inside(page, 0), "Bob"), /200.00/);
  await shows(row(inside(page, 1), "Bob"), /200.00/);
  assert.ok(await inside(page, 0).locator(".timeline").isVisible());
  assert.equal(await inside(page, 1).locator(".timeline").count(), 0);
  await button(inside(page, 0), "Run").click();
  await shows(row(inside(page, 0), "Ann"), /90.00/);
  await audit(await (await page.locator("iframe").first().elementHandle()).contentFrame());
});

test("each name in hide takes its part away", async (t) => {
  const parts = {
    prose: ".embed-prose",
    editor: ".cm-editor",
    sessions: "iframe.response",
    diagram: ".diagram",
    timeline: ".embed-caption",
  };
  const names = Object.keys(parts);
  const body = names.map((it) => `<tx-lab link="#v1/example/multi-page" hide="${it}"></tx-lab>`);
  const page = await host(t, body.join(""), { viewport: { width: 800, height: 3000 } });
  for (const [at, hidden] of names.entries()) {
    for (const name of names.filter((it) => it !== hidden)) {
      await inside(page, at).locator(parts[name]).first().waitFor({ state: "attached" });
    }
    assert.equal(await inside(page, at).locator(parts[hidden]).count(), 0, hidden);
  }
});

test("the element takes a link, a file or a code block, with storage denied", async (t) => {
  const code = "FIND Customer 1 EXCLUSIVE-LOCK. Balance = Balance - 10.";
  const body = `
    <tx-lab link="${site.address}${linkTo(PAY)}"></tx-lab>
    <tx-lab src="pay.md"></tx-lab>
    <tx-lab database="tiny"><pre><code>${code}</code></pre></tx-lab>
    <tx-lab src="gone.md"></tx-lab>`;
  const page = await host(t, body, { prepare: DENY_STORAGE, errors: /404/ });
  for (const at of [0, 1, 2]) {
    await button(inside(page, at), "Run").click();
    await shows(altered(inside(page, at)), /90.00/);
  }
  await shows(inside(page, 3).locator(".notice"), /gone.md could not be fetched \(404\)/);
  assert.equal(await page.locator("pre").isVisible(), false);
  const link = inside(page, 2).getByRole("link", { name: "Open in TxLab" });
  const full = await site.open(t, await link.getAttribute("href"));
  await view(full, "Records");
  await shows(row(full, "Ann"), /90.00/);
});

test("without JavaScript the code block shows", async (t) => {
  const page = await host(t, "<tx-lab><pre><code>MESSAGE 1.</code></pre></tx-lab>", {
    javaScriptEnabled: false,
  });
  assert.ok(await page.getByText("MESSAGE 1.").isVisible());
});

test("it loads when seen, fits, follows the theme, and leaves focus and scroll", async (t) => {
  const gap = '<div style="height: 3000px"></div>';
  const element = '<tx-lab link="#v1/example/one-repeat"></tx-lab>';
  const page = await host(t, `<input autofocus>${gap}${element}${gap}`);
  await page.waitForTimeout(300);
  assert.equal(await page.locator("iframe").count(), 0);
  await page.evaluate("scrollTo(0, 2300)");
  await shows(editor(inside(page)), /asks for input/);
  await eventually(async () => {
    const frame = await page.locator("iframe").boundingBox();
    const content = await inside(page).locator(".app").boundingBox();
    assert.ok(Math.abs(frame.height - content.height) <= 1);
  });
  assert.equal(await page.evaluate("scrollY"), 2300);
  assert.equal(await page.evaluate("document.activeElement.localName"), "input");
  await page.evaluate("document.body.style.cssText = 'color: #eee; background: #111'");
  await inside(page).locator("html[data-theme=dark]").waitFor();
});

test("it can hide files and panes, and be read-only", async (t) => {
  const page = await host(t, `<tx-lab src="pay.md" hide="setup.p records" readonly></tx-lab>`);
  const frame = inside(page);
  await editor(frame).click();
  await editor(frame).press("x");
  await shows(editor(frame), /^FIND Customer 1 EXCLUSIVE-LOCK.Balance = Balance - 10.$/);
  assert.equal(await button(frame, "setup.p").count(), 0);
  await button(frame, "Run").click();
  await shows(frame.locator(".embed-caption"), /commit/);
  await counts(altered(frame), 0);
});

test("ten on a page are independent, and download the engine once", async (t) => {
  const before = site.requests.length;
  const page = await host(t, `<tx-lab src="pay.md"></tx-lab>`.repeat(10), {
    viewport: { width: 800, height: 1600 },
  });
  for (let at = 0; at < 10; at++) await shows(editor(inside(page, at)), /Balance/);
  await button(inside(page, 4), "Run").click();
  await shows(altered(inside(page, 4)), /90.00/);
  await counts(altered(inside(page, 5)), 0);
  const downloads = site.requests.slice(before).filter((path) => path.endsWith(".wasm"));
  assert.equal(downloads.length, 1);
});

/** A page whose embeds get the engine only once `release` is called. */
async function heldHost(t, body, options) {
  const viewport = { width: 800, height: 3600 };
  // A script that does nothing, so that the page's own embed.js is the first to run.
  const page = await host(t, "<script></script>", { viewport, ...options });
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route("**/*.wasm", (route) => released.then(() => route.continue()));
  const script = body.includes("<script") ? "" : `<script src="${site.address}embed.js"></script>`;
  const head = `<!doctype html><link rel="icon" href="data:,">${script}`;
  await page.setContent(head + body, { waitUntil: "domcontentloaded" });
  return { page, release };
}

/** Gives a function that lists each height that the page's elements have had since. */
async function watchHeights(page) {
  const heights = await page.evaluateHandle(() => {
    const seen = [];
    for (const element of globalThis.document.querySelectorAll("tx-lab")) {
      const own = [];
      seen.push(own);
      new globalThis.ResizeObserver(() => own.push(element.offsetHeight)).observe(element);
    }
    return seen;
  });
  const read = () => heights.jsonValue();
  await eventually(async () => assert.ok((await read()).every((own) => own.length > 0)));
  return read;
}

test("ten show their code before the engine, and keep their heights when it comes", async (t) => {
  const lines = (count) => "MESSAGE 1 &lt; 2.\n".repeat(count);
  const link = linkTo(scenario({ "one.p": 'MESSAGE "<b>".' }, "database tiny"));
  const elements = [1, 2, 3, 5, 8, 13, 40].map((count) => snippet(lines(count)));
  elements.push(
    `<tx-lab link="${link}"></tx-lab>`,
    '<tx-lab src="pay.md" hide="pay.p"></tx-lab>',
    '<tx-lab link="#v1/example/multi-page" style="min-height: 560px"></tx-lab>',
  );
  const { page, release } = await heldHost(t, elements.join("<p>Some text.</p>"));
  const all = page.locator("tx-lab");
  assert.match(await all.nth(0).innerText(), /^MESSAGE 1 < 2\.\s+Loading/);
  await shows(all.nth(7), /MESSAGE "<b>"/);
  await shows(all.nth(8), /^RETURN\./);
  await shows(all.nth(9), /^One transaction, several pages/);
  const heights = await watchHeights(page);
  const before = await heights();

  release();
  await counts(page.locator("tx-lab > iframe:visible"), 10);
  for (let at = 0; at < 9; at++) await shows(editor(inside(page, at)), /\./);
  await counts(page.locator("tx-lab > :not(iframe):visible"), 0);
  assert.deepEqual(await heights(), before);
});

test("a stand-in keeps to `hide`, and gives way to the host's own or to a complaint", async (t) => {
  const { page, release } = await heldHost(
    t,
    `${snippet("MESSAGE 1.", 'hide="editor"')}
    <tx-lab src="pay.md"><p>Our own words.</p></tx-lab>
    <tx-lab link="#v1.AAAAA"></tx-lab>`,
  );
  const all = page.locator("tx-lab");
  const texts = ["Loading the simulator…", "Our own words.", "Loading the simulator…"];
  assert.deepEqual(await all.allInnerTexts(), texts);
  release();
  await counts(page.locator("tx-lab > iframe:visible"), 3);
  await shows(inside(page, 2).locator(".notice"), /link/);
  await counts(page.locator("tx-lab > :not(iframe):visible"), 0);
});

test("a title and tabs have their room before the engine, and so has a given height", async (t) => {
  const text = PAY.replace("\n\n", "\n\nSome words.\n\n");
  const elements = [
    '<tx-lab src="pay.md"></tx-lab>',
    `<tx-lab link="${linkTo(text)}"></tx-lab>`,
    `<tx-lab link="${linkTo(text)}&file=setup.p" hide="prose"></tx-lab>`,
    // Its code is taller than this.
    '<tx-lab link="#v1/example/multi-page" style="min-height: 450px"></tx-lab>',
  ];
  const { page, release } = await heldHost(t, elements.join(""));
  const all = page.locator("tx-lab");
  await shows(all.nth(0), /^pay.p setup.p\s*FIND/);
  await shows(all.nth(1), /^A test\s*pay.p setup.p\s*FIND/);
  await shows(all.nth(2), /^pay.p setup.p\s*RETURN/);
  await shows(all.nth(3), /^One transaction/);
  const heights = await watchHeights(page);
  const before = await heights();
  release();
  await counts(page.locator("tx-lab > iframe:visible"), 4);
  await shows(litState(inside(page, 3)), /NONE/);
  assert.deepEqual(await heights(), before);
});

test("a built-in scenario shows the file that it will open with, before the engine", async (t) => {
  const links = [
    "lesson/deadlock",
    "lesson/deadlock",
    "lesson/month-end",
    "lesson/the-cached-account",
    "example/lost-update",
    "rule/ask-again",
  ];
  const asked = site.requests.length;
  const body = links.map((name) => `<tx-lab link="${site.address}#v1/${name}"></tx-lab>`);
  const { page, release } = await heldHost(t, body.join(""));
  const early = [];
  for (const element of await page.locator("tx-lab").all()) {
    const code = element.locator("div[style*=monospace]");
    early.push((await code.textContent()).replaceAll("\n", "").slice(0, 200));
  }
  assert.match(early[0], /^DO TRANSACTION: {2}FIND Customer 1\./);
  const outlines = site.requests.slice(asked).filter((path) => path.includes("/outlines/"));
  assert.equal(outlines.length, links.length - 1);
  assert.equal(await page.locator("script").count(), 1);
  release();
  for (const [at, code] of early.entries()) {
    const frame = page.locator("tx-lab").nth(at).frameLocator("iframe");
    await page.locator("tx-lab").nth(at).scrollIntoViewIfNeeded();
    await eventually(async () => {
      const live = (await editor(frame).textContent()).replace(/Client \w+ [a-z ]+ here/g, "");
      assert.equal(live.slice(0, 200), code, links[at]);
    });
  }
});

test("each built-in scenario has an outline, in ASCII", () => {
  const names = txlab(["examples"]).match(/^\S+/gm);
  const files = readdirSync(join(built, "outlines"));
  assert.deepEqual(files.sort(), names.map((name) => `${name.replace("/", "-")}.js`).sort());
  for (const file of files) {
    assert.doesNotMatch(readFileSync(join(built, "outlines", file), "utf8"), /[^\t\n -~]/, file);
  }
});

test("with no outline an embed still loads, or says that its name is unknown", async (t) => {
  const page = await host(t, "", { errors: /404/ });
  await page.route("**/outlines/lesson-deadlock.js", (route) => route.fulfill({ status: 404 }));
  await page.setContent(`<tx-lab link="#v1/lesson/deadlock"></tx-lab>
    <tx-lab link="#v1/lesson/nothing"></tx-lab>`);
  await shows(editor(inside(page, 0)), /FIND Customer 1/);
  await shows(inside(page, 1).locator(".notice"), /does not have/);
});

test("an outline comes under a host's nonce, and not where embed.js is pinned", async (t) => {
  const element = '<tx-lab link="#v1/lesson/deadlock"></tx-lab>';
  const policy = `<meta http-equiv="Content-Security-Policy" content="script-src 'nonce-abc'">`;
  const script = `<script nonce="abc" src="${site.address}embed.js"></script>`;
  const strict = await heldHost(t, policy + script + element);
  await shows(strict.page.locator("tx-lab"), /FIND Customer 1/);

  // A hash can be checked only on the site's own origin, or with CORS.
  const hash = createHash("sha256").update(readFileSync(join(built, "embed.js")));
  const pinned = `<script src="embed.js" integrity="sha256-${hash.digest("base64")}"></script>`;
  const page = await (await site.profile(t)).newPage();
  const body = `<link rel="icon" href="data:,">${pinned}${element}`;
  await page.route("**/manual.html", (route) => route.fulfill({ contentType: "text/html", body }));
  const asked = site.requests.length;
  await page.goto(`${site.address}manual.html`);
  await shows(editor(inside(page)), /FIND Customer 1/);
  assert.ok(!site.requests.slice(asked).some((path) => path.includes("/outlines/")));
});

test("an embed loads a screen ahead of the reader", async (t) => {
  const gap = '<div style="height: 1500px"></div>';
  const page = await host(t, `${gap}<tx-lab link="#v1/lesson/deadlock"></tx-lab>`);
  await counts(page.locator("tx-lab > iframe:visible"), 1);
  assert.equal(await page.evaluate("scrollY"), 0);
});

async function openEmbedDialog(t, link = linkTo(PAY)) {
  const page = await site.open(t, link);
  await button(page, "Share").click();
  await button(dialog(page), "Embed").click();
  return page;
}

test("both snippets that Share offers work", async (t) => {
  const page = await openEmbedDialog(t);
  for (const label of ["Copy the element", "Copy the frame"]) {
    await button(page, label).click();
    const frame = inside(await host(t, await clipboard(page)));
    await button(frame, "Run").click();
    await shows(altered(frame), /90.00/);
  }
});

/** The height that Share's element asks for, once that is the preview's. */
function heightInSnippet(page) {
  return eventually(async () => {
    const { height } = await page.frameLocator("iframe.preview").locator(".app").boundingBox();
    const written = /min-height: (\d+)px/.exec(await field(page, "The element").inputValue());
    assert.equal(Number(written?.[1]), Math.ceil(height));
    return Math.ceil(height);
  });
}

test("Share's element keeps one height from the first, with either layout", async (t) => {
  const page = await openEmbedDialog(t, "#v1/lesson/deadlock");
  const { width } = await page.locator("iframe.preview").boundingBox();
  for (const layout of [".app.embed", ".timeline"]) {
    await page.frameLocator("iframe.preview").locator(layout).waitFor();
    const height = await heightInSnippet(page);
    await button(page, "Copy the element").click();
    const element = await clipboard(page);
    assert.doesNotMatch(element, / defer/);
    const held = await heldHost(t, `<div style="width: ${width}px">${element}</div>`);
    const heights = await watchHeights(held.page);
    held.release();
    await counts(held.page.locator("tx-lab > iframe:visible"), 1);
    await shows(editor(inside(held.page)), /FIND/);
    assert.deepEqual(await heights(), [[height]]);
    await button(page, "Every pane").click();
  }
});

test("a run in Share's preview leaves the element's height alone", async (t) => {
  const page = await openEmbedDialog(t);
  const preview = page.frameLocator("iframe.preview");
  await shows(editor(preview), /FIND/);
  const atRest = await heightInSnippet(page);
  await button(preview, "Run").click();
  await eventually(async () => {
    assert.ok((await page.locator("iframe.preview").boundingBox()).height > atRest);
  });
  await button(page, "Copy the element").click();
  assert.ok((await clipboard(page)).includes(`min-height: ${atRest}px`));
});

test("Share's preview runs, and follows the options as the code does", async (t) => {
  const page = await openEmbedDialog(t);
  const preview = page.frameLocator("iframe.preview");
  await button(preview, "Run").click();
  await shows(altered(preview), /90.00/);
  await eventually(async () => {
    const frame = await page.locator("iframe.preview").boundingBox();
    assert.ok(Math.abs(frame.height - (await preview.locator(".app").boundingBox()).height) <= 1);
  });
  await lacks(row(page, "Ann"), /90.00/);
  await audit(page, "the dialog");

  await button(page, "Every pane").click();
  await button(page, "Read-only").click();
  await preview.locator(".timeline").waitFor();
  await button(page, "Copy the element").click();
  assert.match(await clipboard(page), /<tx-lab full readonly link="#v1\./);
});

test("a lesson shows its goals and ticks them, without `full`", async (t) => {
  const { frame } = await column(t, '<tx-lab link="#v1/lesson/first-transaction"></tx-lab>');
  await frame.getByText("Ann has paid, but nothing is committed").waitFor();
  for (let done = 0; done < 3; done++) await button(frame, "Step").click();
  await shows(frame.locator(".goals .met"), /Ann has paid/);
});

test("an embed made after a time-out says so, and leads back without posting", async (t) => {
  const page = await site.open(t);
  await press(page, "Maya", "Start");
  await press(page, "Maya", "Pay");
  await choose(page, "Wait", "times out");
  await button(page, "Share").click();
  await button(page, "Embed").click();
  await page.getByText("It opens at this moment").waitFor();
  await button(page, "Copy the element").click();
  const { frame } = await column(t, await clipboard(page));
  await shows(frame.locator(".embed-caption"), /timed out/);
  await press(frame, "Maya", "Pay");
  await button(frame, "Post again").waitFor();
  await button(frame, "First page").click();
  await button(frame, "Reload").waitFor();
  await press(frame, "Maya", "Start");
  await lacks(frame.locator("main"), /75\.00/);
});

test("a deadlock shows both of its records, and ends with the time-out", async (t) => {
  const both = (first, second) => `DO TRANSACTION:
  FIND Customer ${first} EXCLUSIVE-LOCK.
  IF CustNum = 1 THEN Balance = 5.
  PAUSE 1.
  FIND Customer ${second} EXCLUSIVE-LOCK.
END.`;
  const steps = "database tiny\na: run one.p\nb: run two.p\nwait 1 seconds";
  const text = scenario({ "one.p": both(1, 2), "two.p": both(2, 1) }, steps);
  const { frame } = await column(t, `<tx-lab link="${linkTo(text)}"></tx-lab>`);
  await counts(altered(frame), 2);
  await shows(altered(frame).first(), /Customer 1.*EXCLUSIVE a.*b waits/s);
  await shows(altered(frame).last(), /Customer 2.*EXCLUSIVE b.*a waits/s);
  // With no button in it, the row of the link is a line at the foot.
  const foot = await frame.locator(".embed-controls").boundingBox();
  assert.ok(foot.y > (await altered(frame).last().boundingBox()).y);
  assert.ok(foot.height < 30);
  await button(card(frame, "a"), "Wait 30 minutes").click();
  await shows(frame.locator(".embed-caption"), /gives up/);
});

test("a lost update ends by saying whose value stands", async (t) => {
  const { frame } = await column(t, '<tx-lab link="#v1/example/lost-update"></tx-lab>');
  await card(frame, "b").getByText("Step", { exact: true }).click();
  await card(frame, "b").getByText("Step", { exact: true }).click();
  for (const name of ["a", "b"]) await button(card(frame, name), "Continue").click();
  await shows(frame.locator(".embed-caption"), /is still 90, as Client a left it/);
});

test("the whole of the notice about a bad link can be read", async (t) => {
  const html = `<link rel="icon" href="data:,"><script src="${site.address}embed.js"></script>
    <tx-lab link="#v1/lesson/nope"></tx-lab>`;
  const manual = await serve(() => html);
  const page = await (await site.profile(t, { allowed: [manual.origin], errors: /404/ })).newPage();
  await page.goto(manual.origin);
  const notice = page.frameLocator("iframe").locator(".notice");
  await shows(notice, /does not have/);
  await eventually(async () => {
    const needed = await notice.evaluate((it) => it.scrollHeight);
    assert.ok((await page.locator("iframe").boundingBox()).height >= needed);
  });
});
