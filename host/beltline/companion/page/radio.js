/** The belt's stream of bytes, over Web Bluetooth. The demonstration replaces this module. */

import { Trouble } from "./texts.js";

/**
 * @typedef {object} Connection
 * @property {(bytes: import("./codec.js").Bytes) => Promise<void>} write
 * @property {() => void} close
 */

/**
 * A belt that was chosen. `open` fails with a Trouble if it is out of reach or `signal` aborts.
 * @typedef {object} Radio
 * @property {string} name as advertised
 * @property {(heard: (bytes: Uint8Array) => void, lost: () => void, signal: AbortSignal) => Promise<Connection>} open
 */

const SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
const TO_BELT = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
const FROM_BELT = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
const PACKET_BYTES = 20;
/** A belt that is still advertises only every 2.57 s, and a phone misses some packets. */
const CONNECT_MS = 20_000;
const WRITE_MS = 10_000;

/** @returns {import("./texts.js").TextName | null} why this browser cannot reach a belt */
export function whyUnusable() {
  if (!isSecureContext) return "not_secure";
  return navigator.bluetooth ? null : "no_bluetooth";
}

/**
 * Opens the browser's list of belts, which it allows only just after a press.
 * @returns {Promise<Radio>}
 */
export async function choose() {
  const device = await navigator.bluetooth
    .requestDevice({ filters: [{ services: [SERVICE] }] })
    .catch(() => Promise.reject(new Trouble("not_chosen")));
  return {
    name: device.name ?? "",
    open: (heard, lost, signal) => open(device, heard, lost, signal),
  };
}

/**
 * @param {BluetoothDevice} device
 * @param {(bytes: Uint8Array) => void} heard
 * @param {() => void} lost
 * @param {AbortSignal} signal
 * @returns {Promise<Connection>}
 */
async function open(device, heard, lost, signal) {
  const closing = new AbortController();
  const close = () => {
    closing.abort();
    device.gatt?.disconnect();
  };
  const subscribe = async () => {
    const server = await device.gatt?.connect();
    if (!server) throw new Trouble("out_of_range");
    const service = await server.getPrimaryService(SERVICE);
    const toBelt = await service.getCharacteristic(TO_BELT);
    const fromBelt = await service.getCharacteristic(FROM_BELT);
    const notified = () => {
      const { value } = fromBelt;
      if (value) heard(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    };
    fromBelt.addEventListener("characteristicvaluechanged", notified, { signal: closing.signal });
    device.addEventListener("gattserverdisconnected", lost, { signal: closing.signal });
    await fromBelt.startNotifications();
    return toBelt;
  };
  try {
    const toBelt = await within(CONNECT_MS, subscribe(), signal);
    const write = async (/** @type {import("./codec.js").Bytes} */ bytes) => {
      for (let first = 0; first < bytes.length; first += PACKET_BYTES) {
        const packet = bytes.slice(first, first + PACKET_BYTES);
        await within(WRITE_MS, toBelt.writeValueWithResponse(packet), closing.signal);
      }
    };
    return { write, close };
  } catch (error) {
    close();
    throw error;
  }
}

/**
 * Web Bluetooth has no time limits of its own, and may wait for ever for a belt that has gone.
 * @template T
 * @param {number} limitMs
 * @param {Promise<T>} operation
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
function within(limitMs, operation, signal) {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Trouble("out_of_range"));
    const timer = setTimeout(fail, limitMs);
    signal.addEventListener("abort", fail);
    operation.then(resolve, fail).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", fail);
    });
  });
}
