/** The wearer's key, which arrives in the fragment of the sheet's link and stays on the phone. */

import { load, store } from "./storage.js";

/** @typedef {{study: bigint, key: Uint8Array}} Access */

const LINK_VERSION = "1";
const BASE_32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const KEY_BYTES = 32;

/** @param {string} fragment @returns {Access | null} null unless it is whole, and a wearer's */
function parse(fragment) {
  const values = new URLSearchParams(fragment);
  const study = values.get("study")?.match(/^[0-9a-f]{16}$/)?.[0];
  const letters = values.get("key")?.match(/^wearer-([A-Z2-7]{52})$/)?.[1];
  if (values.get("v") !== LINK_VERSION || !study || !letters) return null;
  const bits = [...letters]
    .map((one) => BASE_32.indexOf(one).toString(2).padStart(5, "0"))
    .join("");
  const key = Uint8Array.from({ length: KEY_BYTES }, (_, i) =>
    Number.parseInt(bits.slice(8 * i, 8 * i + 8), 2),
  );
  return { study: BigInt(`0x${study}`), key };
}

/**
 * Moves the key from the address bar to the phone's storage.
 * @returns false if the address has a fragment that is not whole, which changes nothing
 */
export function takeLink() {
  const fragment = location.hash.slice(1);
  if (!fragment) return true;
  history.replaceState(null, "", location.pathname + location.search);
  if (!parse(fragment)) return false;
  store("access", fragment);
  return true;
}

export function storedAccess() {
  return parse(load("access") ?? "");
}
