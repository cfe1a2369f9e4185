/** The wearer's marks. They are stored on the phone first, and wait there until the belt has them. */

import { randomInteger } from "./codec.js";
import { loadAll, remove, store } from "./storage.js";

/** @typedef {"dose" | "on" | "off" | "on_dyskinesia" | "asleep"} What */

/**
 * @typedef {object} Mark
 * @property {number} id
 * @property {What} what
 * @property {number} timeMs when it was pressed
 * @property {boolean} undone
 * @property {number | null} first the belt's next record number when it was first sent, if it was
 * @property {boolean} settled whether the belt needs to hear nothing more about it
 */

/** Within this time a second press is the same mark, and another feeling corrects the first. */
const SAME_MARK_MS = 2 * 60_000;
/** How long a settled mark stays on the phone, where it can still be undone. */
const KEPT_MS = 48 * 3_600_000;

/** The marks of one study. Those of another study never reach this one's belt. */
export class Marks {
  #prefix;

  /** @param {bigint} study */
  constructor(study) {
    this.#prefix = `mark.${study.toString(16)}.`;
    for (const mark of this.#all()) {
      if (mark.settled && Date.now() - mark.timeMs > KEPT_MS) remove(this.#prefix + mark.id);
    }
  }

  /** @returns one mark for each press, newest first */
  recent() {
    /** @type {Map<number, Mark>} */
    const presses = new Map();
    for (const mark of this.#all()) {
      if (!mark.undone || !presses.has(mark.timeMs)) presses.set(mark.timeMs, mark);
    }
    return [...presses.values()].reverse();
  }

  /** @returns the marks that the belt has yet to hear of, oldest first */
  waiting() {
    return this.#all().filter((mark) => !mark.settled);
  }

  /** @returns the dose and the feeling that stand, if they were pressed just now */
  justPressed() {
    const nowMs = Date.now();
    return this.recent().filter(
      (mark) => !mark.undone && Math.abs(nowMs - mark.timeMs) < SAME_MARK_MS,
    );
  }

  /** @param {What} what @returns the mark that stands for this press */
  press(what) {
    const rival = this.justPressed().find((mark) => (mark.what === "dose") === (what === "dose"));
    if (rival?.what === what) return rival;
    // A press is known by its time, and a browser may round its clock.
    const taken = new Set(this.#all().map((mark) => mark.timeMs));
    let timeMs = Date.now();
    while (taken.has(timeMs)) timeMs++;
    const mark = this.#add(what, timeMs);
    if (rival) this.undo(rival.id);
    return mark;
  }

  /** @param {number} id */
  undo(id) {
    this.#change(id, (mark) => (mark.undone ? {} : { undone: true, settled: mark.first === null }));
  }

  /** Makes an undone mark again, at its own time. @param {Mark} mark */
  putBack({ what, timeMs }) {
    if (this.#all().every((mark) => mark.undone || mark.timeMs !== timeMs)) this.#add(what, timeMs);
  }

  /**
   * Sends every waiting mark, and those that are pressed meanwhile.
   * @param {number} end the belt's next record number
   * @param {(mark: Mark) => Promise<void>} send
   */
  async deliver(end, send) {
    for (let [mark] = this.waiting(); mark; [mark] = this.waiting()) {
      const { id, undone } = mark;
      // Stored before it is sent: the belt may keep the mark and its answer be lost.
      const first = mark.first ?? end;
      this.#change(id, () => ({ first }));
      await send({ ...mark, first });
      this.#change(id, (now) => ({ settled: now.undone === undone }));
    }
  }

  /** @returns {Mark[]} oldest first */
  #all() {
    return loadAll(this.#prefix)
      .map((item) => JSON.parse(item))
      .sort((a, b) => a.timeMs - b.timeMs);
  }

  /** @param {What} what @param {number} timeMs */
  #add(what, timeMs) {
    const mark = { id: randomInteger(6), what, timeMs, undone: false, first: null, settled: false };
    this.#store(mark);
    return mark;
  }

  /** @param {number} id @param {(mark: Mark) => Partial<Mark>} change */
  #change(id, change) {
    const mark = this.#all().find((one) => one.id === id);
    if (mark) this.#store({ ...mark, ...change(mark) });
  }

  /** @param {Mark} mark */
  #store(mark) {
    store(this.#prefix + mark.id, JSON.stringify(mark));
  }
}
