/* Receiving from a peripheral by DMA1, asleep. */
#ifndef BL_DMA_H
#define BL_DMA_H

#include <stdbool.h>

#include "registers.h"

typedef struct {
    uint8_t channel; /* 3, 4 or 7: those with an entry in the vector table */
    uint8_t request;
    const bl_register *data;
    /* Set to `running` once the channel is ready, and to `stopped` within microseconds of the
     * last byte. */
    bl_register *control;
    uint32_t running, stopped;
} bl_dma_source;

/* False if the bytes have not all come within 50 ms. */
bool bl_dma_receive(const bl_dma_source *source, uint8_t *bytes, uint32_t count);
void bl_dma_handler(void);

#endif
