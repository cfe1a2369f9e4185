/* DMA1. A transfer needs nothing from the processor until it has ended, so no interrupt can make it
 * late. */
#ifndef BL_DMA_H
#define BL_DMA_H

#include <stdbool.h>

#include "registers.h"

typedef struct {
    uint8_t number;  /* 3, 4 or 7: the channels with an entry in the vector table */
    uint8_t request; /* selects the peripheral that paces the channel */
} bl_dma_channel;

/* Copies one byte from `source` to `bytes` at each of the next `count` requests. */
void bl_dma_receive(bl_dma_channel channel, const bl_register *source, uint8_t *bytes,
                    uint32_t count);
/* Copies `*word` to `target` at the next request. */
void bl_dma_store(bl_dma_channel channel, bl_register *target, const uint32_t *word);

/* Sleeps until the channel has finished. False if it has not within 50 ms. */
bool bl_dma_wait(bl_dma_channel channel);
/* Frees the channel, and returns the number of copies that it had not made. */
uint32_t bl_dma_stop(bl_dma_channel channel);

void bl_dma_handler(void);

#endif
