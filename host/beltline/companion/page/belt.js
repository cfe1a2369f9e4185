/** What the wearer's key may ask of a belt. */

import { pack, unpack } from "./codec.js";
import {
  ADD_MARK,
  GET_INFO,
  GET_WORN,
  INFO,
  MARKED,
  READ,
  RECORD_BYTES,
  RECORDS,
  RECORDS_PER_FRAME,
  WORN,
} from "./schema.js";
import { Trouble } from "./texts.js";

/** Records asked for at once. A lost frame costs the rest of them. */
const MOST_READ = 20 * RECORDS_PER_FRAME;
const READ_ATTEMPTS = 4;

export class Belt {
  #session;
  #study;

  /** @param {import("./session.js").Session} session @param {bigint} study */
  constructor(session, study) {
    this.#session = session;
    this.#study = study;
  }

  /** @returns the belt's status, the bytes that it came in, and when it came */
  async info() {
    const body = await this.#session.ask(GET_INFO.type, () => new Uint8Array());
    const info = unpack(INFO, body);
    if (info.study !== this.#study) throw new Trouble("wrong_key");
    return { info, body, phoneMs: Date.now() };
  }

  /** @returns the minutes worn since the phone's midnight */
  async wornToday() {
    const body = await this.#session.ask(GET_WORN.type, () => {
      const midnightMs = new Date().setHours(0, 0, 0, 0);
      return pack(GET_WORN, { age_ms: Date.now() - midnightMs, phone_ms: midnightMs });
    });
    return unpack(WORN, body).minutes;
  }

  /** Stores a mark, or its undoing. It is safe to repeat. @param {import("./marks.js").Mark} mark */
  async addMark({ id, what, timeMs, undone, first }) {
    await this.#session.ask(ADD_MARK.type, () =>
      pack(ADD_MARK, {
        study: this.#study,
        first: first ?? 0,
        id,
        what: MARKED[undone ? "undo" : what],
        age_ms: Math.max(0, Date.now() - timeMs),
        phone_ms: timeMs,
      }),
    );
  }

  /**
   * Yields the records of a range in order, with none missing or repeated below each `end`.
   * @param {number} next
   * @param {number} last one past the last number
   */
  async *read(next, last) {
    for (let failures = 0; next < last; failures++) {
      if (failures === READ_ATTEMPTS) throw new Trouble("out_of_range");
      const goal = Math.min(last, next + MOST_READ);
      const request = pack(READ, { study: this.#study, first: next, end: goal });
      for await (const body of this.#session.answers(READ.type, request)) {
        const { first, end } = unpack(RECORDS, body);
        if (first !== next) break;
        const records = [];
        for (let at = RECORDS.bytes; at < body.length; at += RECORD_BYTES) {
          records.push(body.slice(at, at + RECORD_BYTES));
        }
        yield { end, records };
        next = end;
        failures = -1;
        if (next >= goal) break;
      }
    }
  }
}
