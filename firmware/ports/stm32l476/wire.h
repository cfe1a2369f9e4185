/* The serial link, at 115,200 baud, 8N1.
 *
 * A UART cannot receive in Stop 2. After ten quiet seconds it is turned off, and an edge on its
 * receive pin turns it on again; the byte that made the edge is lost.
 */
#ifndef BL_WIRE_H
#define BL_WIRE_H

#include "inbox.h"

extern bl_inbox bl_wire_inbox;

void bl_wire_start(void);
/* Call once a second. */
void bl_wire_tick(void);
/* While it is, the processor must stay out of Stop 2. */
bool bl_wire_is_awake(void);

/* Queues bytes, sleeping while there is no room. False if the UART is stuck. */
bool bl_wire_send(const uint8_t *bytes, uint32_t count);

void bl_wire_handler(void);
void bl_wire_edge_handler(void);

#endif
