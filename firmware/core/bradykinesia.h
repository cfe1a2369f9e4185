/* Bradykinesia: smoothed fluency against a threshold that tunes itself to the wearer. */
#ifndef BL_BRADYKINESIA_H
#define BL_BRADYKINESIA_H

#include "events.h"
#include "thresholds.h"

#define BL_HISTOGRAM_BINS 26U
#define BL_SMOOTHED_MINUTES 10U

/* What the belt has learnt. Plain bytes, to be saved and restored as they are. */
typedef struct {
    int32_t upright[3];                    /* gravity during the last walk, times 127 */
    uint16_t histogram[BL_HISTOGRAM_BINS]; /* minutes of smoothed fluency, 2 to 15 by 0.5 */
    uint16_t set_q8;                       /* a clinician's threshold, or 0 to self-tune */
    uint16_t reserved;
} bl_tuning;

enum { BL_RULE_NONE = 0, BL_RULE_GAP = 1, BL_RULE_MODE = 2, BL_RULE_SET = 3 };

typedef struct {
    uint16_t value_q8;
    uint16_t rule;
} bl_threshold;

/* All zeros at first. */
typedef struct {
    uint16_t fluency_q8[BL_SMOOTHED_MINUTES]; /* by minute, modulo ten */
    uint16_t weight_q12[BL_SMOOTHED_MINUTES];
    uint32_t minute;
    uint8_t verdict;
} bl_bradykinesia;

bl_threshold bl_threshold_of(const bl_tuning *tuning);

/* Fills the minute's `smoothed_q8` and `bradykinesia`, and adds it to the histogram. */
void bl_bradykinesia_minute(bl_bradykinesia *state, bl_tuning *tuning, bl_minute *minute,
                            const bl_thresholds *thresholds);

#endif
