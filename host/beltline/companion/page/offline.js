/** The service worker, which keeps the page working offline. */

/**
 * `beltline companion` puts this before the script. The version changes with any of the files.
 * @type {{version: string, files: string[]}}
 */
const { version, files } = Reflect.get(self, "RELEASE");

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const family = `beltline ${worker.registration.scope} `;
const current = family + version;

async function keepFiles() {
  const cache = await caches.open(current);
  await cache.addAll(files.map((name) => new Request(name, { cache: "reload" })));
  await worker.skipWaiting();
}

async function dropEarlierFiles() {
  for (const name of await caches.keys()) {
    if (name.startsWith(family) && name !== current) await caches.delete(name);
  }
  await worker.clients.claim();
}

/** @param {Request} request */
async function answer(request) {
  const address = request.url.replace(/[?#].*/, "").replace(/\/index\.html$/, "/");
  return (await caches.match(address, { cacheName: current })) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(keepFiles()));
worker.addEventListener("activate", (event) => event.waitUntil(dropEarlierFiles()));
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});
