/* The BlueNRG-MS radio as a Nordic UART, with Battery and Device Information services.
 *
 * Every value needs a key from passkey pairing. A `keyed` belt encrypts above the link instead: it
 * has only the UART, open to any peer, under the name and address that it is given. The driver
 * never calls out: what arrives changes `bl_bluenrg`, which the caller reads after each call. A
 * radio that hangs, resets itself or loses events is reset and set up again by bl_bluenrg_poll.
 */
#ifndef BL_BLUENRG_H
#define BL_BLUENRG_H

#include <stdbool.h>
#include <stdint.h>

#include "inbox.h"

#define BL_BLUENRG_PACKET_BYTES 20U
#define BL_BLUENRG_MAX_PASSKEY 999999U
#define BL_BLUENRG_ALIAS_BYTES 10U

typedef enum {
    BL_BLUENRG_HEALTHY = 0,
    BL_BLUENRG_NO_ANSWER = 1,
    BL_BLUENRG_RESET_ITSELF = 2,
    BL_BLUENRG_GARBLED = 3, /* a broken event, lost events, or its own report of an error */
    BL_BLUENRG_REFUSED = 4  /* a command that it should take */
} bl_bluenrg_fault;

/* Texts are at most 20 characters, and outlive the driver. */
typedef struct {
    const char *board;
    const char *version;
    uint32_t serial;
    uint32_t model_hash;
    uint32_t passkey; /* over BL_BLUENRG_MAX_PASSKEY: there is none, and it does not advertise */
    bool silent;      /* do not advertise */
    bool keyed;       /* the passkey is ignored, and these two are used */
    uint8_t alias[BL_BLUENRG_ALIAS_BYTES]; /* the name, which is advertised in hex */
    uint8_t address[6];
} bl_bluenrg_settings;

typedef enum {
    BL_BLUENRG_OFF = 0,
    BL_BLUENRG_IDLE,
    BL_BLUENRG_ADVERTISING,
    BL_BLUENRG_CONNECTED,
    BL_BLUENRG_ENCRYPTED,
    BL_BLUENRG_OPEN /* the peer has written to the UART, which needs pairing; or `keyed` */
} bl_bluenrg_state;

/* Starts as all zeros, and then gets its settings. */
typedef struct {
    /* The caller's to write. A change of settings needs bl_bluenrg_restart. */
    bl_bluenrg_settings settings;
    bool forget_bonds; /* at the next start, which clears it */
    bool hidden;       /* advertising does not start again meanwhile */
    bool slow;         /* advertise every 2.6 s, not every second */
    uint8_t battery_percent;

    /* The caller's to read. */
    bl_inbox inbox;
    bl_bluenrg_state state;
    uint32_t connections; /* tells one connection from the next */

    bl_bluenrg_fault fault;
    uint32_t due_ms; /* of the next start, or of the next check that the radio still answers */
    uint32_t retry_ms;
    uint32_t secure_by_ms; /* when a peer that has not opened the link is next pressed */
    uint16_t connection;
    uint16_t uart_service, uart_rx, uart_tx, battery_service, battery_level;
    uint8_t battery_shown;
    uint8_t owed; /* BL_OWED_* */
    bool advertises_slowly;
    bool booted;
    bool has_room;

    uint16_t awaited_opcode; /* 0 once answered */
    uint8_t answer[5];       /* its status and first results */
    uint16_t event_bytes;
    uint8_t event[36]; /* the start of the event being read: none that matters is longer */
} bl_bluenrg;

/* Drops any connection. The next poll sets the radio up with the present settings. */
void bl_bluenrg_restart(bl_bluenrg *radio);

/* Ends an open connection, once the peer has had time to hear what was last sent. */
void bl_bluenrg_hang_up(bl_bluenrg *radio);

/* Whether a poll is needed now. One is also needed about every second. */
bool bl_bluenrg_has_work(const bl_bluenrg *radio);
/* Handles events and timeouts. Returns the fault that it found and has begun to mend, if any. */
bl_bluenrg_fault bl_bluenrg_poll(bl_bluenrg *radio, uint32_t now_ms);

/* Notifies 1 to BL_BLUENRG_PACKET_BYTES bytes, sleeping while the radio has no room. False if the
 * link is not open, or is still blocked at the uptime `deadline_ms`. */
bool bl_bluenrg_send(bl_bluenrg *radio, const uint8_t *bytes, uint32_t count, uint32_t deadline_ms);

/* Whether the radio is set up and answers a command. */
bool bl_bluenrg_answers(bl_bluenrg *radio);

#endif
