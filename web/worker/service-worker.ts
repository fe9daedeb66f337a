// Keeps one whole release for use with no network. The page itself always comes from the server
// while that answers, so nobody is held on an old release.
import type { Release } from "./release";

declare const self: ServiceWorkerGlobalScope;
declare const RELEASE: Release;

const HOME = new URL(".", location.href).href;
const FILES = RELEASE.files.map((name) => HOME + name);
// Caches belong to the origin, which other sites and other copies of this one may share.
const OURS = `txlab ${HOME} `;
const CACHE = OURS + RELEASE.id;
/** With the server, in milliseconds. */
const PATIENCE = 4000;

async function kept(address: string): Promise<Response | undefined> {
  try {
    return await caches.match(address, { cacheName: CACHE, ignoreVary: true });
  } catch {
    // Broken storage must not keep the page from the network.
    return undefined;
  }
}

async function downloadHome(): Promise<Response> {
  const response = await fetch(HOME, { cache: "no-cache" });
  const html = await response.clone().text();
  if (!response.ok || !RELEASE.entries.every((name) => html.includes(name))) {
    throw new Error("The server has another release's page.");
  }
  return response;
}

async function keepFile(cache: Cache, address: string): Promise<void> {
  // The page has just loaded it, and what has such a name never changes.
  let response = await fetch(address, { cache: "force-cache" });
  if (!isFile(response)) response = await fetch(address, { cache: "reload" });
  if (!isFile(response)) throw new Error(`The server lacks ${address}.`);
  await cache.put(address, response);
}

/** Some hosts answer for a missing file with a page of their own. */
function isFile(response: Response): boolean {
  return response.ok && !response.headers.get("Content-Type")?.startsWith("text/html");
}

/** The page goes in last, so a cache that has it has everything. */
async function keepRelease(): Promise<void> {
  if (await kept(HOME)) return;
  const home = await downloadHome();
  const cache = await caches.open(CACHE);
  await Promise.all(FILES.map((address) => keepFile(cache, address)));
  await cache.put(HOME, home);
}

async function dropOtherReleases(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name.startsWith(OURS) && name !== CACHE) await caches.delete(name);
  }
}

async function fromServer(request: Request): Promise<Response> {
  try {
    const response = await fetch(request, { cache: "no-cache" });
    if (response.status < 500) return response;
    return (await kept(HOME)) ?? response;
  } catch {
    return (await kept(HOME)) ?? Response.error();
  }
}

/** A weak signal may bring neither an answer nor a failure. */
async function page(request: Request): Promise<Response> {
  const answer = fromServer(request);
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE));
  const late = patience.then(async () => (await kept(HOME)) ?? answer);
  return Promise.race([answer, late]);
}

async function file(request: Request): Promise<Response> {
  return (await kept(request.url)) ?? fetch(request);
}

self.addEventListener("install", (event) => {
  event.waitUntil(keepRelease().then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  event.waitUntil(dropOtherReleases().then(() => self.clients.claim()));
});

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET") return;
  const { origin, pathname } = new URL(request.url);
  const isHome = [HOME, `${HOME}index.html`].includes(origin + pathname);
  if (request.mode === "navigate" && isHome) {
    event.respondWith(page(request));
    // Another site on this origin may have emptied the caches.
    if (request.destination === "document") event.waitUntil(keepRelease().catch(() => undefined));
  } else if (FILES.includes(request.url)) {
    event.respondWith(file(request));
  }
});
