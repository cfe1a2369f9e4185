/* What the application needs from a board.
 *
 * A port defines these functions, and `struct bl_port` if it has state to keep; the application
 * only hands the pointer back. None of them may call into app.h, and each returns in bounded time.
 */
#ifndef BL_PORT_H
#define BL_PORT_H

#include <stdbool.h>
#include <stdint.h>

#define BL_PAGE_BYTES 2048U
#define BL_CELL_BYTES 8U
#define BL_PACKET_BYTES 20U

typedef struct bl_port bl_port;

typedef enum { BL_LINK_WIRE = 0, BL_LINK_RADIO = 1, BL_LINKS = 2 } bl_link;

/* Flash. Offsets count bytes from the start of the diary's area and are multiples of
 * BL_CELL_BYTES. An erased cell reads as all ones, and takes one write. Each call returns false if
 * the hardware reports a fault: for a read that is an ECC error, which the port must survive. */
bool bl_port_flash_read(bl_port *port, uint32_t offset, uint64_t *cell);
bool bl_port_flash_write(bl_port *port, uint32_t offset, uint64_t cell);
bool bl_port_flash_erase(bl_port *port, uint32_t page);

/* The real-time clock, never negative. Once set it is UTC since 1970, and must hold the years 2000
 * to 2096 to 10 ms or better. After a power loss it counts on from any value before 2090. */
int64_t bl_port_clock_ns(bl_port *port);
void bl_port_clock_set(bl_port *port, int64_t utc_ns);
/* Whether the clock has been set since it last lost power. A reset does not change this. */
bool bl_port_clock_is_set(bl_port *port);

/* Sends 1 to BL_PACKET_BYTES bytes, waiting for room if need be. Returns false if the link is down
 * or stays blocked; the application then drops the rest of that frame. Bytes that arrive meanwhile
 * wait in the port, which needs room for one request: at most 1,024 bytes. */
bool bl_port_send(bl_port *port, bl_link link, const uint8_t *bytes, uint32_t count);

/* Tests the hardware and returns the BL_PART_* bits of what failed. The run of samples has been
 * ended: the port empties the sensor, and calls bl_app_stamp before it hands over more. */
uint32_t bl_port_self_test(bl_port *port);

/* The card. Both return BL_CARD_RECORDING, or the BL_CARD_* value that says what is wrong, before
 * the sensor's queue can overflow. The first makes a new file, named after `series`, that begins
 * with the block `title` and has `room` for that many more. The second adds blocks to it. */
uint8_t bl_port_card_create(bl_port *port, uint16_t series, const uint8_t *title, uint32_t *room);
uint8_t bl_port_card_write(bl_port *port, const uint8_t *blocks, uint32_t count);

/* bl_app_passkey has a new value: drop the radio's connection and bonds, and pair with it. */
void bl_port_passkey_changed(bl_port *port);
/* Ends the radio's connection. The application has already closed the link. */
void bl_port_hang_up(bl_port *port);

#endif
