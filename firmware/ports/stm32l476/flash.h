/* The diary's part of the internal flash, behind the bl_port_flash_* functions of port.h. */
#ifndef BL_FLASH_H
#define BL_FLASH_H

#include <stdbool.h>
#include <stdint.h>

uint32_t bl_flash_pages(void);

/* For the NMI: if it interrupts a read of the diary, makes that read fail and returns true. */
bool bl_flash_absorb_error(void);

#endif
