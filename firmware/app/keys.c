#include "keys.h"

#define SLOT_BYTES (BL_KEY_SLOT_BYTES + BL_CRC_BYTES)

_Static_assert(SLOT_BYTES % BL_CELL_BYTES == 0, "a slot is whole cells");

bool bl_keys_match(const bl_keys *keys, const uint8_t *key) {
    uint32_t difference = 0;
    for (uint32_t i = 0; i < sizeof keys->newest.key; i++) {
        difference |= (uint32_t)(keys->newest.key[i] ^ key[i]);
    }
    return keys->present && difference == 0;
}

static bool append(bl_keys *keys, const uint8_t *key) {
    uint8_t slot[SLOT_BYTES];
    bl_key_slot fields = {.version = BL_KEY_VERSION};
    bl_copy_bytes(fields.key, key, sizeof fields.key);
    bl_encode(&bl_key_slot_layout, &fields, slot);
    if (!bl_ring_append(&keys->ring, slot, keys->present ? keys->newest.number : keys->ring.end)) {
        return false;
    }
    bl_decode(&bl_key_slot_layout, slot, &keys->newest);
    keys->present = true;
    return true;
}

/* Two copies, so that one corrupt slot cannot bring back the previous key. */
bool bl_keys_save(bl_keys *keys, const uint8_t *key) {
    if (!append(keys, key)) {
        return false;
    }
    (void)append(keys, key);
    return true;
}

void bl_keys_open(bl_keys *keys, bl_port *port, uint32_t first_page) {
    uint8_t slot[SLOT_BYTES];
    bl_ring *ring = &keys->ring;
    uint32_t copies = 0;
    keys->present = false;
    (void)bl_ring_open(ring, port, first_page, BL_KEY_PAGES, sizeof slot, 0, slot);
    for (uint32_t end = ring->end; end > bl_ring_first(ring); end--) {
        bl_key_slot found;
        if (!bl_ring_read(ring, end - 1U, slot)) {
            continue;
        }
        bl_decode(&bl_key_slot_layout, slot, &found);
        if (!keys->present) {
            keys->newest = found;
            keys->present = true;
        } else if (!bl_keys_match(keys, found.key)) {
            break;
        }
        copies++;
    }
    /* A lone copy may be one whose write was cut, which reads well today and faults later. */
    if (copies == 1U) {
        (void)bl_keys_save(keys, keys->newest.key);
    }
}
