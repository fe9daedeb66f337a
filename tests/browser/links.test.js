// Links, files and saved work.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  DENY_STORAGE,
  button,
  card,
  choose,
  clipboard,
  counts,
  dialog,
  downloaded,
  drop,
  editor,
  eventually,
  field,
  fillStorage,
  lacks,
  linkTo,
  litState,
  move,
  notice,
  openMyWork,
  press,
  row,
  scenario,
  shows,
  transcript,
  type,
  view,
} from "./page.js";
import { built, root, startSite, txlab } from "./site.js";

const site = await startSite();
after(() => site.browser.close());

/** The link that Share copies. */
async function share(page) {
  await button(page, "Share").click();
  await shows(dialog(page), /Copied/);
  const link = await clipboard(page);
  await page.keyboard.press("Escape");
  return link;
}

const saved = (page) => page.waitForURL(/#draft=/);
/** All that is in storage, as one text. */
const stored = (page) => page.evaluate("JSON.stringify(Object.entries(localStorage).sort())");

function store(page, entries) {
  return page.evaluate((all) => {
    for (const [key, value] of Object.entries(all)) localStorage.setItem(key, value);
  }, entries);
}

test("the receiver sees what the sender saw", async (t) => {
  const page = await site.open(t, "#v1/example/speedscript");
  assert.equal(await share(page), `${site.address}#v1/example/speedscript`);
  await page.frameLocator("iframe").first().getByText("Rename Ann").click();
  await move(page, "Back").click();
  await button(page, "work.w").click();
  const link = await share(page);
  const other = await site.open(t, link);
  for (const part of [".position", ".records", ".cm-content", ".headline", ".host"]) {
    await eventually(async () => {
      const sent = await page.locator(part).textContent();
      assert.equal(await other.locator(part).textContent(), sent);
    });
  }
  assert.match(txlab(["unlink", link]), /Maya: GET work.w\?do=rename/);
});

test("a scenario goes out as Markdown and comes back, and Back and Forward behave", async (t) => {
  const page = await site.open(t);
  await press(page, "Maya", "Start");
  const file = await downloaded(page, () => choose(page, "More", "Download"));
  await button(page, "Share").click();
  await button(page, "Copy as Markdown").click();
  await eventually(async () => assert.equal(await clipboard(page), String(file)));
  await page.keyboard.press("Escape");
  await choose(page, "Examples", "One REPEAT");
  await shows(page.locator("h1"), /One REPEAT/);
  await page.goBack();
  await shows(litState(page), /ACTIVE/);
  await page.goForward();
  await shows(page.locator("h1"), /One REPEAT/);
  // As Windows might have saved it.
  const windowsText = `\ufeff${String(file).replaceAll("\n", "\r\n")}`;
  await drop(page, { "mine.md": Buffer.from(windowsText, "utf16le") });
  await shows(litState(page), /ACTIVE/);
});

test("a long link warns and offers the file", async (t) => {
  const incompressible = randomBytes(2000).toString("hex");
  const page = await site.open(t, linkTo(scenario({ "a.p": `/* ${incompressible} */` }, "")));
  await button(page, "Share").click();
  await shows(dialog(page), /some programs cut links after 2000.*Download the file/s);
});

test("a bad link says what is wrong and leaves the work alone; a mangled one opens", async (t) => {
  const page = await site.open(t, "#v1/new/client");
  await type(page, 'MESSAGE "mine".');
  await saved(page);
  const before = await stored(page);
  const link = linkTo(scenario({ "a.p": 'MESSAGE "theirs".' }, "a: run a.p"));
  const flipped = `${link.slice(0, -4)}${link.at(-4) === "A" ? "B" : "A"}${link.slice(-3)}`;
  const bad = [
    [link.slice(0, -15), /cut short/],
    [flipped, /damaged/],
    ["#v2.abc", /newer version/],
    ["#v1/example/nothing", /does not have/],
    [linkTo(Buffer.alloc(70_000_000, 32)), /limit of 64,000,000/],
  ];
  for (const [fragment, complaint] of bad) {
    await page.evaluate((hash) => (location.hash = hash), fragment);
    await shows(notice(page), complaint);
    await shows(editor(page), /mine/);
  }
  assert.equal(await stored(page), before);

  const atEndOfSentence = `${link}.`;
  const wrapped = `${link.slice(0, 30)}%0D%0A%20${link.slice(30)}`;
  const escaped = link.replace(".", "%2E").replaceAll("_", "%5F");
  for (const mangled of [atEndOfSentence, wrapped, escaped]) {
    const other = await site.open(t, mangled);
    await shows(editor(other), /theirs/);
  }
});

test("Start again is undone; drafts are renamed, exported, deleted and imported", async (t) => {
  const page = await site.open(t);
  await press(page, "Maya", "Start");
  await press(page, "Maya", "Pay");
  await button(page, "Start again").click();
  await lacks(row(page, "Ann"), /→/);
  await button(notice(page), "Undo").click();
  await saved(page);
  await page.reload();
  await shows(row(page, "Ann"), /→ 75.00/);

  await openMyWork(page);
  await field(page, "The draft's name").fill("Monday");
  await page.keyboard.press("Enter");
  const work = await downloaded(page, () => button(page, "Export all").click());
  await button(page, "Delete Monday").click();
  await shows(dialog(page), /No drafts yet/);
  const other = await site.open(t, "#v1/new/client");
  await drop(other, { "txlab-work.json": work });
  await shows(notice(other), /Imported 1 new draft/);
  await openMyWork(other);
  assert.equal(await field(other, "The draft's name").inputValue(), "Monday");
  await other.getByRole("link", { name: "Open Monday" }).click();
  await shows(row(other, "Ann"), /→ 75.00/);
});

test("a link neither overwrites a draft nor is hidden by one", async (t) => {
  const context = await site.profile(t);
  const page = await site.tab(context);
  await type(page, "/* mine */");
  await saved(page);
  const linked = await site.tab(context, "#v1/example/multi-page");
  await shows(editor(linked), /wrap-cgi/);
  await shows(notice(linked), /also have a draft/);
  await type(linked, "/* another */");
  await saved(linked);
  assert.match(await stored(page), /another.*mine|mine.*another/);
});

test("a scenario opens as its newest draft, whatever its id, and others are kept", async (t) => {
  const draft = (origin, saved, code) => {
    const text = scenario({ "a.p": code }, "database tiny");
    return JSON.stringify({ version: 1, name: "Mine", origin, saved, text });
  };
  const page = await site.open(t);
  await store(page, {
    "txlab.draft.example/multi-page": draft("example/multi-page", 1, "/* older */"),
    "txlab.draft.copy": draft("example/multi-page", 2, "/* newer */"),
    "txlab.draft.unrelated": draft("", 3, '/* "example/multi-page" */'),
    "txlab.draft.broken": '{"version":1,"origin":"example/multi-page"',
    "txlab.draft.fresh": draft("new/client", 4, "/* a client */"),
  });
  const before = await stored(page);
  await page.reload();
  await shows(editor(page), /newer/);
  assert.match(page.url(), /#draft=copy$/);

  await choose(page, "New", "A client procedure");
  await shows(page.locator("h1"), /A client procedure/);
  assert.equal(await notice(page).count(), 0);
  assert.equal(await stored(page), before);
});

test("two tabs on one draft keep both their work", async (t) => {
  const context = await site.profile(t);
  const first = await site.tab(context);
  await type(first, "/* start */");
  await saved(first);
  const second = await site.tab(context, first.url());
  await type(first, "/* first */");
  await eventually(async () => assert.match(await stored(first), /first/));
  await type(second, "/* second */");
  await shows(notice(second), /Another tab/);
  assert.match(await stored(first), /\/\* first.*\/\* second|\/\* second.*\/\* first/);
});

for (const [kind, prepare] of Object.entries({ denied: DENY_STORAGE, full: fillStorage })) {
  test(`storage that is ${kind} gives a warning and a download`, async (t) => {
    const page = await site.open(t, "", { prepare });
    await type(page, "/* precious */");
    await shows(page.getByRole("alert"), /only in this tab/);
    const file = await downloaded(page, () => button(page, "Download it").click());
    assert.match(String(file), /precious/);
  });
}

const UNREADABLE_DRAFTS = {
  "is damaged": '{"version":1,"text',
  "is from a newer version": '{"version":9,"parts":[]}',
};

for (const [complaint, raw] of Object.entries(UNREADABLE_DRAFTS)) {
  test(`a draft that ${complaint} is offered and never wiped`, async (t) => {
    const page = await site.open(t);
    await store(page, { "txlab.draft.example/multi-page": raw });
    await page.reload();
    await shows(notice(page), new RegExp(complaint));
    const file = await downloaded(page, () => button(page, "Download it").click());
    assert.equal(String(file), raw);
    await type(page, "/* new */");
    await saved(page);
    assert.equal(await page.evaluate("localStorage['txlab.draft.example/multi-page']"), raw);
  });
}

const frozen = (name) => readFileSync(join(root, "tests/compat/v1", name), "utf8");

test("saved work of the first format opens", async (t) => {
  const page = await site.open(t);
  await store(page, JSON.parse(frozen("storage.json")));
  await page.goto(`${site.address}#draft=frozen`);
  await shows(page.locator("h1"), /Every kind of step/);
  assert.equal(await transcript(page), frozen("steps.txt"));
  const other = await site.open(t, "#course");
  await drop(other, { "work.json": frozen("work.json") });
  await shows(other.locator(".page"), /1 of \d+ done/);
  await other.goto(`${site.address}#draft=frozen`);
  await shows(other.locator("h1"), /Every kind of step/);
});

/** Opens each draft of `saved/`, and looks for all that it held. */
async function checkFrozenDrafts(page) {
  await page.goto(`${site.address}#course`);
  await shows(page.locator(".page"), /\b1 of \d+ done/);

  await page.goto(`${site.address}#draft=1slb105qspivg`);
  await shows(page.locator("h1"), /Two branches/);
  await shows(page.locator(".headline"), /Recovery/);
  await view(page, "Records");
  await shows(row(page, "Ann"), /100.00/);
  await choose(page, "Branches", "b: run job.p");
  await shows(row(page, "Ann"), /80.00/);

  await page.goto(`${site.address}#open=lesson/deadlock`);
  await shows(editor(page), /mine/);
  await counts(page.locator(".goals .met"), 3);

  await page.goto(`${site.address}#draft=new/client`);
  await shows(card(page, "a"), /42/);
  await button(page, "About the guess").click();
  await shows(dialog(page), /Guessed 1 table \(Loan\)/);
  await page.keyboard.press("Escape");
}

test("frozen storage keeps its branches, guessed schema, lesson and preferences", async (t) => {
  const page = await site.open(t, "#course", { colorScheme: "dark" });
  await store(page, JSON.parse(frozen("saved/storage.json")));
  await page.reload();
  await page.locator("html[data-theme=light]").waitFor();
  await checkFrozenDrafts(page);
  await counts(button(page, "Notes 1"), 0);
  await choose(page, "More", "Hazard notes");
  await button(page, "Notes 1").waitFor();
});

test("a frozen export is imported whole, and exported with nothing lost", async (t) => {
  const page = await site.open(t, "#course");
  await drop(page, { "txlab-work.json": frozen("saved/work.json") });
  await shows(notice(page), /Imported 3 new drafts and 1 finished lesson/);
  await openMyWork(page);
  const again = JSON.parse(await downloaded(page, () => button(page, "Export all").click()));
  const { drafts, done } = JSON.parse(frozen("saved/work.json"));
  assert.deepEqual(again.done, done);
  for (const [id, draft] of drafts) {
    const now = new Map(again.drafts).get(id);
    for (const key of ["name", "origin", "saved", "text", "branches"]) {
      assert.deepEqual(now[key], draft[key], `${id}: ${key}`);
    }
  }
  await page.keyboard.press("Escape");
  await checkFrozenDrafts(page);
});

test("a tab that is reloaded into a new release keeps its path and its way back", async (t) => {
  const page = await site.open(t, "#v1/lesson/current-changed");
  const entries = JSON.parse(frozen("saved/tab.json"));
  await page.evaluate((all) => {
    for (const [key, value] of Object.entries(all)) sessionStorage.setItem(key, value);
  }, entries);
  await page.reload();
  await shows(page.locator(".about"), /Moving to PAS · lesson \d+ of/);
  await page.getByRole("link", { name: "Back to the reference" }).click();
  await field(page, "Search the reference").waitFor();
});

const FROZEN_LINKS = JSON.parse(frozen("links.json"));

const SHOWN_BY_LINK = {
  class: { code: /CLASS shop.Account/, moment: /moment 5 of 37/, ann: /→ 105.00.*EXCLUSIVE a/ },
  handler: { code: /Hello/, moment: /moment 19 of 34/, ann: /100.00.*EXCLUSIVE m.*o waits/ },
  named: { code: /Balance - 10/, moment: /moment 4 of 23/, ann: /→ 150.00.*EXCLUSIVE Maya/ },
};

for (const [name, { code, moment, ann }] of Object.entries(SHOWN_BY_LINK)) {
  test(`a frozen link opens at its file and its moment: ${name}`, async (t) => {
    const page = await site.open(t, FROZEN_LINKS[name]);
    await shows(page.locator(".position"), moment);
    await shows(row(page, "Ann"), ann);
    await shows(editor(page), code);
  });
}

test("the frozen address of a frame keeps each of its options", async (t) => {
  const page = await site.open(t, frozen("frame.txt").trim(), { colorScheme: "light" });
  await page.locator("html[data-theme=dark]").waitFor();
  await shows(row(page, "Ann"), SHOWN_BY_LINK.named.ann);
  // Only a full embed shows the records that have not changed.
  await shows(row(page, "Bob"), /200.00/);
  await counts(page.locator(".timeline"), 0);
  await shows(page.locator(".code .files"), /pay\.p/);
  await lacks(page.locator(".code .files"), /monitor\.p/);
  await type(page, "/* changed */");
  await shows(editor(page), SHOWN_BY_LINK.named.code);
});

test("each plain page keeps its address, and a lesson's still leads to that lesson", () => {
  for (const path of frozen("pages.txt").trim().split("\n")) {
    const html = readFileSync(join(built, path), "utf8");
    assert.match(html, /<h1/, path);
    const lesson = /lesson-(.+)\.html/.exec(path)?.[1];
    if (lesson) assert.ok(html.includes(`#open=lesson/${lesson}"`), path);
  }
});
