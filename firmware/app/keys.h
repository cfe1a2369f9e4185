/* The study key, in a ring of its own after the store, so that a saved store never holds it. */
#ifndef BL_KEYS_H
#define BL_KEYS_H

#include "ring.h"
#include "schema.h"

typedef struct {
    bl_ring ring;
    bl_key_slot newest;
    bool present;
} bl_keys;

/* Reads the BL_KEY_PAGES pages from `first_page`, and finishes a change that was cut short. */
void bl_keys_open(bl_keys *keys, bl_port *port, uint32_t first_page);
/* Replaces the key. After a failure or a power cut the belt has the old key or the new one. */
bool bl_keys_save(bl_keys *keys, const uint8_t *key);
/* Whether the belt has this key. It takes the same time wherever they differ. */
bool bl_keys_match(const bl_keys *keys, const uint8_t *key);

#endif
