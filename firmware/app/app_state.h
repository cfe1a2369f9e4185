/* The application's memory. A port allocates it, and leaves its members alone. */
#ifndef BL_APP_STATE_H
#define BL_APP_STATE_H

#include "core.h"
#include "frame.h"
#include "keys.h"
#include "store.h"

#define BL_LOG_KINDS 16U /* the kinds below this can be rate-limited */
#define BL_CAPTURE_BLOCKS 10U
#define BL_NAME_BYTES 10U
#define BL_HELD_MINUTES (BL_PERIOD_MINUTES - 1U) /* one more completes a period */

typedef struct {
    bl_parser parser;
    bl_outlet outlet;
    bl_cipher incoming;
    int64_t refused_ns;  /* when a `hello` last failed, if `refused` */
    uint32_t last_hello; /* its checksum, to detect a doubled frame */
    uint32_t read_next;  /* a download is under way while this is below `read_end` */
    uint32_t read_end;
    uint16_t read_tag;
    uint16_t live_tag;
    uint8_t role; /* the BL_ROLE_* of a secure session; 0 if there is none */
    bool refused;
    bool read_packed;
    bool live;
    bool open;
} bl_session;

typedef struct {
    uint8_t state[BL_NOISE_KEY_BYTES];
    bool seeded;
} bl_random;

/* How the radio should appear. The other members count only if `keyed`. */
typedef struct {
    uint32_t changes;            /* of the name and the address, which change together */
    uint8_t name[BL_NAME_BYTES]; /* to be advertised as upper-case hex digits */
    uint8_t address[6];          /* a static random address, least significant byte first */
    bool keyed;
    bool hidden; /* do not start advertising */
} bl_presence;

typedef struct {
    int64_t since_ns; /* the radio's last connection, disconnection or authentic request */
    int64_t logged_ns;
    int64_t named_ns;
    uint32_t failures;  /* of handshakes, not yet logged */
    uint32_t strangers; /* connections that proved no key, not yet logged */
    uint32_t bytes;     /* since `since_ns` */
    uint8_t hellos;     /* likewise */
    uint8_t strikes;    /* connections in a row that proved no key */
    bool proven;        /* the radio's peer has sent an authentic request */
    bool logged;
    bool named; /* the name fits the present key and study */
} bl_guard;

typedef struct {
    uint32_t quiet_until[BL_LOG_KINDS]; /* the clock in units of 2^30 ns, about a second */
    uint32_t dropped;                   /* records that found the diary full */
    uint16_t era;                       /* 0 while the clock is UTC */
} bl_journal;

typedef struct {
    int64_t next_ns;    /* of the sensor's next sample */
    uint32_t period_ns; /* 0 while the sensor is stopped */
    uint32_t unsaved_minutes;
    uint8_t state; /* the motor state of the last period */
    bool minute_ended;
    bool running; /* the core is in a run of the sensor's samples */
    bool start_logged;
} bl_recorder;

/* Unworn minutes that are not stored yet. See shelf.h. */
typedef struct {
    bl_unworn periods;  /* whole ten-minute periods */
    uint16_t allowance; /* unworn minutes that are still to be stored singly */
    uint8_t held;       /* minutes of the period after those */
    uint8_t minutes[BL_HELD_MINUTES][BL_MINUTE_BYTES];
} bl_shelf;

typedef struct {
    int64_t last_request_ns;
    uint32_t outputs;
    bl_link link;
    uint16_t tag; /* of the last step */
    bool active;
    bool begun; /* `link`, `tag` and `outputs` describe a test, which may have ended */
    bool running;
} bl_test;

typedef struct {
    uint32_t stream;
    uint32_t sequence; /* of the first block held */
    uint32_t sealed;   /* blocks; the open one follows them */
    uint32_t filled;   /* bytes of the open block, or 0 if there is none */
    bool active;
    bool mid_minute;     /* the open minute began before the stream did */
    bool memory_pending; /* bl_capture_memory has yet to log the core's state */
    uint8_t blocks[BL_CAPTURE_BLOCKS][BL_BLOCK_BYTES];
} bl_capture;

typedef struct {
    uint32_t room;      /* blocks left in the card's file; 0 if there is none */
    uint32_t held_s;    /* since the last write */
    uint32_t working_s; /* since the stream began */
    uint32_t wait_s;    /* until the card is tried again */
    uint32_t backoff_s; /* what its next failure adds to that wait */
} bl_card_file;

typedef struct {
    bl_core core; /* the wearer's, or in test mode the host's */
    bl_port *port;
    const bl_model *model;
    bl_store store;
    bl_journal journal;
    bl_recorder recorder;
    bl_shelf shelf;
    bl_test test;
    bl_session sessions[BL_LINKS];
    bl_keys keys;
    bl_random random;
    bl_guard guard;
    bl_presence presence;
    uint32_t serial;
    uint32_t last_dose; /* the checksum of the last mark, to detect a repeated request */
    uint16_t battery_mv;
    uint8_t battery_percent;
    uint8_t logged_percent;
    uint8_t board;
    uint8_t card; /* BL_CARD_* */
    bl_card_file file;
    bl_capture capture;
} bl_app;

#endif
