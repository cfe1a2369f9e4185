#include "store.h"

/* 60 slots. A save every ten minutes takes 11 years to reach the flash's 10,000 erases. */
#define SETTINGS_PAGES 6U
#define SETTINGS_SLOT_BYTES (BL_SETTINGS_BYTES + BL_CRC_BYTES)

/* The store of format 1 began 16 pages lower, so the image covers the start of its diary. */
#define OLD_FIRST_PAGE (SETTINGS_PAGES - 16U) /* modulo 2^32; the port fails reads below 0 */
#define OLD_DIARY_PAGES 474U
/* Its settings are lost, so eras resume far above any that its records are likely to have. */
#define OLD_ERA 0x8000U

_Static_assert(SETTINGS_SLOT_BYTES % BL_CELL_BYTES == 0, "a slot is whole cells");
_Static_assert(BL_SLOT_BYTES % BL_CELL_BYTES == 0, "a slot is whole cells");

static void open_diary(bl_store *store, uint32_t floor) {
    uint8_t slot[BL_SLOT_BYTES];
    store->wiped = bl_ring_open_paired(&store->diary, store->settings_ring.port, SETTINGS_PAGES,
                                       store->pages - SETTINGS_PAGES, floor, slot);
}

static bool any_page_is_used(const bl_store *store) {
    for (uint32_t page = 0; page < store->pages; page++) {
        uint64_t cell = UINT64_MAX;
        (void)bl_port_flash_read(store->settings_ring.port, page * BL_PAGE_BYTES, &cell);
        if (cell != UINT64_MAX) {
            return true;
        }
    }
    return false;
}

static bool open_old_diary(bl_store *store) {
    uint8_t slot[BL_SLOT_BYTES];
    const uint32_t oldest = bl_ring_open(&store->diary, store->settings_ring.port, OLD_FIRST_PAGE,
                                         OLD_DIARY_PAGES, sizeof slot, 0, slot);
    if (oldest == store->diary.end) {
        return false;
    }
    store->diary.read_only = true;
    store->wiped = store->settings.first = store->settings.acknowledged = oldest;
    store->settings.era = OLD_ERA;
    return true;
}

/* Takes up to 12 s. The newest page goes last, so that numbers go on rising after a power cut. */
static void erase_old_diary(bl_store *store) {
    const bl_ring *old = &store->diary;
    for (uint32_t number = bl_ring_first(old); number < old->end; number += old->per_page) {
        (void)bl_ring_erase(old, number);
    }
    open_diary(store, old->end);
}

/* While the old diary fills the flash, only what a download needs is kept, in RAM. */
static bool keep_unsaved(bl_store *store, const bl_settings *settings) {
    const bool acknowledges = settings->acknowledged > store->settings.acknowledged;
    store->settings.study = settings->study;
    store->settings.era = settings->era;
    store->settings.acknowledged = settings->acknowledged;
    return acknowledges;
}

void bl_store_open(bl_store *store, bl_port *port, uint32_t pages) {
    uint8_t slot[SETTINGS_SLOT_BYTES];
    bl_ring *ring = &store->settings_ring;
    const uint32_t oldest = bl_ring_open(ring, port, 0, SETTINGS_PAGES, sizeof slot, 0, slot);
    store->settings = (bl_settings){.version = BL_STORE_VERSION, .passkey = BL_NO_PASSKEY};
    const uint32_t first = oldest > bl_ring_first(ring) ? oldest : bl_ring_first(ring);
    for (uint32_t end = ring->end; end > first; end--) {
        if (bl_ring_read(ring, end - 1U, slot)) {
            bl_decode(&bl_settings_layout, slot, &store->settings);
            break;
        }
    }
    store->pages = pages;
    if (!(ring->end == 0 && any_page_is_used(store) && open_old_diary(store))) {
        open_diary(store, store->settings.acknowledged);
    }
}

bool bl_store_save(bl_store *store, const bl_settings *settings) {
    if (store->diary.read_only) {
        if (settings->acknowledged < store->diary.end) {
            return keep_unsaved(store, settings);
        }
        erase_old_diary(store);
    }
    uint8_t slot[SETTINGS_SLOT_BYTES];
    bl_encode(&bl_settings_layout, settings, slot);
    if (!bl_ring_append(&store->settings_ring, slot, store->settings.number)) {
        return false;
    }
    bl_decode(&bl_settings_layout, slot, &store->settings);
    return true;
}

bool bl_store_begin_study(bl_store *store, bl_settings *settings) {
    if (store->diary.read_only) {
        erase_old_diary(store);
    }
    /* A fresh page, so that every page that names the last wearer can be erased. */
    bl_ring *ring = &store->settings_ring;
    const uint32_t fresh = bl_ring_page_ceiling(ring, ring->end);
    ring->end = fresh;
    settings->first = bl_ring_page_ceiling(&store->diary, store->diary.end);
    settings->acknowledged = settings->first;
    if (!bl_store_save(store, settings)) {
        return false;
    }
    /* A second copy, so that one corrupt slot cannot bring back the previous wearer's settings. */
    (void)bl_store_save(store, settings);
    store->diary.end = settings->first;
    for (uint32_t number = bl_ring_first(ring); number < fresh; number += ring->per_page) {
        (void)bl_ring_erase(ring, number);
    }
    return true;
}

void bl_store_wipe(bl_store *store) {
    if (store->wiped < bl_ring_first(&store->diary)) {
        store->wiped = bl_ring_first(&store->diary);
    }
    if (bl_store_is_wiping(store)) {
        (void)bl_ring_erase(&store->diary, store->wiped);
        store->wiped += store->diary.per_page;
    }
}

uint32_t bl_store_first(const bl_store *store) {
    const uint32_t held = bl_ring_first(&store->diary);
    return held > store->settings.first ? held : store->settings.first;
}

uint32_t bl_store_room(const bl_store *store) {
    return bl_ring_room(&store->diary, store->settings.acknowledged);
}

bool bl_store_holds_unsaved(const bl_store *store) {
    for (uint32_t number = store->settings.acknowledged; number < store->diary.end; number++) {
        uint8_t slot[BL_SLOT_BYTES];
        bl_record_head head;
        if (bl_ring_read(&store->diary, number, slot)) {
            bl_decode(&bl_record_head_layout, slot, &head);
            if (head.kind != BL_RECORD_EVENT && head.kind != BL_RECORD_MOTOR_STATE) {
                return true;
            }
        }
    }
    return false;
}
