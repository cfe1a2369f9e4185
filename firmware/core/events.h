/* What the core reports.
 *
 * Times are nanoseconds on the caller's clock, filter delays removed. The structures have no
 * padding, so on a little-endian machine their bytes are their wire form. A `_q16` sum is m/s^2
 * times 65,536, a `_q8` fluency m/s^2 times 256.
 */
#ifndef BL_EVENTS_H
#define BL_EVENTS_H

#include <stdint.h>

#define BL_COUNTS_PER_G 8192
#define BL_TICK_NS 25000000 /* one sample at 40 Hz */
#define BL_SECOND 40        /* samples */
#define BL_PERIOD_MINUTES 10U
#define BL_WINDOW 128
#define BL_HOP 64
#define BL_BINS (BL_WINDOW / 2) /* of a window's spectrum, 0.3125 Hz each */
#define BL_WALK_FEATURES 6

enum { BL_UNKNOWN = 0, BL_NO = 1, BL_YES = 2, BL_BETWEEN = 3 };
enum { BL_POSTURE_UNKNOWN = 0, BL_UPRIGHT = 1, BL_LYING = 2 };
enum { BL_RUNNING = 1, BL_CYCLING = 2, BL_VEHICLE = 3, BL_ACTIVITIES = 4 }; /* or BL_UNKNOWN */
enum { BL_LEFT = 0, BL_RIGHT = 1 };
enum { BL_STILL_DOWN = 0, BL_GOT_UP = 1, BL_NOT_SEEN_UP = 2 };
enum { BL_STATE_UNKNOWN = 0, BL_ON = 1, BL_OFF = 2, BL_INTERMEDIATE = 3, BL_NOT_WORN = 4 };
enum { BL_NO_WALKING = 1, BL_TOO_LITTLE_DATA = 2, BL_STEADY_GAIT = 3 };

typedef enum {
    BL_EVENT_SAMPLES = 0,      /* bl_samples; only with bl_core.trace */
    BL_EVENT_SPECTRUM = 1,     /* bl_amplitudes; only with bl_core.trace */
    BL_EVENT_WINDOW = 2,       /* bl_window */
    BL_EVENT_STEP = 3,         /* bl_step */
    BL_EVENT_WALK = 4,         /* bl_span: `value` is its steps */
    BL_EVENT_STRIDE = 5,       /* bl_span: `value` is its fluency_q8 */
    BL_EVENT_FREEZE_SCORE = 6, /* bl_span of a second: `value` is its score_q8 */
    BL_EVENT_FREEZE_ONSET = 7, /* bl_span so far of an episode, once it counts */
    BL_EVENT_FREEZE = 8,       /* bl_span of a whole episode: `value` is its highest score_q8 */
    BL_EVENT_MINUTE = 9,       /* bl_minute */
    BL_EVENT_PERIOD = 10,      /* bl_period */
    BL_EVENT_GAIT = 11,        /* bl_gait_minute, straight after its bl_minute */
    BL_EVENT_IMPACT = 12,      /* bl_impact */
    BL_EVENT_FALL = 13,        /* bl_fall, twice for each fall */
    BL_EVENT_EXCURSION = 14,   /* bl_span of the stride just reported: `value` is in micrometres */
    BL_EVENT_KINDS = 15
} bl_event_kind;

/* Receives each event. `event` is `size` bytes and lasts only for the call. */
typedef void (*bl_emit)(void *context, bl_event_kind kind, const void *event, uint32_t size);

typedef struct {
    bl_emit emit;
    void *context;
} bl_sink;

/* One hop of the 40 Hz signal, in counts. */
typedef struct {
    int64_t start_ns;
    int16_t axes[3][BL_HOP];
} bl_samples;

/* A window's bins 1 to 64: |X[k]| / 128, added over the axes. */
typedef struct {
    int64_t start_ns;
    uint32_t amplitude_q16[BL_WINDOW / 2];
} bl_amplitudes;

typedef struct {
    int64_t start_ns;
    uint32_t posture_q16;
    uint32_t dyskinesia_q16;
    uint32_t walk_q16;
    uint32_t h1_q16;
    uint32_t h2_q16;
    int32_t walking_score_q12; /* above 0 is walking */
    int16_t features[BL_WALK_FEATURES];
    int16_t up_q14[3]; /* the direction of the window's mean */
    uint8_t walking;
    uint8_t dyskinesia; /* BL_UNKNOWN, BL_NO or BL_YES */
    uint8_t peak_bin;   /* of the rest spectrum */
    uint8_t noisy;
    uint16_t gravity; /* the length of the window's mean, in counts */
} bl_window;

typedef struct {
    int64_t time_ns;
    int32_t side;
    int32_t strength; /* the rise of smoothed vertical acceleration, in counts */
} bl_step;

typedef struct {
    int64_t start_ns;
    uint32_t length_ms;
    int32_t value;
} bl_span;

/* An impact's features. A motion is log2 in q8 of the samples' mean distance from their mean, in
 * counts. The hit is the 0.4 s around the peak. */
