/** Puts marks and the belt's status on the page. It never shows what the belt measured. */

import { text, timeText } from "./texts.js";

/** @typedef {import("./marks.js").Mark} Mark */
/** @typedef {{undo: (mark: Mark) => void, putBack: (mark: Mark) => void}} Actions */

const LOW_BATTERY_PERCENT = 20;

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** Changes a text only if it differs, since a screen reader speaks each change. @param {Element} target @param {string} words */
function write(target, words) {
  if (target.textContent !== words) target.textContent = words;
}

/** @param {string} id @param {string} words */
export function say(id, words) {
  write(element(id), words);
}

/** A button that cannot be used keeps its place and its focus. @param {Element} button @param {boolean} usable */
export function enable(button, usable) {
  button.setAttribute("aria-disabled", String(!usable));
}

/** @param {Element} title @param {Element} state @param {Mark} mark */
function describe(title, state, mark) {
  write(title, text("entry", { what: text(mark.what), time: timeText(mark.timeMs) }));
  title.classList.toggle("undone", mark.undone);
  if (mark.undone) write(state, text("entry_undone"));
  else write(state, text(mark.settled ? "entry_sent" : "entry_waits"));
}

/** Ticks the buttons themselves, since a small screen may show nothing else. @param {Mark[]} marks */
export function showPressed(marks) {
  for (const button of document.querySelectorAll("[data-mark]")) {
    const what = button.getAttribute("data-mark");
    button.classList.toggle(
      "pressed",
      marks.some((mark) => mark.what === what),
    );
  }
}

/** @param {Mark | undefined} mark @param {Actions} actions */
export function showLatest(mark, actions) {
  if (mark) describe(element("latest"), element("latest-state"), mark);
  else say("latest-state", text("nothing_yet"));
  enable(element("undo"), mark?.undone === false);
  element("undo").onclick = () => mark && actions.undo(mark);
}

/** Rows stay the same elements, so that focus stays where it is. @param {Mark[]} marks @param {Actions} actions */
export function showRecent(marks, actions) {
  const list = element("earlier");
  const template = /** @type {HTMLTemplateElement} */ (element("row"));
  for (const [index, mark] of marks.entries()) {
    const id = `mark-${mark.timeMs}`;
    if (!document.getElementById(id)) {
      const fresh = document.importNode(template.content, true);
      fresh.querySelector("strong")?.setAttribute("id", id);
      list.insertBefore(fresh, list.children[index] ?? null);
    }
    const title = element(id);
    const [undo, putBack] = title.closest("li")?.querySelectorAll("button") ?? [];
    if (!title.nextElementSibling || !undo || !putBack) throw new Error("a row is incomplete");
    describe(title, title.nextElementSibling, mark);
    for (const button of [undo, putBack]) button.setAttribute("aria-describedby", id);
    enable(undo, !mark.undone);
    enable(putBack, mark.undone);
    undo.onclick = () => actions.undo(mark);
    putBack.onclick = () => actions.putBack(mark);
  }
}

/** @param {import("./schema.js").InfoFields} info @param {number} wornMinutes */
export function showStatus(info, wornMinutes) {
  const percent = info.battery_percent;
  const battery = percent <= LOW_BATTERY_PERCENT ? "battery_low" : "battery_percent";
  say("battery", text(info.battery_mv ? battery : "unknown", { percent }));
  const recording = info.period_ns && !info.testing ? "recording_yes" : "recording_no";
  say("recording", text(info.full ? "recording_full" : recording));
  say(
    "worn",
    text("worn_time", { hours: Math.floor(wornMinutes / 60), minutes: wornMinutes % 60 }),
  );
  element("status").hidden = false;
  element("time-lost").hidden = info.era === 0;
}

/** @param {number} done @param {number} total */
export function showProgress(done, total) {
  const bar = /** @type {HTMLProgressElement} */ (element("progress"));
  Object.assign(bar, { max: total, value: done, hidden: done >= total });
}

/** Puts a file in the phone's downloads, and offers to send it where the phone can. @param {File} file */
export function handOver(file) {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  say("saved", text("saved", { file: file.name }));
  const files = [file];
  element("share").hidden = !navigator.canShare?.({ files });
  // It fails when the wearer closes the phone's list of apps, which is no fault.
  element("share").onclick = () => navigator.share({ files }).catch(() => {});
}
