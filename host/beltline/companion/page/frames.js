/** Frames on a stream of bytes: the page's twin of firmware/app/frame.c. */

import { join, pack, unpack } from "./codec.js";
import { FRAME_HEAD, MAX_FRAME_BYTES, PROTOCOL_VERSION } from "./schema.js";

/** @typedef {{type: number, tag: number, body: Uint8Array}} Frame */

const END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const CRC_BYTES = 4;
/** More than any frame takes when it is sealed and escaped. */
const MOST_PENDING = 3 * MAX_FRAME_BYTES;

/** @param {Uint8Array} bytes @returns zlib's CRC-32, little-endian */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return Uint8Array.from([0, 8, 16, 24], (shift) => ~crc >>> shift);
}

/** @param {Frame} frame */
export function encode({ type, tag, body }) {
  const covered = join([pack(FRAME_HEAD, { version: PROTOCOL_VERSION, type, tag }), body]);
  const escaped = [...covered, ...crc32(covered)].flatMap((byte) => {
    if (byte === END) return [ESCAPE, ESCAPED_END];
    return byte === ESCAPE ? [ESCAPE, ESCAPED_ESCAPE] : [byte];
  });
  return Uint8Array.from([END, ...escaped, END]);
}

/**
 * @param {number[]} escaped the bytes between two delimiters
 * @returns {Frame | null} null if it is damaged
 */
function decode(escaped) {
  const plain = Uint8Array.from(
    escaped.flatMap((byte, i) => {
      if (escaped[i - 1] === ESCAPE) return [byte === ESCAPED_END ? END : ESCAPE];
      return byte === ESCAPE ? [] : [byte];
    }),
  );
  if (plain.length < FRAME_HEAD.bytes + CRC_BYTES) return null;
  const covered = plain.subarray(0, -CRC_BYTES);
  if (crc32(covered).some((byte, i) => byte !== plain[covered.length + i])) return null;
  const { type, tag } = unpack(FRAME_HEAD, covered);
  return { type, tag, body: covered.subarray(FRAME_HEAD.bytes) };
}

/** Finds the sound frames in bytes that come in any chunking. */
export class Parser {
  /** @type {number[]} */
  #pending = [];

  /** @param {Uint8Array} bytes @returns the frames that they complete */
  feed(bytes) {
    const frames = [];
    for (const byte of bytes) {
      if (byte === END) {
        const frame = decode(this.#pending.splice(0));
        if (frame) frames.push(frame);
      } else if (this.#pending.length < MOST_PENDING) {
        this.#pending.push(byte);
      }
    }
    return frames;
  }
}
