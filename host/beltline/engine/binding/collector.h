/* A core whose events pile up in memory, kind by kind, so that no call returns to Python. */
#ifndef BL_COLLECTOR_H
#define BL_COLLECTOR_H

#include <stddef.h>

#include "core.h"

typedef struct bl_collector bl_collector;

/* `tuning` is a bl_tuning's bytes, or NULL. Returns NULL if there is no memory. */
bl_collector *bl_collector_new(const bl_model *model, bool trace, const char *tuning);
void bl_collector_free(bl_collector *collector);
bl_core *bl_collector_core(bl_collector *collector);

/* One call into the core, for bl_collector_play. */
enum { BL_CALL_START, BL_CALL_PUSH, BL_CALL_STAMP, BL_CALL_STOP };
typedef struct {
    int64_t kind;
    int64_t time_ns; /* of a start or a stamp */
    int64_t amount;  /* a start's period in nanoseconds, or a push's number of samples */
} bl_call;

/* Makes `count` calls, which are bl_call structures. The pushes take `samples` in turn. */
void bl_collector_play(bl_collector *collector, const void *calls, size_t count,
                       const int16_t **samples);

/* Gives the core the tuning, the smoothing and the flag of a packed `raw_memory`. False, with
 * nothing changed, if those are too short or out of range. */
bool bl_collector_recall(bl_collector *collector, const char *memory, size_t size);

/* Forgets the events so far, and gives their memory back. */
void bl_collector_empty(bl_collector *collector);

/* The events of one kind so far. Valid until the next call into the core. */
const char *bl_collector_bytes(const bl_collector *collector, uint32_t kind);
size_t bl_collector_size(const bl_collector *collector, uint32_t kind);

/* False once an event has been lost for want of memory. */
bool bl_collector_whole(const bl_collector *collector);

#endif
