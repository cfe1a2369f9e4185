#ifndef BL_SENSORTILE_CARD_H
#define BL_SENSORTILE_CARD_H

/* Sets up the card's pins, and with them the LED's, which is left off. */
void bl_card_bus_start(void);

#endif
