/** Packs and unpacks the layouts of schema.js. Fields run from the lowest bit of the first byte. */

/**
 * A field's name, the type that holds it here, and its width in bits.
 * @typedef {readonly [string, "number" | "bigint" | "text" | "bytes", number]} Field
 */

/**
 * A struct or a message's body. `values` is never set: it only carries the type of the fields.
 * @template T
 * @typedef {{type: number, bytes: number, fields: readonly Field[], values?: T}} Layout
 */

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @param {Uint8Array} bytes little-endian */
function integerOf(bytes) {
  return bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

/**
 * @param {bigint} integer
 * @param {number} length
 */
function bytesOf(integer, length) {
  return Uint8Array.from({ length }, (_, i) => Number((integer >> BigInt(8 * i)) & 0xffn));
}

/**
 * @template {Record<string, number | bigint | Uint8Array>} T
 * @param {Layout<T>} layout
 * @param {NoInfer<T>} values
 * @throws {RangeError} if a value does not fit its field
 */
export function pack(layout, values) {
  let packed = 0n;
  let shift = 0n;
  for (const [name, , bits] of layout.fields) {
    const value = values[name] ?? 0;
    const integer = value instanceof Uint8Array ? integerOf(value) : BigInt(value);
    if (integer !== BigInt.asUintN(bits, integer)) throw new RangeError(`${name} does not fit`);
    packed |= integer << shift;
    shift += BigInt(bits);
  }
  return bytesOf(packed, layout.bytes);
}

/**
 * Unpacks the start of `bytes`. What follows belongs to the caller, or to a later release.
 * @template T
 * @param {Layout<T>} layout
 * @param {Uint8Array} bytes
 * @returns {T}
 * @throws {RangeError} if there are too few bytes
 */
export function unpack(layout, bytes) {
  if (bytes.length < layout.bytes) throw new RangeError("the message is too short");
  let packed = integerOf(bytes.subarray(0, layout.bytes));
  /** @type {Record<string, unknown>} */
  const values = {};
  for (const [name, form, bits] of layout.fields) {
    const integer = BigInt.asUintN(bits, packed);
    packed >>= BigInt(bits);
    if (form === "number") values[name] = Number(integer);
    else if (form === "bigint") values[name] = integer;
    else if (form === "bytes") values[name] = bytesOf(integer, bits / 8);
    else values[name] = new TextDecoder().decode(bytesOf(integer, bits / 8)).replace(/\0+$/, "");
  }
  return /** @type {T} */ (values);
}

/** @param {readonly Uint8Array[]} parts */
export function join(parts) {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** @param {number} count of random bytes, at most 6 */
export function randomInteger(count) {
  return Number(integerOf(crypto.getRandomValues(new Uint8Array(count))));
}
