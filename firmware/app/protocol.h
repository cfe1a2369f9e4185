/* Answers requests, and sends a download a frame at a time. docs/protocol.md is the contract. */
#ifndef BL_PROTOCOL_H
#define BL_PROTOCOL_H

#include "app_state.h"

/* Implements bl_app_receive. */
void bl_protocol_receive(bl_app *app, bl_link link, const uint8_t *bytes, uint32_t count);
/* Sends the next frame of the link's download, if any. Returns true while more remain. */
bool bl_protocol_poll(bl_app *app, bl_link link);

#endif
