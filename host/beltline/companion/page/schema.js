// Generated from host/beltline/schema/schema.toml by `make generate`. Do not edit.

export const PROTOCOL_VERSION = 1;
export const MAX_FRAME_BYTES = 504;
export const RECORD_BYTES = 36;
export const RECORDS_PER_FRAME = 13;
export const SAVED_VERSION = 1;

export const ERRORS = {
  unknown_message: 1,
  bad_version: 2,
  bad_length: 3,
  bad_value: 4,
  too_long: 5,
  not_downloaded: 6,
  wire_only: 7,
  other_study: 8,
  store_full: 9,
  flash_failed: 10,
  not_testing: 11,
  needs_key: 32,
  wrong_key: 33,
  no_key: 34,
  not_allowed: 35,
};

export const MARKED = {
  dose: 1,
  on: 2,
  off: 3,
  on_dyskinesia: 4,
  asleep: 5,
  undo: 6,
};

export const ROLE = {
  study: 1,
  wearer: 2,
};

/**
 * The start of every frame.
 * @typedef {object} FrameHeadFields
 * @property {number} version The protocol version
 * @property {number} type The message type
 * @property {number} tag Chosen by the host for each request, and repeated in every frame that answers it
 */
/** @type {import("./codec.js").Layout<FrameHeadFields>} */
export const FRAME_HEAD = { type: 0x00, bytes: 4, fields: [
  ["version", "number", 8],
  ["type", "number", 8],
  ["tag", "number", 16],
] };

/**
 * The start of a diary that the wearer's page saved.
 * @typedef {object} SavedHeadFields
 * @property {number} phone_ms UTC by the phone's clock when `info` arrived
 * @property {number} info_bytes The length of the `info` body that follows
 * @property {number} records The count of records after that
 */
/** @type {import("./codec.js").Layout<SavedHeadFields>} */
export const SAVED_HEAD = { type: 0x00, bytes: 12, fields: [
  ["phone_ms", "number", 48],
  ["info_bytes", "number", 16],
  ["records", "number", 32],
] };

/**
 * Begins a secure session. Answered by `welcome`. Never sealed.
 * @typedef {object} HelloFields
 * @property {number} role A `role` value
 * @property {Uint8Array} message Noise's first message
 */
/** @type {import("./codec.js").Layout<HelloFields>} */
export const HELLO = { type: 0x20, bytes: 49, fields: [
  ["role", "number", 8],
  ["message", "bytes", 384],
] };

/**
 * The secure session has begun.
 * @typedef {object} WelcomeFields
 * @property {Uint8Array} message Noise's second message
 */
/** @type {import("./codec.js").Layout<WelcomeFields>} */
export const WELCOME = { type: 0xa0, bytes: 48, fields: [
  ["message", "bytes", 384],
] };

/**
 * Followed by a request's type, tag and body, encrypted, and a 16-byte MAC. Its own tag is the low 16 bits of the nonce.
 * @typedef {{}} SealedRequestFields
 */
/** @type {import("./codec.js").Layout<SealedRequestFields>} */
export const SEALED_REQUEST = { type: 0x21, bytes: 0, fields: [
] };

/**
 * As `sealed_request`, for everything that the belt sends within a session.
 * @typedef {{}} SealedAnswerFields
 */
/** @type {import("./codec.js").Layout<SealedAnswerFields>} */
export const SEALED_ANSWER = { type: 0xa1, bytes: 0, fields: [
] };

/**
 * The request was refused.
 * @typedef {object} ErrorFields
 * @property {number} code An `error` value
 */
/** @type {import("./codec.js").Layout<ErrorFields>} */
export const ERROR = { type: 0x81, bytes: 1, fields: [
  ["code", "number", 8],
] };

/**
 * Answered by `info`.
 * @typedef {{}} GetInfoFields
 */
/** @type {import("./codec.js").Layout<GetInfoFields>} */
export const GET_INFO = { type: 0x01, bytes: 0, fields: [
] };

