/** Visits to the belt: connect, do a job, and disconnect, which spares both batteries. */

import { Belt } from "./belt.js";
import { isOthersName } from "./noise.js";
import { choose } from "./radio.js";
import { Session } from "./session.js";
import { Trouble } from "./texts.js";

/** A belt changes its address within this time, and must then be chosen again. */
const ADDRESS_MS = 15 * 60_000;
/** Connections made for one job, if they fail or drop. */
const CONNECTIONS = 3;

export class Visits {
  #access;
  /** @type {import("./radio.js").Radio | null} */
  #radio = null;
  #chosenMs = 0;
  #answered = false;
  #cancel = new AbortController();
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();

  /** @param {import("./access.js").Access} access */
  constructor(access) {
    this.#access = access;
  }

  /** Whether a visit can be tried without the browser's list. */
  get knowsBelt() {
    return this.#radio !== null && Date.now() - this.#chosenMs < ADDRESS_MS;
  }

  /** Opens the browser's list, unless the belt answered last time. Call it at once on a press. */
  async find() {
    if (this.knowsBelt && this.#answered) return;
    this.#cancel.abort();
    this.#cancel = new AbortController();
    const radio = await choose();
    if (await isOthersName(radio.name, this.#access.key)) throw new Trouble("wrong_key");
    this.#radio = radio;
    this.#chosenMs = Date.now();
  }

  /**
   * Runs a job after those before it. It is run again if the link drops, so must be safe to repeat.
   * @template T
   * @param {(belt: Belt) => Promise<T>} job
   */
  run(job) {
    const { signal } = this.#cancel;
    const visit = this.#last.then(() => this.#visit(job, signal));
    this.#last = visit.catch(() => {});
    return visit;
  }

  /**
   * @template T
   * @param {(belt: Belt) => Promise<T>} job
   * @param {AbortSignal} signal
   */
  async #visit(job, signal) {
    for (let connection = 1; ; connection++) {
      this.#answered = false;
      if (!this.#radio || signal.aborted) throw new Trouble("out_of_range");
      const session = new Session();
      try {
        await session.open(this.#radio, this.#access.key, signal);
        this.#answered = true;
        return await job(new Belt(session, this.#access.study));
      } catch (error) {
        const reason = error instanceof Trouble ? error.reason : null;
        if (reason === "wrong_key") this.#radio = null;
        if (reason !== "out_of_range") throw error;
        this.#answered = false;
        if (connection === CONNECTIONS) throw error;
      } finally {
        session.close();
      }
    }
  }
}
