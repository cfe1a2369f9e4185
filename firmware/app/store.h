/* The flash: one ring of settings, of which the newest counts, and one of diary records. */
#ifndef BL_STORE_H
#define BL_STORE_H

#include "ring.h"
#include "schema.h"

#define BL_NO_PASSKEY 0xFFFFFFFFU
/* Reserved slots, so that a full diary can still log that it is full and that the clock was set. */
#define BL_RESERVED_SLOTS 32U

typedef struct {
    bl_settings settings; /* as last saved */
    bl_ring settings_ring;
    bl_ring diary;
    uint32_t pages;
    uint32_t wiped; /* pages from this number up to `settings.first` hold an earlier study */
} bl_store;

/* If the flash holds records of store format 1, as when another tool has written this image over
 * an older one, the store serves them and writes nothing. That ends when they have all been
 * acknowledged, or a study begins. */
void bl_store_open(bl_store *store, bl_port *port, uint32_t pages);

/* Replaces the settings, all or nothing. */
bool bl_store_save(bl_store *store, const bl_settings *settings);
/* Saves the settings of a new study, which makes all earlier records unreadable at once, and
 * erases the earlier settings. The records' pages are erased afterwards, by bl_store_wipe. */
bool bl_store_begin_study(bl_store *store, bl_settings *settings);
/* Erases one page of an earlier study, if there is one. */
void bl_store_wipe(bl_store *store);
static inline bool bl_store_is_wiping(const bl_store *store) {
    /* A study that was carried over from format 1 can begin inside a page. */
    return store->wiped + store->diary.per_page <= store->settings.first;
}

/* No record below this number can be read. */
uint32_t bl_store_first(const bl_store *store);
/* Free slots, the reserved ones included. */
uint32_t bl_store_room(const bl_store *store);
/* Whether any record but an event or a motor state still awaits acknowledgement. */
bool bl_store_holds_unsaved(const bl_store *store);

#endif
