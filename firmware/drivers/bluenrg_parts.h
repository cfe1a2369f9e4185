/* What the files of the BlueNRG-MS driver share. */
#ifndef BL_BLUENRG_PARTS_H
#define BL_BLUENRG_PARTS_H

#include "bluenrg.h"

enum { BL_HCI_OK = 0x00, BL_HCI_NO_ROOM = 0x64, BL_HCI_NO_ANSWER = 0xFF };

/* Commands that an event calls for. They wait for the poll, as only one may be under way. */
enum { BL_OWED_SECURITY = 1, BL_OWED_REBOND = 2, BL_OWED_FAST_INTERVAL = 4, BL_OWED_DROP = 8 };

/* Keeps the first fault. No command is sent while there is one. */
static inline void bl_bluenrg_fail(bl_bluenrg *radio, bl_bluenrg_fault fault) {
    if (radio->fault == BL_BLUENRG_HEALTHY) {
        radio->fault = fault;
    }
}

/* bluenrg_hci.c: commands and events over SPI. */

/* Resets the radio, and waits for it to say that it has started. */
void bl_bluenrg_boot(bl_bluenrg *radio);
/* Handles the events that are waiting. */
void bl_bluenrg_receive(bl_bluenrg *radio);
/* Sends a command, handles events until its answer is in `radio->answer`, and returns its status.
 */
uint8_t bl_bluenrg_command(bl_bluenrg *radio, uint16_t opcode, const uint8_t *parameters,
                           uint32_t count);

/* bluenrg_events.c */

/* Acts on one event. `count` bytes of `parameters` came, and those after them read as zero. */
void bl_bluenrg_handle(bl_bluenrg *radio, uint8_t code, const uint8_t *parameters, uint32_t count);

/* bluenrg_profile.c: what the belt looks like over the air. A failure sets `radio->fault`. */

void bl_bluenrg_set_up(bl_bluenrg *radio);
void bl_bluenrg_advertise(bl_bluenrg *radio);
/* Sets a characteristic's value, which notifies a subscriber, and returns the status. */
uint8_t bl_bluenrg_update(bl_bluenrg *radio, uint16_t service, uint16_t characteristic,
                          const uint8_t *value, uint32_t count);

#endif
