/* Answers requests, and sends a download a frame at a time. docs/protocol.md is the contract. */
#ifndef BL_PROTOCOL_H
#define BL_PROTOCOL_H

#include "app_state.h"

/* Sends the next frame of the link's download, if any. Returns true while more remain. */
bool bl_protocol_poll(bl_app *app, bl_link link);

#endif
