/* The belt's application: recorder, diary and protocol.
 *
 * A port owns one `bl_app`, boots it, and then calls in from its main loop, never from an
 * interrupt:
 *
 *     bl_app_boot(&app, port, &bl_default_model, &boot);
 *     bl_app_sensor_start(&app, bl_port_clock_ns(port), period_ns);
 *     for (;;) {
 *         if (a batch is waiting) { bl_app_samples(...) until none is left; bl_app_stamp(...); }
 *         if (bytes came) { bl_app_receive(...); }
 *         if (!bl_app_poll(&app)) { sleep; }
 *     }
 *
 * No call erases more than a few pages. Only test mode sends more than 600 bytes in one call.
 */
#ifndef BL_APP_H
#define BL_APP_H

#include "app_state.h"
#include "port.h"

typedef struct {
    uint32_t serial; /* unique to the chip; shown as eight upper-case hex digits */
    uint32_t
        flash_pages;     /* of the store, at least 9, the same at every boot; BL_KEY_PAGES follow */
    uint32_t detail;     /* logged with the cause: a fault's program counter, else 0 */
    uint8_t cause;       /* BL_CAUSE_* */
    uint8_t board;       /* BL_BOARD_* */
    bool clock_kept;     /* the clock ran on through this reset, whether it was ever set or not */
    const uint8_t *seed; /* BL_NOISE_KEY_BYTES from a true random generator; NULL if it failed */
} bl_boot;

typedef struct {
    uint32_t steps; /* in the open minute */
    bool off_body;  /* the last minute was not worn, nor does the open one look worn */
    bool raw;       /* the samples themselves are wanted, for the card */
} bl_wearing;

/* Starts from whatever the flash holds, and logs the boot. `model` must outlive `app`. */
void bl_app_boot(bl_app *app, bl_port *port, const bl_model *model, const bl_boot *boot);

/* Does a slice of background work. Returns true while there is more; call at least every 30 s. */
bool bl_app_poll(bl_app *app);

/* Writes to the card, which may take seconds. Call once a second, just after emptying the sensor.
 */
void bl_app_card_tick(bl_app *app);

/* Stores the open minute and the tuning before the power goes. Samples may follow after another
 * bl_app_sensor_start. */
void bl_app_shut_down(bl_app *app);

/* The sensor has started, or restarted after a gap: its next sample is taken at `first_ns` on the
 * port's clock, and those after it nominally `period_ns` apart. */
void bl_app_sensor_start(bl_app *app, int64_t first_ns, uint32_t period_ns);
/* `count` samples of x, y, z at BL_COUNTS_PER_G, in any chunking. */
void bl_app_samples(bl_app *app, const int16_t *xyz, uint32_t count);
/* The next sample to be handed over is taken at `next_ns`. Call whenever the sensor has been
 * emptied: this is what measures its true rate. */
void bl_app_stamp(bl_app *app, int64_t next_ns);
/* Samples were lost or have stopped. Those that follow need bl_app_sensor_start. */
void bl_app_sensor_stop(bl_app *app);

/* What the samples so far show, so that a port can save power. */
bl_wearing bl_app_wearing(const bl_app *app);

/* Logs a BL_LOG_* event. A fault that keeps recurring is logged at most every ten minutes. */
void bl_app_log(bl_app *app, uint8_t what, uint32_t value);
/* The gauge's reading, as often as the port likes. Each change of 10% is logged. */
void bl_app_battery(bl_app *app, uint16_t millivolts, uint8_t percent);

/* Opens or closes a link. The wire is open from boot. Open a keyed belt's radio as soon as a peer
 * connects, and another's only once the connection is encrypted with a key from passkey pairing.
 * A closed link's bytes are ignored, and it gets none. */
void bl_app_link(bl_app *app, bl_link link, bool open);
/* Bytes from a link, in any chunking. Answers go out through bl_port_send before it returns. */
void bl_app_receive(bl_app *app, bl_link link, const uint8_t *bytes, uint32_t count);
/* 0 to 999,999; or BL_NO_PASSKEY, with which the radio must not pair. */
uint32_t bl_app_passkey(const bl_app *app);
/* How the radio should appear. Look again after each call of bl_app_poll or bl_app_link. */
const bl_presence *bl_app_presence(const bl_app *app);

#endif
