/* Noise_NNpsk0_25519_ChaChaPoly_BLAKE2b, from revision 34 of the Noise specification, on
 * Monocypher.
 *
 *     -> psk, e
 *     <- e, ee
 *
 * The belt is the responder. The initiator's half serves the wearer's page and the fuzzer. Nothing
 * here knows of ports or frames: the caller supplies each ephemeral `secret`, which must be random
 * and used once, and wipes it afterwards.
 */
#ifndef BL_NOISE_H
#define BL_NOISE_H

#include <stdbool.h>
#include <stdint.h>

#define BL_NOISE_KEY_BYTES 32U
#define BL_NOISE_MAC_BYTES 16U
#define BL_NOISE_HASH_BYTES 64U
/* A handshake message is this much longer than its payload. */
#define BL_NOISE_MESSAGE_BYTES (BL_NOISE_KEY_BYTES + BL_NOISE_MAC_BYTES)

/* One direction of a session. */
typedef struct {
    uint8_t key[BL_NOISE_KEY_BYTES];
    uint64_t nonce; /* the next to use, or the lowest still to be accepted */
} bl_cipher;

typedef struct {
    uint8_t chaining_key[BL_NOISE_HASH_BYTES];
    uint8_t hash[BL_NOISE_HASH_BYTES];
    uint8_t remote[BL_NOISE_KEY_BYTES]; /* the other side's ephemeral public key */
    bl_cipher cipher;
} bl_handshake;

/* Both sides start with this. */
void bl_noise_begin(bl_handshake *handshake, const uint8_t *psk, const uint8_t *prologue,
                    uint32_t prologue_bytes);

/* A writer fills `message` with BL_NOISE_MESSAGE_BYTES and then as many as the payload has. A
 * reader is given that whole length, and returns false if the message is not authentic; the
 * handshake is then spoilt. An empty payload may be NULL. bl_noise_read_first does no curve
 * arithmetic. */
void bl_noise_write_first(bl_handshake *handshake, const uint8_t *secret, const uint8_t *payload,
                          uint32_t payload_bytes, uint8_t *message);
bool bl_noise_read_first(bl_handshake *handshake, const uint8_t *message, uint32_t message_bytes,
                         uint8_t *payload);
void bl_noise_write_second(bl_handshake *handshake, const uint8_t *secret, const uint8_t *payload,
                           uint32_t payload_bytes, uint8_t *message);
bool bl_noise_read_second(bl_handshake *handshake, const uint8_t *secret, const uint8_t *message,
                          uint32_t message_bytes, uint8_t *payload);
/* Gives the session's two ciphers, and wipes the handshake. */
void bl_noise_split(bl_handshake *handshake, bl_cipher *to_responder, bl_cipher *to_initiator);

/* Encrypts `count` bytes in place with the next nonce, and appends BL_NOISE_MAC_BYTES. */
void bl_noise_seal(bl_cipher *cipher, uint8_t *text, uint32_t count);
/* Decrypts in place; `count` includes the MAC. Nonces may skip, as when a message is lost, but
 * never go back. False, with nothing changed, for an old nonce or a message that is not authentic.
 */
bool bl_noise_open(bl_cipher *cipher, uint64_t nonce, uint8_t *text, uint32_t count);

/* A key for one purpose: BLAKE2b-256, keyed with `key`, of `label` and `data`. `out` may be `key`.
 */
void bl_noise_derive(uint8_t *out, const uint8_t *key, const char *label, const uint8_t *data,
                     uint32_t count);
/* Zeroes a secret in a way that the compiler cannot leave out. */
void bl_noise_wipe(void *secret, uint32_t count);

#endif
