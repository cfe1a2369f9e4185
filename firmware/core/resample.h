/* Any rate from 25 to 1,000 Hz, to 40 Hz.
 *
 * A polyphase windowed sinc, cut off at half the slower of the two rates and centred on each
 * output, so it adds no delay to the times. A 40 Hz input passes unchanged. The first and last
 * samples of a run are repeated outward.
 */
#ifndef BL_RESAMPLE_H
#define BL_RESAMPLE_H

#include <stdbool.h>
#include <stdint.h>

#define BL_SHORTEST_PERIOD_NS 950000U
#define BL_LONGEST_PERIOD_NS 42000000U
#define BL_RESAMPLE_BANK 1024U
#define BL_RESAMPLE_TAPS 304U
#define BL_RESAMPLE_ROOM (BL_RESAMPLE_TAPS + 48U)

typedef struct {
    int16_t bank_q14[BL_RESAMPLE_BANK]; /* a row of `taps` for each phase */
    int16_t input[3][BL_RESAMPLE_ROOM];
    uint32_t taps;
    uint32_t phases;
    uint32_t period_ns;
    uint32_t phase_ns; /* how far the next output lies past the input at its filter's centre */
    uint32_t first;    /* where that output's filter begins in `input` */
    uint32_t filled;
    uint32_t clipped; /* inputs at the end of the range that outputs have passed; caller clears */
} bl_resampler;

/* Builds the filter for a run. `period_ns` lies between the two limits above. */
void bl_resample_start(bl_resampler *resampler, uint32_t period_ns);

/* Changes the input period from the next output on, by up to a tenth of the first. */
void bl_resample_retime(bl_resampler *resampler, uint32_t period_ns);

/* Takes up to `count` samples, `step` values apart, and returns how many. A step of 0 repeats one.
 * Once bl_resample_pull returns 0, there is room for at least one. */
uint32_t bl_resample_feed(bl_resampler *resampler, const int16_t *xyz, uint32_t step,
                          uint32_t count);

/* Writes up to `most` outputs, and no more than a hop, to each of three rows `stride` apart.
 * Returns how many. */
uint32_t bl_resample_pull(bl_resampler *resampler, int16_t *rows, uint32_t stride, uint32_t most);

/* Whether an output is ready. */
bool bl_resample_ready(const bl_resampler *resampler);

/* How long after the next output the next input lies. */
int64_t bl_resample_lead_ns(const bl_resampler *resampler);

/* Gives the newest sample, and returns how often to repeat it to flush the end of the run. */
uint32_t bl_resample_tail(const bl_resampler *resampler, int16_t xyz[3]);

#endif