/**
 * Identity and status.
 * @typedef {object} InfoFields
 * @property {number} serial Shown as eight hex digits
 * @property {number} board A `board` value
 * @property {Uint8Array} firmware Major, minor, patch
 * @property {number} model The model's hash
 * @property {bigint} study As in `settings`
 * @property {number} clock_ms The belt's clock
 * @property {number} era 0 if the clock is set to UTC
 * @property {number} first The belt holds no record with a lower number
 * @property {number} acknowledged Records below it are safe on a host
 * @property {number} end The next record's number
 * @property {number} room Records that still fit
 * @property {number} period_ns The sensor's measured period; 0 while no samples come
 * @property {number} battery_mv 0 if unknown
 * @property {number} battery_percent Percent of a full charge
 * @property {number} threshold_q8 The fluency threshold in use
 * @property {number} threshold_rule 0 none yet, 1 gap, 2 mode, 3 set
 * @property {number} options `option` bits
 * @property {number} card A `card` value
 * @property {number} full Minutes are being dropped
 * @property {number} has_passkey Pairing is possible
 * @property {number} testing In test mode
 * @property {number} erasing An earlier study's pages are still being wiped
 * @property {number} has_key Bluetooth takes only the secure link
 * @property {number} state Of the last ten minutes: 0 unknown, 1 ON, 2 OFF, 3 intermediate, 4 not worn
 * @property {string} pseudonym The wearer
 * @property {string} zone An IANA name, or an offset as +01:00
 */
/** @type {import("./codec.js").Layout<InfoFields>} */
export const INFO = { type: 0x82, bytes: 129, fields: [
  ["serial", "number", 32],
  ["board", "number", 8],
  ["firmware", "bytes", 24],
  ["model", "number", 32],
  ["study", "bigint", 64],
  ["clock_ms", "number", 48],
  ["era", "number", 16],
  ["first", "number", 32],
  ["acknowledged", "number", 32],
  ["end", "number", 32],
  ["room", "number", 32],
  ["period_ns", "number", 32],
  ["battery_mv", "number", 16],
  ["battery_percent", "number", 8],
  ["threshold_q8", "number", 16],
  ["threshold_rule", "number", 8],
  ["options", "number", 8],
  ["card", "number", 8],
  ["full", "number", 1],
  ["has_passkey", "number", 1],
  ["testing", "number", 1],
  ["erasing", "number", 1],
  ["has_key", "number", 1],
  ["state", "number", 3],
  ["pseudonym", "text", 256],
  ["zone", "text", 320],
] };

/**
 * Answered by `records` frames that cover the range. Another request on the link stops them.
 * @typedef {object} ReadFields
 * @property {bigint} study From `info`
 * @property {number} first The first number wanted
 * @property {number} end One past the last; at most `info.end`
 */
/** @type {import("./codec.js").Layout<ReadFields>} */
export const READ = { type: 0x06, bytes: 16, fields: [
  ["study", "bigint", 64],
  ["first", "number", 32],
  ["end", "number", 32],
] };

/**
 * Followed by every record that the belt holds in the range, 36 bytes each.
 * @typedef {object} RecordsFields
 * @property {number} first The start of the range
 * @property {number} end One past its end
 */
/** @type {import("./codec.js").Layout<RecordsFields>} */
export const RECORDS = { type: 0x83, bytes: 8, fields: [
  ["first", "number", 32],
  ["end", "number", 32],
] };

/**
 * Stores a `mark`, unless the belt holds one with this `id` and `what`.
 * @typedef {object} AddMarkFields
 * @property {bigint} study From `info`
 * @property {number} first `info.end` before the first attempt to send it. The belt looks for it from there
 * @property {number} id Random
 * @property {number} what A `marked` value
 * @property {number} age_ms How long ago it was pressed
 * @property {number} phone_ms When it was pressed, in UTC by the phone's clock
 */
/** @type {import("./codec.js").Layout<AddMarkFields>} */
export const ADD_MARK = { type: 0x30, bytes: 30, fields: [
  ["study", "bigint", 64],
  ["first", "number", 32],
  ["id", "number", 48],
  ["what", "number", 8],
  ["age_ms", "number", 40],
  ["phone_ms", "number", 48],
] };

/**
 * Asks how long the belt was worn since a time in the last day. Answered by `worn`.
 * @typedef {object} GetWornFields
 * @property {number} age_ms How long ago that time was
 * @property {number} phone_ms The same time in UTC, for the minutes before a power loss
 */
/** @type {import("./codec.js").Layout<GetWornFields>} */
export const GET_WORN = { type: 0x31, bytes: 10, fields: [
  ["age_ms", "number", 32],
  ["phone_ms", "number", 48],
] };

/**
 * The time worn.
 * @typedef {object} WornFields
 * @property {number} minutes Stored minutes whose `worn` is 1 and whose time is known
 */
/** @type {import("./codec.js").Layout<WornFields>} */
export const WORN = { type: 0xb0, bytes: 2, fields: [
  ["minutes", "number", 16],
] };
