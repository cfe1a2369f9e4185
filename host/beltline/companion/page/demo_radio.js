/** Takes the place of radio.js in the demonstration: the bytes go to a simulated belt over HTTP. */

import { Trouble } from "./texts.js";

/** @param {string} action @param {import("./codec.js").Bytes} [body] */
async function post(action, body) {
  const answer = await fetch(`belt/${action}`, { method: "POST", body }).catch(() => null);
  if (!answer?.ok) throw new Trouble("out_of_range");
  return new Uint8Array(await answer.arrayBuffer());
}

/** @type {typeof import("./radio.js").whyUnusable} */
export const whyUnusable = () => null;

/** @type {typeof import("./radio.js").choose} */
export const choose = async () => ({
  name: "",
  async open(heard) {
    await post("open");
    return { write: async (bytes) => heard(await post("write", bytes)), close() {} };
  },
});