enum {
    BL_TILT = 0,           /* the cosine in q14 between the postures before and after */
    BL_LIGHTEST = 1,       /* the lowest level not passed for 0.25 s before the peak, in counts */
    BL_DIP = 2,            /* the same for 0.1 s */
    BL_DESCENT_MOTION = 3, /* from 1 s to 0.2 s before the peak */
    BL_HIT_MOTION = 4,
    BL_HIT_ALONG = 5,       /* the hit's mean along the final vertical, in counts */
    BL_HIT_ACROSS = 6,      /* log2 in q8 of its mean length across that vertical */
    BL_HIT_PULSE = 7,       /* log2 in q8 of its highest mean length over 0.1 s */
    BL_SETTLING_MOTION = 8, /* from 0.2 s to 0.6 s after the peak */
    BL_MOTION_AFTER = 9,    /* from 0.8 s to 2.4 s after it */
    BL_IMPACT_FEATURES = 10
};

/* A peak that could be a fall. */
typedef struct {
    int64_t time_ns;
    int32_t score_q12; /* above 0 is a fall */
    int16_t features[BL_IMPACT_FEATURES];
    int16_t before_q14[3]; /* the direction of gravity from 3.2 s to 1.6 s before */
    int16_t after_q14[3];  /* and from 0.8 s to 2.4 s after */
    uint16_t peak;         /* the length of the acceleration, in counts */
    uint16_t reserved;
} bl_impact;

typedef struct {
    int64_t time_ns;
    uint32_t down_ms;
    uint16_t peak; /* as in bl_impact */
    uint8_t
        outcome; /* BL_STILL_DOWN in the first report, BL_GOT_UP or BL_NOT_SEEN_UP in the last */
    uint8_t reserved;
} bl_fall;

/* One clock minute. Each field saturates at the width given, so a diary can pack it without loss.
 * Steps, strides and frozen seconds count in the minute in which they are confirmed. */
typedef struct {
    uint32_t minute;            /* 26 bits: the caller's clock, in minutes */
    uint16_t samples;           /* 12 bits: at 40 Hz; 2,400 in a whole minute */
    uint16_t fluency_q8;        /* 13 bits: mean over the strides */
    uint16_t fluency_sd_q8;     /* 10 bits */
    uint16_t jerk_mean_q6;      /* 12 bits: m/s^3 times 64 */
    uint16_t jerk_moving_q6;    /* 12 bits */
    uint8_t moving_percent;     /* 7 bits */
    uint8_t pf4_windows;        /* 6 bits: windows whose peak lies above 4 Hz */
    uint8_t windows;            /* 6 bits */
    uint8_t judged_windows;     /* 6 bits */
    uint8_t dyskinetic_windows; /* 6 bits */
    uint8_t steps;              /* 8 bits */
    uint8_t strides;            /* 7 bits */
    uint8_t walking_s;          /* 7 bits */
    uint8_t freezes;            /* 4 bits */
    uint8_t frozen_s;           /* 6 bits */
    uint8_t posture_changes;    /* 4 bits */
    uint8_t clipped;            /* 8 bits: input samples at the end of the range */
    int8_t up[3];               /* 8 bits each: the mean direction of gravity, times 127 */
    int8_t walking_up[3];       /* 8 bits each: the same while walking; zeros without a walk */
    uint8_t worn;               /* 1 bit */
    uint8_t noisy;              /* 1 bit */
    /* The verdicts, which a host may derive again from the measurements above. */
    uint8_t dyskinesia;   /* 2 bits */
    uint8_t bradykinesia; /* 2 bits */
    uint8_t posture;      /* 2 bits */
    uint8_t activity;     /* 2 bits, stored apart; if named, nothing above judges gait or sway */
    uint16_t smoothed_q8; /* smoothed fluency, or 0 if unknown; not worth storing */
} bl_minute;

/* The gait of one clock minute, over every stride that was confirmed in it. A `_log_q8` is 256
 * times the base-2 logarithm. The excursions are the trunk's, from peak to peak, in micrometres. */
typedef struct {
    uint32_t minute;
    uint16_t stride_ms;      /* mean stride time */
    uint16_t fluency_log_q8; /* root mean square of fluency_q8 */
    uint16_t rise_log_q8;    /* vertical excursion with each step: root mean square */
    uint16_t rocking_log_q8; /* vertical excursion with each stride: geometric mean */
    uint16_t surge_log_q8;   /* horizontal excursion with each step: geometric mean */
    int16_t similarity_q8;   /* mean correlation of a stride with the one before */
    uint8_t strides;
    uint8_t reserved[2]; /* zeros */
    uint8_t padding;     /* 0; not stored */
    /* The strides that give the walking speed: those of shorter bouts, and of longer (bouts.h). */
    uint16_t shorter_root;       /* 9 bits: the mean square root of their excursions */
    uint16_t shorter_samples_q2; /* 9 bits: their mean time, in quarters of a sample */
    uint8_t shorter_strides;     /* 7 bits */
    uint8_t shorter_cv_q2;       /* 7 bits: the times' deviation over their mean, percent times 4 */
    uint16_t longer_root;
    uint16_t longer_samples_q2;
    uint8_t longer_strides;
    uint8_t longer_cv_q2;
} bl_gait_minute;

/* Ten clock minutes, before any filling from the neighbours. */
typedef struct {
    uint32_t minute;      /* its first */
    uint8_t state;        /* by the paper's method */
    uint8_t bradykinesia; /* BL_BETWEEN is intermediate */
    uint8_t dyskinesia;
    uint8_t recorded_minutes;
    uint8_t worn_minutes;
    uint8_t gait_state; /* from several measures: see motor.h */
    uint8_t reason;     /* why that is unknown, or 0 */
    uint8_t reserved;
} bl_period;

#endif
