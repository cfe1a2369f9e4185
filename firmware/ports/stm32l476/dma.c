#include "dma.h"

#include <stddef.h>

#include "cortex.h"
#include "system.h"

enum { TIMEOUT_MS = 50, REGISTERS_PER_CHANNEL = 5, BITS_PER_CHANNEL = 4 };

static const bl_dma_source *volatile receiving;

bool bl_dma_receive(const bl_dma_source *source, uint8_t *bytes, uint32_t count) {
    uint32_t index = source->channel - 1U;
    /* The same block, moved so that its first channel's registers are this channel's. */
    dma_registers *channel = (dma_registers *)((bl_register *)DMA1 + REGISTERS_PER_CHANNEL * index);
    bl_clock_enable(&RCC->AHB1ENR, RCC_AHB1ENR_DMA1EN);
    bl_modify(&DMA1->CSELR, DMA_CSELR_C1S << BITS_PER_CHANNEL * index,
              (uint32_t)source->request << BITS_PER_CHANNEL * index);
    channel->CPAR1 = (uintptr_t)source->data;
    channel->CMAR1 = (uintptr_t)bytes;
    channel->CNDTR1 = count;
    channel->CCR1 = DMA_CCR1_EN | DMA_CCR1_TCIE | DMA_CCR1_MINC;
    receiving = source;
    bl_irq_enable(IRQ_DMA1_Channel1 + index);

    bl_timer_start(TIMEOUT_MS);
    *source->control = source->running;
    while (receiving != NULL && bl_timer_sleep()) {
    }
    bl_timer_stop();
    bool whole = receiving == NULL;
    *source->control = source->stopped;
    channel->CCR1 = 0;
    receiving = NULL;
    return whole;
}

void bl_dma_handler(void) {
    const bl_dma_source *source = receiving;
    if (source != NULL) {
        *source->control = source->stopped;
    }
    DMA1->IFCR = DMA1->ISR;
    receiving = NULL;
    bl_wake();
}
