/* The thresholds of the ON/OFF paper's Eq. 1, 2, 6 and 9. Their values come from the model file. */
#ifndef BL_THRESHOLDS_H
#define BL_THRESHOLDS_H

#include <stdint.h>

typedef struct {
    uint32_t posture_q16;         /* from this posture sum up, a window is not judged */
    uint32_t walk_q16;            /* nor from this walk sum up */
    uint32_t dyskinesia_q16;      /* above this dyskinesia sum, it says yes */
    uint16_t judged_permille;     /* a minute needs more than this share of 37.5 windows judged */
    uint16_t dyskinetic_permille; /* and says yes if more than this share of those do */
    uint16_t fluency_sd_q8;       /* a minute's fluency counts below this deviation */
    uint16_t margin_q8;           /* the hysteresis either side of the bradykinesia threshold */
    uint16_t moving_q6;           /* the rest spectrum's movement threshold, m/s^3 */
    uint16_t reserved;
} bl_thresholds;

#endif
