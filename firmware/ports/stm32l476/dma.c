#include "dma.h"

#include "cortex.h"
#include "system.h"

/* CTCIFx of all seven channels. The global flags are never cleared (ES0250 2.4.1). */
#define EVERY_COMPLETE_FLAG 0x02222222U

enum { TIMEOUT_MS = 50, REGISTERS_PER_CHANNEL = 5, BITS_PER_CHANNEL = 4, WORD_SIZE = 2 };

/* The controller's block, moved so that its first channel's registers are this channel's. */
static dma_registers *registers_of(bl_dma_channel channel) {
    return (dma_registers *)((bl_register *)DMA1 + REGISTERS_PER_CHANNEL * (channel.number - 1U));
}

static void start(bl_dma_channel channel, const bl_register *peripheral, const void *memory,
                  uint32_t count, uint32_t options) {
    const uint32_t index = channel.number - 1U;
    dma_registers *registers = registers_of(channel);
    bl_clock_enable(&RCC->AHB1ENR, RCC_AHB1ENR_DMA1EN);
    bl_modify(&DMA1->CSELR, DMA_CSELR_C1S << BITS_PER_CHANNEL * index,
              (uint32_t)channel.request << BITS_PER_CHANNEL * index);
    registers->CPAR1 = (uintptr_t)peripheral;
    registers->CMAR1 = (uintptr_t)memory;
    registers->CNDTR1 = count;
    bl_barrier(); /* the memory is written before the channel can read it */
    registers->CCR1 = DMA_CCR1_EN | DMA_CCR1_TCIE | options;
    bl_irq_enable(IRQ_DMA1_Channel1 + index);
}

void bl_dma_receive(bl_dma_channel channel, const bl_register *source, uint8_t *bytes,
                    uint32_t count) {
    start(channel, source, bytes, count, DMA_CCR1_MINC);
}

void bl_dma_store(bl_dma_channel channel, bl_register *target, const uint32_t *word) {
    start(channel, target, word, 1,
          DMA_CCR1_DIR | BL_BITS(DMA_CCR1_MSIZE, WORD_SIZE) | BL_BITS(DMA_CCR1_PSIZE, WORD_SIZE));
}

bool bl_dma_wait(bl_dma_channel channel) {
    const dma_registers *registers = registers_of(channel);
    bl_timer_start(TIMEOUT_MS);
    while (registers->CNDTR1 != 0 && bl_timer_sleep()) {
    }
    bl_timer_stop();
    return registers->CNDTR1 == 0;
}

uint32_t bl_dma_stop(bl_dma_channel channel) {
    dma_registers *registers = registers_of(channel);
    registers->CCR1 = 0;
    bl_barrier(); /* what the channel wrote is read only after this */
    return registers->CNDTR1;
}

void bl_dma_handler(void) {
    DMA1->IFCR = EVERY_COMPLETE_FLAG;
    bl_wake();
}
