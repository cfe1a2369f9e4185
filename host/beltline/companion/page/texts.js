/** The words of texts.json, which the page carries in the wearer's language. */

/** @typedef {keyof typeof import("./texts.json")} TextName */

/** @type {Record<TextName, string>} */
const TEXTS = JSON.parse(document.getElementById("texts")?.textContent ?? "{}");

/**
 * @param {TextName} name
 * @param {Record<string, string | number>} values for its {placeholders}
 */
export function text(name, values = {}) {
  return TEXTS[name].replace(/\{(\w+)\}/g, (_, key) => String(values[key]));
}

/** @param {number} timeMs @returns the time of day, with the weekday unless it is today */
export function timeText(timeMs) {
  const time = new Date(timeMs);
  const isToday = time.toDateString() === new Date().toDateString();
  // The phone's own variant of the language decides between 14:30 and 2:30 PM.
  const own = navigator.language.startsWith(TEXTS.language);
  return time.toLocaleTimeString(own ? navigator.language : TEXTS.language, {
    weekday: isToday ? undefined : "long",
    hour: "numeric",
    minute: "2-digit",
  });
}

/** A failure that the wearer can act on. */
export class Trouble extends Error {
  /** @param {TextName} reason the text that explains it */
  constructor(reason) {
    super(reason);
    this.reason = reason;
  }
}

/** @param {unknown} error @returns {TextName} */
export function reasonOf(error) {
  if (error instanceof Trouble) return error.reason;
  console.error(error);
  return "failed";
}
