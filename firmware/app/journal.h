/* Makes diary records: stamps them, stores them, and passes them to hosts that listen. */
#ifndef BL_JOURNAL_H
#define BL_JOURNAL_H

#include "app_state.h"

#define BL_NS_PER_MS 1000000

uint64_t bl_journal_now_ms(const bl_app *app);
bool bl_journal_is_full(const bl_app *app);

/* Each returns whether the record is in flash. */
bool bl_journal_add(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body);
bool bl_journal_event(bl_app *app, uint8_t what, uint32_t value, uint32_t detail, uint64_t extra);
/* Passes a record to hosts that listen, without a number, and does not store it. */
void bl_journal_announce(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body);

/* Logs how many records were dropped, once the diary has room again. */
void bl_journal_resume(bl_app *app);

#endif
