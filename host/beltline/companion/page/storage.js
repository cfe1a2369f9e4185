/** What the phone keeps. Each value is an item of its own, so that open tabs cannot undo each other. */

import { Trouble } from "./texts.js";

/** Holds the version of everything that is stored. */
const PREFIX = "beltline.1.";

/** @template T @param {(storage: Storage) => T} action */
function using(action) {
  try {
    return action(localStorage);
  } catch {
    throw new Trouble("no_storage");
  }
}

/** @param {string} name */
export function load(name) {
  return using((storage) => storage.getItem(PREFIX + name));
}

/** @param {string} start @returns the values whose names start so */
export function loadAll(start) {
  return using((storage) =>
    Object.keys(storage)
      .filter((key) => key.startsWith(PREFIX + start))
      .flatMap((key) => storage.getItem(key) ?? []),
  );
}

/** @param {string} name @param {string} value */
export function store(name, value) {
  using((storage) => storage.setItem(PREFIX + name, value));
}

/** @param {string} name */
export function remove(name) {
  using((storage) => storage.removeItem(PREFIX + name));
}
