/** One connection to a belt: the handshake, then sealed requests, repeated until they are answered. */

import { join, pack, randomInteger, unpack } from "./codec.js";
import { encode, Parser } from "./frames.js";
import { Noise } from "./noise.js";
import {
  ERROR,
  ERRORS,
  FRAME_HEAD,
  HELLO,
  ROLE,
  SEALED_ANSWER,
  SEALED_REQUEST,
  WELCOME,
} from "./schema.js";
import { Trouble } from "./texts.js";

/** @typedef {import("./frames.js").Frame} Frame */

const SILENCE_MS = 3000;
const ATTEMPTS = 3;

/**
 * What a sealed message starts with: a frame's head without the version.
 * @type {import("./codec.js").Layout<{type: number, tag: number}>}
 */
const SEALED_HEAD = { type: 0, bytes: FRAME_HEAD.bytes - 1, fields: FRAME_HEAD.fields.slice(1) };

/** @type {Record<number, import("./texts.js").TextName>} */
const REFUSALS = {
  [ERRORS.wrong_key]: "wrong_key",
  [ERRORS.no_key]: "wrong_key",
  [ERRORS.other_study]: "wrong_key",
  [ERRORS.store_full]: "belt_full",
};

/** @param {Frame} frame an `error` */
function refusal(frame) {
  return new Trouble(REFUSALS[unpack(ERROR, frame.body).code] ?? "belt_refused");
}

export class Session {
  /** @type {import("./radio.js").Connection | null} */
  #connection = null;
  /** @type {Noise | null} */
  #noise = null;
  #parser = new Parser();
  /** @type {Frame[]} */
  #unread = [];
  #wake = () => {};
  #tag = randomInteger(2);

  /**
   * @param {import("./radio.js").Radio} radio
   * @param {Uint8Array} key the wearer's
   * @param {AbortSignal} signal gives up connecting
   */
  async open(radio, key, signal) {
    const heard = (/** @type {Uint8Array} */ bytes) => {
      this.#unread.push(...this.#parser.feed(bytes));
      if (this.#unread.length) this.#wake();
    };
    this.#connection = await radio.open(heard, () => this.close(), signal);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const noise = await Noise.create();
      const tag = this.#nextTag();
      const body = pack(HELLO, { role: ROLE.wearer, message: noise.hello(key) });
      for await (const frame of this.#exchange({ type: HELLO.type, tag, body })) {
        if (frame.tag !== tag) continue;
        if (frame.type === ERROR.type) throw refusal(frame);
        if (frame.type !== WELCOME.type) continue;
        if (!noise.welcome(frame.body)) throw new Trouble("wrong_key");
        this.#noise = noise;
        return;
      }
    }
    throw new Trouble("out_of_range");
  }

  close() {
    this.#connection?.close();
    this.#connection = null;
    this.#wake();
  }

  /**
   * @param {number} type
   * @param {() => Uint8Array} body is made again for each attempt, since it may hold the time
   * @returns the body of the answer
   */
  async ask(type, body) {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      for await (const answer of this.answers(type, body())) return answer;
    }
    throw new Trouble("out_of_range");
  }

  /**
   * Sends a request once, and yields the bodies of its answers until the belt falls silent.
   * @param {number} type
   * @param {Uint8Array} body
   */
  async *answers(type, body) {
    const noise = this.#noise;
    if (!noise) throw new Error("the session is not open");
    const tag = this.#nextTag();
    const sealed = noise.seal(join([pack(SEALED_HEAD, { type, tag }), body]));
    for await (const frame of this.#exchange({ type: SEALED_REQUEST.type, ...sealed })) {
      // An unsealed error means that the belt has reset, and needs another handshake.
      if (frame.type === ERROR.type) throw new Trouble("out_of_range");
      const plain = frame.type === SEALED_ANSWER.type && noise.open(frame);
      if (!plain) continue;
      const answer = { ...unpack(SEALED_HEAD, plain), body: plain.subarray(SEALED_HEAD.bytes) };
      if (answer.tag !== tag) continue;
      if (answer.type === ERROR.type) throw refusal(answer);
      yield answer.body;
    }
  }

  #nextTag() {
    this.#tag = (this.#tag + 1) % 0x10000;
    return this.#tag;
  }

  /** Sends a frame, and yields those that come until the belt falls silent. @param {Frame} request */
  async *#exchange(request) {
    await this.#connection?.write(encode(request));
    for (;;) {
      if (!this.#unread.length && this.#connection) await this.#news();
      const frame = this.#unread.shift();
      if (frame) yield frame;
      else if (this.#connection) return;
      else throw new Trouble("out_of_range");
    }
  }

  /** Waits for a frame, the loss of the link, or a silence. @returns {Promise<void>} */
  #news() {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, SILENCE_MS);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
