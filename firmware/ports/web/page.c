/* The initiator's side of the belt's Noise, compiled to WebAssembly for the wearer's page.
 *
 * One instance holds one session. The page passes bytes through `buffer`, and supplies the random
 * secret. Its side of these calls is host/beltline/companion/page/noise.js.
 */
#include "noise.h"

#include <stddef.h>

#ifdef __wasm__
#define EXPORT(name) __attribute__((export_name(#name)))
#else
#define EXPORT(name)
#endif

#define BUFFER_BYTES 2048U /* more than the page's parser lets a frame have */

static uint8_t buffer[BUFFER_BYTES];
static uint8_t secret[BL_NOISE_KEY_BYTES];
static bl_handshake handshake;
static bl_cipher sending;
static bl_cipher receiving;

EXPORT(buffer) uint8_t *bl_page_buffer(void) {
    return buffer;
}

/* Takes a key, then `count` bytes of label and data. Leaves the derived key. */
EXPORT(derive) void bl_page_derive(uint32_t count) {
    bl_noise_derive(buffer, buffer, "", &buffer[BL_NOISE_KEY_BYTES], count);
}

/* Takes the ephemeral secret, the pre-shared key and the prologue. Leaves the first message. */
EXPORT(write_first) void bl_page_write_first(uint32_t prologue_bytes) {
    const uint8_t *psk = &buffer[sizeof secret];
    for (uint32_t i = 0; i < sizeof secret; i++) {
        secret[i] = buffer[i];
    }
    bl_noise_begin(&handshake, psk, &psk[BL_NOISE_KEY_BYTES], prologue_bytes);
    bl_noise_write_first(&handshake, secret, NULL, 0, buffer);
}

/* Takes the second message. If it is authentic, the session has begun. */
EXPORT(read_second) bool bl_page_read_second(void) {
    const bool authentic =
        bl_noise_read_second(&handshake, secret, buffer, BL_NOISE_MESSAGE_BYTES, NULL);
    bl_noise_wipe(secret, sizeof secret);
    if (authentic) {
        bl_noise_split(&handshake, &sending, &receiving);
    }
    return authentic;
}

/* Seals in place. Returns the frame's tag, which is the low 16 bits of the nonce. */
EXPORT(seal) uint16_t bl_page_seal(uint32_t count) {
    const uint16_t tag = (uint16_t)sending.nonce;
    bl_noise_seal(&sending, buffer, count);
    return tag;
}

/* Opens in place, with the first nonce not yet seen whose low 16 bits are `tag`. */
EXPORT(open) bool bl_page_open(uint16_t tag, uint32_t count) {
    const uint16_t skipped = (uint16_t)(tag - receiving.nonce);
    return bl_noise_open(&receiving, receiving.nonce + skipped, buffer, count);
}
