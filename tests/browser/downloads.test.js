// A download that fails is explained, and can be tried again.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  button,
  choose,
  counts,
  dialog,
  editor,
  litState,
  notice,
  press,
  shows,
  type,
} from "./page.js";
import { startHost } from "./releases.js";
import { serve, startSite, txlab } from "./site.js";

const site = await startSite();
after(() => site.browser.close());

const errors = /404|MIME type|dynamically imported module|could not be loaded|WebAssembly/;
const FAULTS = [
  { name: "a missing wasm", broken: /\.wasm$/, says: /could not be downloaded/ },
  { name: "a missing engine script", broken: /engine-.*\.js$/, says: /could not be downloaded/ },
  { name: "a missing first script", broken: /boot-/, says: /could not be downloaded/ },
  { name: "a damaged wasm", broken: /\.wasm$/, instead: "<h1>Log in</h1>", says: /damaged/ },
];
// With a service worker, a second visit would download nothing.
const prepare = "delete Navigator.prototype.serviceWorker";

for (const { name, broken, instead, says } of FAULTS) {
  test(`after ${name}, Try again opens the same draft`, async (t) => {
    const host = await startHost(t);
    const context = await site.profile(t, { allowed: [host.origin], errors, prepare });
    const page = await site.tab(context, `${host.address}#v1/new/client`);
    await type(page, 'MESSAGE "precious".');
    await shows(page.locator(".saved-state"), /·\ssaved$/);
    const address = page.url();
    assert.match(address, /#draft=/);

    Object.assign(host, { broken, instead });
    await page.reload();
    await shows(page.getByRole("alert"), says);
    await Promise.all([page.waitForEvent("load"), button(page, "Try again").click()]);
    await shows(page.getByRole("alert"), says);
    assert.doesNotMatch(await page.locator("body").innerText(), /Loading/);

    host.broken = undefined;
    await button(page, "Try again").click();
    await shows(editor(page), /precious/);
    assert.equal(page.url(), address);
    await counts(page.locator("#failure"), 0);
  });
}

test("an embed that cannot download keeps its code in sight, and tries again", async (t) => {
  const host = await startHost(t);
  host.broken = /\.wasm$/;
  const html = `<link rel="icon" href="data:,"><script src="${host.address}embed.js"></script>
    <tx-lab database="tiny"><pre>MESSAGE "sum" 40 + 2.</pre></tx-lab>`;
  const manual = await serve(() => html);
  const context = await site.profile(t, { allowed: [host.origin, manual.origin], errors });
  const page = await context.newPage();
  await page.goto(manual.origin);
  const frame = page.frameLocator("iframe");
  await shows(frame.getByRole("alert"), /could not be downloaded/);
  await page.locator("iframe").waitFor();
  assert.ok(await page.locator("tx-lab > pre").isVisible());

  host.broken = undefined;
  await button(frame, "Try again").click();
  await button(frame, "Run").click();
  await shows(frame.getByRole("group", { name: "Output" }), /sum 42/);
});

/** The workbench, from a host that lacks some files. */
async function openWithout(t, broken, fragment = "") {
  const host = await startHost(t);
  host.broken = broken;
  const context = await site.profile(t, { allowed: [host.origin], errors, prepare });
  const page = await context.newPage();
  await page.goto(host.address + fragment);
  return { host, page };
}

test("with no editor the code can be read and run, and Try again keeps the run", async (t) => {
  const { host, page } = await openWithout(t, /editor-/, "#v1/new/client");
  await shows(page.getByRole("alert"), /editor could not be downloaded/);
  await shows(page.locator(".app .first-code"), /Customer/);
  await page.evaluate(() => (location.hash = "#v1/example/multi-page"));
  await shows(page.locator(".app .first-code"), /process-web-request/);
  await press(page, "Maya", "Start");
  await shows(litState(page), /ACTIVE/);
  const position = await page.locator(".position").innerText();

  await button(page, "Try again").click();
  await shows(page.getByRole("alert"), /reload the page/);
  host.broken = undefined;
  await button(page, "Try again").click();
  await shows(editor(page), /process-web-request/);
  await counts(page.locator(".first-code, [role=alert]:has(button)"), 0);
  assert.equal(await page.locator(".position").innerText(), position);
});

test("a lesson that cannot be downloaded leaves the open work, and Try again opens it", async (t) => {
  const { host, page } = await openWithout(t, /lessons-/, "#v1/new/client");
  await type(page, 'MESSAGE "precious".');
  await shows(page.locator(".saved-state"), /·\ssaved$/);
  await page.evaluate(() => (location.hash = "#open=lesson/deadlock"));
  await shows(notice(page), /lesson could not be downloaded/);
  assert.match(page.url(), /#draft=/);
  await type(page, 'MESSAGE "more precious".');
  await shows(page.locator(".saved-state"), /·\ssaved$/);

  host.broken = undefined;
  await button(page, "Try again").click();
  await page.getByRole("region", { name: "Goals" }).waitFor();
  assert.match(page.url(), /#v1\/lesson\/deadlock$/);
  await page.locator(".way-back").click();
  await shows(editor(page), /more precious/);
});

/** The workbench, while one download waits for `release`. */
async function openHolding(t, file, fragment = "") {
  const context = await site.profile(t, { prepare });
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await context.route(file, (route) => held.then(() => route.continue()));
  const page = await context.newPage();
  await page.goto(site.address + fragment);
  await page.locator(".app").waitFor();
  return { page, release };
}

test("a late editor is announced, and takes neither the focus nor the keys", async (t) => {
  const { page, release } = await openHolding(t, /editor-/);
  await shows(page.locator(".side.active"), /Loading the editor/);
  for (const item of ["Next marked line", "Breakpoint on this line"]) {
    await choose(page, "File", item);
    await shows(notice(page), /needs the editor/);
  }
  await page.locator(".app .first-code").first().click();
  release();
  await editor(page).waitFor();
  await page.keyboard.type("stray");
  assert.doesNotMatch(await editor(page).innerText(), /stray/);
  await counts(page.locator(".breakpoint, .editor-coming"), 0);
});

const MEANWHILE = {
  typing: (page) => type(page, 'MESSAGE "precious".'),
  "a dialog": (page) => choose(page, "More", "Edit as Markdown"),
};
for (const [name, act] of Object.entries(MEANWHILE)) {
  test(`a lesson that arrives during ${name} is only offered`, async (t) => {
    const { page, release } = await openHolding(t, /lessons-/, "#v1/new/client");
    await page.evaluate(() => (location.hash = "#open=lesson/deadlock"));
    await shows(notice(page), /Loading the lesson/);
    await act(page);
    release();
    await shows(notice(page), /has arrived/);
    assert.doesNotMatch(page.url(), /deadlock/);
    await counts(dialog(page), name === "a dialog" ? 1 : 0);
    await page.keyboard.press("Escape");
    await button(page, "Open it").click();
    await page.getByRole("region", { name: "Goals" }).waitFor();
  });
}

test("a second draft of a lesson does not open as an empty page", async (t) => {
  const { host, page } = await openWithout(t, undefined, "#v1/lesson/deadlock");
  for (const word of ["first", "second"]) {
    await page.evaluate(() => (location.hash = "#v1/lesson/deadlock"));
    await shows(editor(page), /FIND/);
    await type(page, `MESSAGE "${word}".`);
    await page.waitForURL(/#draft=/);
  }
  assert.doesNotMatch(page.url(), /lesson/);
  host.broken = /lessons-/;
  await page.reload();
  await shows(page.locator("#failure"), /could not be downloaded/);
  host.broken = undefined;
  await button(page, "Try again").click();
  await shows(editor(page), /second/);
});

test("a lesson that arrives after the user has moved on does not open", async (t) => {
  const { page, release } = await openHolding(t, /lessons-/);
  await page.evaluate(() => (location.hash = "#v1/lesson/deadlock"));
  await shows(notice(page), /Loading the lesson/);
  await page.evaluate(() => (location.hash = "#v1/new/client"));
  await counts(notice(page), 0);
  release();
  await page.waitForFunction(() => globalThis.txlab.lessonText("lesson/deadlock"));
  assert.match(page.url(), /#v1\/new\/client$/);
  await counts(page.getByRole("region", { name: "Goals" }), 0);
});

test("a link to a lesson that cannot be downloaded says so, and tries again", async (t) => {
  const { host, page } = await openWithout(t, /lessons-/, "#v1/lesson/deadlock");
  await shows(page.getByRole("alert"), /could not be downloaded/);
  host.broken = undefined;
  await button(page, "Try again").click();
  await page.getByRole("region", { name: "Goals" }).waitFor();
});

test("the download has every lesson and rule that the engine names, with no other answers", async (t) => {
  const page = await site.open(t, "#v1/lesson/deadlock");
  const names = txlab(["examples"]).match(/^(lesson|rule)\/\S+/gm);
  assert.ok(names.length > 64);
  for (const name of names) {
    const text = await page.evaluate((it) => globalThis.txlab.lessonText(it), name);
    const whole = txlab(["examples", name]);
    assert.equal(text, whole.replace(/\n+```(accept|reject) [^]*?\n```(?=\n)/g, ""), name);
  }
});

test("the first example keeps its colours until the editor is there", async (t) => {
  const { page } = await openWithout(t, /editor-/);
  await page.locator(".app .first-code span").first().waitFor();
});

test("a visit that begins at the course is told of a missing editor", async (t) => {
  const { page } = await openWithout(t, /editor-/, "#course");
  await page.waitForFunction(() => globalThis.txlab?.lessonText("lesson/deadlock"));
  await page.getByRole("link", { name: /^Start: / }).click();
  await shows(page.locator(".side [role=alert]"), /editor could not be downloaded/);
});
