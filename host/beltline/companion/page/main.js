/** Starts the page, or says why it cannot work here. */

import { storedAccess, takeLink } from "./access.js";
import { App } from "./app.js";
import { whyUnusable } from "./radio.js";
import { reasonOf, Trouble, text } from "./texts.js";
import { say } from "./view.js";

// Scanning a sheet while the page is open changes only the fragment.
addEventListener("hashchange", () => location.reload());

try {
  const linkIsSound = takeLink();
  const unusable = whyUnusable();
  if (unusable) throw new Trouble(unusable);
  const access = storedAccess();
  if (!access) throw new Trouble(linkIsSound ? "no_key" : "bad_link");
  new App(access).start();
  if (!linkIsSound) say("problem", text("bad_link"));
  // Neither is needed while the page is open: one keeps it offline, the other keeps its marks.
  navigator.serviceWorker?.register("offline.js").catch(console.warn);
  navigator.storage?.persist().catch(console.warn);
} catch (error) {
  say("problem", text(reasonOf(error)));
}
