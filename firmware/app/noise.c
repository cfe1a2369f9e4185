/* The static functions are those of the specification's sections 4.3 and 5.2, under its names. */
#include "noise.h"

#include <monocypher.h>
#include <stddef.h>

#define BLOCK_BYTES 128U /* of BLAKE2b */
#define NONCE_BYTES 12U

enum { INNER_PAD = 0x36, OUTER_PAD = 0x5C };

static const uint8_t protocol_name[] = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2b";

static void copy(uint8_t *to, const uint8_t *from, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

/* One of HMAC's two passes (RFC 2104). Every key here is one hash long. */
static void hash_with_pad(uint8_t *out, const uint8_t *key, uint8_t pad, const uint8_t *data,
                          uint32_t count) {
    crypto_blake2b_ctx context;
    crypto_blake2b_init(&context, BL_NOISE_HASH_BYTES);
    for (uint32_t i = 0; i < BLOCK_BYTES; i++) {
        const uint8_t byte = (uint8_t)((i < BL_NOISE_HASH_BYTES ? key[i] : 0U) ^ pad);
        crypto_blake2b_update(&context, &byte, 1);
    }
    crypto_blake2b_update(&context, data, count);
    crypto_blake2b_final(&context, out);
}

/* `out` may be `data`, but not `key`. */
static void hmac(uint8_t *out, const uint8_t *key, const uint8_t *data, uint32_t count) {
    hash_with_pad(out, key, INNER_PAD, data, count);
    hash_with_pad(out, key, OUTER_PAD, out, BL_NOISE_HASH_BYTES);
}

/* The first output replaces the chaining key. The last, cut to length, becomes the cipher's key.
 * With `middle` there are three outputs, and it gets the second. */
static void hkdf(bl_handshake *handshake, const uint8_t *input, uint32_t count, uint8_t *middle) {
    uint8_t key[BL_NOISE_HASH_BYTES];
    uint8_t output[BL_NOISE_HASH_BYTES + 1U] = {
        1}; /* the last output, then the next one's number */
    hmac(key, handshake->chaining_key, input, count);
    hmac(output, key, output, 1);
    copy(handshake->chaining_key, output, BL_NOISE_HASH_BYTES);
    output[BL_NOISE_HASH_BYTES] = 2;
    hmac(output, key, output, sizeof output);
    if (middle != NULL) {
        copy(middle, output, BL_NOISE_HASH_BYTES);
        output[BL_NOISE_HASH_BYTES] = 3;
        hmac(output, key, output, sizeof output);
    }
    copy(handshake->cipher.key, output, BL_NOISE_KEY_BYTES);
    handshake->cipher.nonce = 0;
    crypto_wipe(key, sizeof key);
    crypto_wipe(output, sizeof output);
}

static void mix_hash(bl_handshake *handshake, const uint8_t *data, uint32_t count) {
    crypto_blake2b_ctx context;
    crypto_blake2b_init(&context, BL_NOISE_HASH_BYTES);
    crypto_blake2b_update(&context, handshake->hash, BL_NOISE_HASH_BYTES);
    crypto_blake2b_update(&context, data, count);
    crypto_blake2b_final(&context, handshake->hash);
}

static void mix_key(bl_handshake *handshake, const uint8_t *input) {
    hkdf(handshake, input, BL_NOISE_KEY_BYTES, NULL);
}

static void mix_key_and_hash(bl_handshake *handshake, const uint8_t *input) {
    uint8_t middle[BL_NOISE_HASH_BYTES];
    hkdf(handshake, input, BL_NOISE_KEY_BYTES, middle);
    mix_hash(handshake, middle, sizeof middle);
    crypto_wipe(middle, sizeof middle);
}

/* Monocypher changes a context's key after each message, so every message gets a fresh context. */
static void start_aead(crypto_aead_ctx *context, const uint8_t *key, uint64_t nonce) {
    uint8_t bytes[NONCE_BYTES] = {0};
    for (uint32_t i = NONCE_BYTES - sizeof nonce; i < NONCE_BYTES; i++, nonce >>= 8U) {
        bytes[i] = (uint8_t)nonce;
    }
    crypto_aead_init_ietf(context, key, bytes);
}

/* `hash` is the associated data, which only a handshake has. */
static void encrypt_with_ad(bl_cipher *cipher, const uint8_t *hash, const uint8_t *plain,
                            uint32_t count, uint8_t *sealed) {
    crypto_aead_ctx context;
    start_aead(&context, cipher->key, cipher->nonce++);
    crypto_aead_write(&context, sealed, &sealed[count], hash,
                      hash != NULL ? BL_NOISE_HASH_BYTES : 0, plain, count);
    crypto_wipe(&context, sizeof context);
}

static bool decrypt_with_ad(bl_cipher *cipher, uint64_t nonce, const uint8_t *hash,
                            const uint8_t *sealed, uint32_t count, uint8_t *plain) {
    if (count < BL_NOISE_MAC_BYTES || nonce < cipher->nonce || nonce == UINT64_MAX) {
        return false;
    }
    count -= BL_NOISE_MAC_BYTES;
    crypto_aead_ctx context;
    start_aead(&context, cipher->key, nonce);
    const int mismatch = crypto_aead_read(&context, plain, &sealed[count], hash,
                                          hash != NULL ? BL_NOISE_HASH_BYTES : 0, sealed, count);
    crypto_wipe(&context, sizeof context);
    if (mismatch == 0) {
        cipher->nonce = nonce + 1U;
    }
    return mismatch == 0;
}

/* The token `e`, which with a pre-shared key also goes into the chaining key. */
static void mix_ephemeral(bl_handshake *handshake, const uint8_t *public_key) {
    mix_hash(handshake, public_key, BL_NOISE_KEY_BYTES);
    mix_key(handshake, public_key);
}

static void write_ephemeral(bl_handshake *handshake, const uint8_t *secret, uint8_t *message) {
    crypto_x25519_public_key(message, secret);
    mix_ephemeral(handshake, message);
}

static bool read_ephemeral(bl_handshake *handshake, const uint8_t *message, uint32_t count) {
    if (count < BL_NOISE_MESSAGE_BYTES) {
        return false;
    }
    copy(handshake->remote, message, BL_NOISE_KEY_BYTES);
    mix_ephemeral(handshake, message);
    return true;
}

/* The token `ee`. */
static void mix_shared_secret(bl_handshake *handshake, const uint8_t *secret) {
    uint8_t shared[BL_NOISE_KEY_BYTES];
    crypto_x25519(shared, secret, handshake->remote);
    mix_key(handshake, shared);
    crypto_wipe(shared, sizeof shared);
}

static void encrypt_and_hash(bl_handshake *handshake, const uint8_t *payload, uint32_t count,
                             uint8_t *message) {
    uint8_t *sealed = &message[BL_NOISE_KEY_BYTES];
    encrypt_with_ad(&handshake->cipher, handshake->hash, payload, count, sealed);
    mix_hash(handshake, sealed, count + BL_NOISE_MAC_BYTES);
}

static bool decrypt_and_hash(bl_handshake *handshake, const uint8_t *message, uint32_t count,
                             uint8_t *payload) {
    const uint8_t *sealed = &message[BL_NOISE_KEY_BYTES];
    count -= BL_NOISE_KEY_BYTES;
    if (!decrypt_with_ad(&handshake->cipher, 0, handshake->hash, sealed, count, payload)) {
        return false;
    }
    mix_hash(handshake, sealed, count);
    return true;
}

void bl_noise_begin(bl_handshake *handshake, const uint8_t *psk, const uint8_t *prologue,
                    uint32_t prologue_bytes) {
    crypto_wipe(handshake, sizeof *handshake);
    copy(handshake->hash, protocol_name, sizeof protocol_name - 1U);
    copy(handshake->chaining_key, handshake->hash, BL_NOISE_HASH_BYTES);
    mix_hash(handshake, prologue, prologue_bytes);
    mix_key_and_hash(handshake, psk);
}

void bl_noise_write_first(bl_handshake *handshake, const uint8_t *secret, const uint8_t *payload,
                          uint32_t payload_bytes, uint8_t *message) {
    write_ephemeral(handshake, secret, message);
    encrypt_and_hash(handshake, payload, payload_bytes, message);
}

bool bl_noise_read_first(bl_handshake *handshake, const uint8_t *message, uint32_t message_bytes,
                         uint8_t *payload) {
    return read_ephemeral(handshake, message, message_bytes) &&
           decrypt_and_hash(handshake, message, message_bytes, payload);
}

void bl_noise_write_second(bl_handshake *handshake, const uint8_t *secret, const uint8_t *payload,
                           uint32_t payload_bytes, uint8_t *message) {
    write_ephemeral(handshake, secret, message);
    mix_shared_secret(handshake, secret);
    encrypt_and_hash(handshake, payload, payload_bytes, message);
}

bool bl_noise_read_second(bl_handshake *handshake, const uint8_t *secret, const uint8_t *message,
                          uint32_t message_bytes, uint8_t *payload) {
    if (!read_ephemeral(handshake, message, message_bytes)) {
        return false;
    }
    mix_shared_secret(handshake, secret);
    return decrypt_and_hash(handshake, message, message_bytes, payload);
}

void bl_noise_split(bl_handshake *handshake, bl_cipher *to_responder, bl_cipher *to_initiator) {
    hkdf(handshake, NULL, 0, NULL);
    copy(to_responder->key, handshake->chaining_key, BL_NOISE_KEY_BYTES);
    copy(to_initiator->key, handshake->cipher.key, BL_NOISE_KEY_BYTES);
    to_responder->nonce = 0;
    to_initiator->nonce = 0;
    crypto_wipe(handshake, sizeof *handshake);
}

void bl_noise_seal(bl_cipher *cipher, uint8_t *text, uint32_t count) {
    encrypt_with_ad(cipher, NULL, text, count, text);
}

bool bl_noise_open(bl_cipher *cipher, uint64_t nonce, uint8_t *text, uint32_t count) {
    return decrypt_with_ad(cipher, nonce, NULL, text, count, text);
}

void bl_noise_derive(uint8_t *out, const uint8_t *key, const char *label, const uint8_t *data,
                     uint32_t count) {
    crypto_blake2b_ctx context;
    crypto_blake2b_keyed_init(&context, BL_NOISE_KEY_BYTES, key, BL_NOISE_KEY_BYTES);
    for (; *label != '\0'; label++) {
        crypto_blake2b_update(&context, (const uint8_t *)label, 1);
    }
    crypto_blake2b_update(&context, data, count);
    crypto_blake2b_final(&context, out);
}

void bl_noise_wipe(void *secret, uint32_t count) {
    crypto_wipe(secret, count);
}
