/** What each button does. */

import { Marks } from "./marks.js";
import { Copy } from "./saved.js";
import { reasonOf, text, timeText } from "./texts.js";
import * as view from "./view.js";
import { Visits } from "./visits.js";

/** @typedef {import("./belt.js").Belt} Belt */

/** How often waiting marks are offered to a belt that was out of range. */
const RETRY_MS = 30_000;
/** A press this soon after a job ended is the same press, repeated. */
const SAME_PRESS_MS = 2000;

export class App {
  #marks;
  #visits;
  #copy = new Copy();
  /** The time of the mark that is shown beside Undo; by default the newest. */
  #shownMs = 0;
  #sending = false;
  #pressed = false;

  /** @param {import("./access.js").Access} access */
  constructor(access) {
    this.#marks = new Marks(access.study);
    this.#visits = new Visits(access);
  }

  start() {
    for (const button of document.querySelectorAll("[data-mark]")) {
      const what = /** @type {import("./marks.js").What} */ (button.getAttribute("data-mark"));
      button.addEventListener("click", () =>
        this.#edit(() => {
          this.#shownMs = this.#marks.press(what).timeMs;
        }),
      );
    }
    this.#onPress("connect", () => this.#connect());
    this.#onPress("save", () => this.#save());
    addEventListener("storage", () => this.#show());
    document.addEventListener("visibilitychange", () => this.#sendWaiting());
    setInterval(() => this.#sendWaiting(), RETRY_MS);
    this.#show();
    view.element("app").hidden = false;
  }

  /** @param {string} id @param {() => Promise<void>} job is started once, however many the taps */
  #onPress(id, job) {
    let endedMs = Number.NEGATIVE_INFINITY;
    view.element(id).addEventListener("click", async () => {
      if (this.#pressed || performance.now() - endedMs < SAME_PRESS_MS) return;
      this.#setPressed(true);
      await job();
      endedMs = performance.now();
      this.#setPressed(false);
      this.#show();
    });
  }

  /** @param {boolean} pressed */
  #setPressed(pressed) {
    this.#pressed = pressed;
    for (const id of ["connect", "save"]) view.enable(view.element(id), !pressed);
  }

  /** @param {() => void} change to the marks */
  #edit(change) {
    try {
      change();
      view.say("problem", "");
    } catch (error) {
      view.say("problem", text(reasonOf(error)));
      view.element("problem").scrollIntoView();
    }
    void this.#sendWaiting();
  }

  #show() {
    /** @type {import("./view.js").Actions} */
    const actions = {
      undo: (mark) => this.#edit(() => this.#marks.undo(mark.id)),
      putBack: (mark) => this.#edit(() => this.#marks.putBack(mark)),
    };
    const recent = this.#marks.recent();
    view.showLatest(recent.find((mark) => mark.timeMs === this.#shownMs) ?? recent[0], actions);
    view.showPressed(this.#marks.justPressed());
    view.showRecent(recent, actions);
    const count = this.#marks.waiting().length;
    view.say("waiting", count ? text("waiting", { count }) : "");
  }

  /** Sends waiting marks without being asked, while the belt is known and the page is in view. */
  async #sendWaiting() {
    this.#show();
    const busy = this.#sending || this.#pressed || document.hidden;
    if (busy || !this.#visits.knowsBelt || !this.#marks.waiting().length) return;
    this.#sending = true;
    try {
      await this.#visits.run((belt) => this.#check(belt));
    } catch (error) {
      if (!this.#pressed) view.say("link", text(reasonOf(error)));
    }
    this.#sending = false;
    this.#show();
  }

  /** Shows the belt's status, and gives it the waiting marks. @param {Belt} belt */
  async #check(belt) {
    const { info, phoneMs } = await belt.info();
    view.showStatus(info, await belt.wornToday());
    await this.#marks.deliver(info.end, (mark) => belt.addMark(mark));
    view.say("link", text("connected", { time: timeText(phoneMs) }));
    this.#show();
  }

  async #connect() {
    try {
      await this.#visits.find();
      view.say("link", text("connecting"));
      await this.#visits.run((belt) => this.#check(belt));
    } catch (error) {
      view.say("link", text(reasonOf(error)));
    }
  }

  async #save() {
    let awake;
    try {
      await this.#visits.find();
      view.say("saved", text("saving"));
      awake = await navigator.wakeLock?.request().catch(() => undefined);
      const file = await this.#visits.run(async (belt) => {
        // A belt that is too full to take the marks still has a diary to save.
        await this.#check(belt).catch((error) => {
          if (reasonOf(error) !== "belt_full") throw error;
          view.say("link", text("belt_full"));
        });
        return this.#copy.fetch(belt, view.showProgress);
      });
      view.handOver(file);
    } catch (error) {
      const reason = reasonOf(error);
      view.say("saved", text(reason === "out_of_range" ? "save_stopped" : reason));
    }
    await awake?.release();
  }
}
