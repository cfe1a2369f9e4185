/* A card with no file system: its files lie end to end. */
#include "simulator.h"

#include <stddef.h>

static uint8_t store(bl_sim_card *card, const uint8_t *blocks, uint32_t count) {
    bl_copy_bytes(&card->bytes[(size_t)card->next * BL_BLOCK_BYTES], blocks,
                  count * BL_BLOCK_BYTES);
    card->next += count;
    return BL_CARD_RECORDING;
}

uint8_t bl_port_card_create(bl_port *port, uint16_t series, const uint8_t *title, uint32_t *room) {
    bl_sim_card *card = &port->card;
    (void)series;
    if (card->bytes == NULL || !port->powered) {
        return BL_CARD_MISSING;
    }
    if (card->files == card->most_files) {
        return BL_CARD_FULL;
    }
    card->next = card->files++ * card->file_blocks;
    *room = card->file_blocks - 1U;
    return store(card, title, 1);
}

uint8_t bl_port_card_write(bl_port *port, const uint8_t *blocks, uint32_t count) {
    const bool started = port->card.files > 0 && port->powered;
    return started ? store(&port->card, blocks, count) : BL_CARD_MISSING;
}
