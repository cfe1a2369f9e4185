/** The belt's own Noise and Monocypher, as WebAssembly. firmware/ports/web/page.c is the other side. */

import { join } from "./codec.js";
import { PROTOCOL_VERSION, ROLE, WELCOME } from "./schema.js";

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => number} buffer
 * @property {(count: number) => void} derive
 * @property {(prologueBytes: number) => void} write_first
 * @property {() => number} read_second
 * @property {(count: number) => number} seal
 * @property {(tag: number, count: number) => number} open
 */

const KEY_BYTES = 32;
const MAC_BYTES = 16;

/** @param {string} text */
const ascii = (text) => new TextEncoder().encode(text);

/** @type {WebAssembly.Module | undefined} */
let compiled;

/** One handshake as the wearer, and the session that follows it. */
export class Noise {
  #c;

  /** @param {Exports} exports */
  constructor(exports) {
    this.#c = exports;
  }

  static async create() {
    compiled ??= await WebAssembly.compile(await (await fetch("noise.wasm")).arrayBuffer());
    const { exports } = await WebAssembly.instantiate(compiled);
    return new Noise(/** @type {Exports} */ (exports));
  }

  /** A key for one purpose. @param {Uint8Array} key @param {string} label */
  derive(key, label, data = new Uint8Array()) {
    this.#c.derive(this.#put(key, ascii(label), data) - KEY_BYTES);
    return this.#take(KEY_BYTES);
  }

  /** @param {Uint8Array} key the wearer's @returns the handshake's first message */
  hello(key) {
    const psk = this.derive(key, "beltline link");
    const secret = crypto.getRandomValues(new Uint8Array(KEY_BYTES));
    const prologue = join([ascii("beltline"), Uint8Array.of(PROTOCOL_VERSION, ROLE.wearer)]);
    this.#put(secret, psk, prologue);
    this.#c.write_first(prologue.length);
    return this.#take(KEY_BYTES + MAC_BYTES);
  }

  /** @param {Uint8Array} message the handshake's second @returns whether the belt has the key */
  welcome(message) {
    return this.#put(message) >= WELCOME.bytes && this.#c.read_second() !== 0;
  }

  /** @param {Uint8Array} plain @returns the tag and body of the frame that carries it */
  seal(plain) {
    const tag = this.#c.seal(this.#put(plain));
    return { tag, body: this.#take(plain.length + MAC_BYTES) };
  }

  /** @param {import("./frames.js").Frame} frame @returns null if it is forged, or a repeat */
  open({ tag, body }) {
    return this.#c.open(tag, this.#put(body)) ? this.#take(body.length - MAC_BYTES) : null;
  }

  /** @param {Uint8Array[]} parts @returns their length */
  #put(...parts) {
    const bytes = join(parts);
    new Uint8Array(this.#c.memory.buffer).set(bytes, this.#c.buffer());
    return bytes.length;
  }

  /** @param {number} count */
  #take(count) {
    return new Uint8Array(this.#c.memory.buffer, this.#c.buffer(), count).slice();
  }
}

/**
 * Whether an advertised name is a belt's that has another key. The name is a nonce of 4 bytes, then
 * 3 derived from the study key and 3 from the wearer's. Any other name is left to the handshake.
 * @param {string} name
 * @param {Uint8Array} key the wearer's
 */
export async function isOthersName(name, key) {
  if (!/^[0-9A-F]{20}$/.test(name)) return false;
  const bytes = Uint8Array.from(name.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  const own = (await Noise.create()).derive(key, "beltline name", bytes.slice(0, 4));
  return bytes.slice(7).some((byte, i) => byte !== own[i]);
}
