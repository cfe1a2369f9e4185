/* The radio's wires, behind the bl_radio_bus_* functions of bus.h. */
#ifndef BL_RADIO_BUS_H
#define BL_RADIO_BUS_H

/* Sets up the pins, with the radio held in reset. */
void bl_radio_bus_start(void);
void bl_radio_edge_handler(void);

#endif
