/** The file of "Save my diary". docs/companion.md gives its format. */

import { join, pack } from "./codec.js";
import { RECORD_BYTES, SAVED_HEAD, SAVED_VERSION } from "./schema.js";

/** @typedef {import("./belt.js").Belt} Belt */

/** Bytes on a line of base64, which then has the 76 characters that mail allows. */
const LINE_BYTES = 57;

/** A copy of the belt's diary. If the link drops, the next `fetch` goes on where it stopped. */
export class Copy {
  /** @type {Uint8Array[]} */
  #records = [];
  #next = 0;

  /**
   * @param {Belt} belt
   * @param {(done: number, total: number) => void} progress in record numbers
   * @returns {Promise<File>} everything that the belt holds
   */
  async fetch(belt, progress) {
    const { info, body, phoneMs } = await belt.info();
    this.#next = Math.max(this.#next, info.first);
    for await (const { end, records } of belt.read(this.#next, info.end)) {
      this.#records.push(...records);
      this.#next = end;
      progress(end - info.first, info.end - info.first);
    }
    const held = this.#records.filter((record) => numberOf(record) >= info.first);
    const head = pack(SAVED_HEAD, {
      phone_ms: phoneMs,
      info_bytes: body.length,
      records: held.length,
    });
    const lines = await linesOf(join([head, body, ...held]));
    return new File([`${lines.join("\n")}\n`], nameOf(info.serial, phoneMs), {
      type: "text/plain",
    });
  }
}

/** @param {Uint8Array} record */
function numberOf(record) {
  return new DataView(record.buffer, record.byteOffset, RECORD_BYTES).getUint32(0, true);
}

/** @param {import("./codec.js").Bytes} contents */
async function linesOf(contents) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", contents));
  const bytes = join([contents, digest]);
  const lines = [`Beltline saved diary, version ${SAVED_VERSION}`];
  for (let first = 0; first < bytes.length; first += LINE_BYTES) {
    lines.push(btoa(String.fromCharCode(...bytes.subarray(first, first + LINE_BYTES))));
  }
  return lines;
}

/** @param {number} serial @param {number} timeMs */
function nameOf(serial, timeMs) {
  const local = new Date(timeMs - new Date(timeMs).getTimezoneOffset() * 60_000);
  const belt = serial.toString(16).toUpperCase().padStart(8, "0");
  return `diary-${belt}-${local.toISOString().slice(0, 10)}.txt`;
}
