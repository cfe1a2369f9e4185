/* Walking bouts, and the sums that give stride length and speed in the shorter and the longer ones.
 *
 * The classes are Mobilise-D's: over 10 s and up to 30 s, and over 30 s. A break of more than 3 s
 * ends a bout. A bout's strides wait here until its class is known, and count in that minute.
 * Nothing here depends on the wearer's height, which a host applies.
 */
#ifndef BL_BOUTS_H
#define BL_BOUTS_H

#include <stdbool.h>

#include "events.h"

#define BL_EDGE_STRIDES 2U /* dropped at each end of a walk: ON/OFF paper, Eq. 5 */

typedef struct {
    uint32_t strides;
    uint32_t roots; /* of their excursions in micrometres */
    uint32_t samples;
    uint32_t sample_squares;
} bl_bout_sums;

/* A minute's strides, by class. */
typedef struct {
    bl_bout_sums shorter;
    bl_bout_sums longer;
} bl_bout_tally;

/* The bout that is under way, in samples of the run. All zeros if there is none. */
typedef struct {
    bl_bout_sums waiting;
    int64_t first;   /* with the strides that were dropped at its start */
    int64_t end;     /* of its newest stride */
    uint32_t length; /* of that stride */
    bool longer;
} bl_bout;

/* Adds a stride that begins at sample `first` and is `length` samples long. */
void bl_bouts_stride(bl_bout *bout, bl_bout_tally *tally, int64_t first, uint32_t length,
                     uint32_t excursion_um);

/* Ends the bout if, `now` samples into the run, no stride can still come that would continue it. */
void bl_bouts_expire(bl_bout *bout, bl_bout_tally *tally, int64_t now);

/* Fills the bout fields of a minute's gait. False if neither class has a stride. */
bool bl_bouts_close(bl_gait_minute *gait, const bl_bout_tally *tally);

#endif
