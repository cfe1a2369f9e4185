#include "pace.h"

#define DEAD_BAND_NS 40000000
#define HORIZON_NS 30000000000LL
#define BASELINE_NS 1200000000000LL

static uint32_t within_a_tenth(int64_t period_ns, uint32_t nominal_ns) {
    const uint32_t least_ns = nominal_ns - nominal_ns / 10U;
    const uint32_t most_ns = nominal_ns + nominal_ns / 10U;
    return period_ns < least_ns ? least_ns : (period_ns > most_ns ? most_ns : (uint32_t)period_ns);
}

void bl_pace_start(bl_pace *pace, int64_t first_ns, uint32_t period_ns) {
    pace->anchor_ns = first_ns;
    pace->stamp_ns = first_ns;
    pace->samples = 0;
    pace->nominal_ns = period_ns;
    pace->measured_ns = period_ns;
    pace->steering = false;
}

uint32_t bl_pace_stamp(bl_pace *pace, int64_t next_ns, int32_t late_ns) {
    const int64_t baseline_ns = next_ns - pace->anchor_ns;
    if (pace->samples > 0U && baseline_ns > 0) {
        const uint64_t period_ns = (uint64_t)baseline_ns / pace->samples;
        pace->measured_ns = within_a_tenth((int64_t)period_ns, pace->nominal_ns);
    }
    /* Dropping the older half of a long baseline lets the rate follow the temperature. */
    if (baseline_ns > BASELINE_NS) {
        pace->anchor_ns += (int64_t)(pace->samples / 2U * pace->measured_ns);
        pace->samples -= pace->samples / 2U;
    }
    /* Correcting the error faster than the stamps come would overshoot. */
    const int64_t wait_ns = 2 * (next_ns - pace->stamp_ns);
    const uint64_t horizon_ns = (uint64_t)(wait_ns > HORIZON_NS ? wait_ns : HORIZON_NS);
    const uint32_t error_ns = (uint32_t)(late_ns < 0 ? -late_ns : late_ns);
    const int64_t slew_ns = (int64_t)((uint64_t)error_ns * pace->measured_ns / horizon_ns);
    pace->stamp_ns = next_ns;
    pace->steering = pace->steering || error_ns > DEAD_BAND_NS;
    if (!pace->steering) {
        return pace->nominal_ns;
    }
    return within_a_tenth(pace->measured_ns + (late_ns < 0 ? -slew_ns : slew_ns), pace->nominal_ns);
}
