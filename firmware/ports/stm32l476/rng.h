/* The chip's true random number generator. */
#ifndef BL_RNG_H
#define BL_RNG_H

#include <stdbool.h>
#include <stdint.h>

/* Fills `count` words, or returns false if the generator keeps failing. It needs the higher voltage
 * range and the MSI, so call it after bl_system_start and before any sleep; it restores both. */
bool bl_rng_read(uint32_t *words, uint32_t count);

#endif
