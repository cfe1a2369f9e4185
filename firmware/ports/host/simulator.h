/* The host port: the real application above simulated flash, clock and links.
 *
 * Python drives it through cffi, and reads these declarations from this file. Time passes only
 * when the caller moves `clock_ns`, and the caller is the sensor.
 */
#ifndef BL_SIMULATOR_H
#define BL_SIMULATOR_H

#include "app.h"

/* cffi: begin */
#define BL_SIM_OUTBOX_BYTES 16384

/* What a power cut leaves of the write or erase that it interrupts. */
typedef enum {
    BL_TEAR_NOTHING, /* it had not begun */
    BL_TEAR_BITS,    /* some bits changed, and read without a fault */
    BL_TEAR_FAULT,   /* cells fault on reading */
    BL_TEAR_BLANK,   /* cells read as erased, but cannot take a write */
    BL_TEAR_WEAK,    /* it looks complete for one boot, and faults from the next */
    BL_TEARS
} bl_tear;

typedef struct {
    uint64_t cells[256];
    uint8_t states[256];
    uint32_t erases;
    bool worn_out; /* erases fail */
} bl_sim_page;

typedef struct {
    uint8_t bytes[BL_SIM_OUTBOX_BYTES];
    uint32_t count;
} bl_sim_outbox;

/* All zeros is an empty socket. */
typedef struct {
    uint8_t *bytes;
    uint32_t file_blocks;
    uint32_t most_files;
    uint32_t files;
    uint32_t next; /* block */
} bl_sim_card;

/* Start from zeros, and set the first three members. */
struct bl_port {
    bl_sim_page *pages;
    uint32_t page_count;
    uint32_t serial;
    int64_t clock_ns;
    bool clock_is_set;
    bool powered;
    uint32_t operations;   /* writes and erases so far */
    uint32_t cut_at;       /* the power fails during this operation; 0 for never */
    bl_tear tear;          /* with this outcome */
    uint32_t random;       /* state of the generator that picks torn bits */
    uint32_t violations;   /* writes to a cell that was not erased */
    uint32_t broken_parts; /* what the self-test finds */
    uint32_t passkey_changes;
    uint32_t hang_ups;
    uint8_t seed[32];         /* stands for the random generator; it moves on at each boot */
    bl_sim_page key_pages[2]; /* they follow `pages` */
    bl_sim_outbox outboxes[2];
    bl_sim_card card;
    bl_app app;
};

/* Flash as it leaves the factory. */
void bl_sim_format(bl_port *port);
/* Flash that holds `image`, of `page_count` pages, and no key. */
void bl_sim_load(bl_port *port, const uint8_t *image);
/* Writes the key's pages, as a debug probe would. */
void bl_sim_load_keys(bl_port *port, const uint8_t *image);
/* Boots with the firmware's own model. BL_CAUSE_POWER loses the clock. */
void bl_sim_boot(bl_port *port, uint8_t cause);
/* Hands the recorder `count` of bl_minute as if the core had made them, each at its end. */
void bl_sim_record(bl_port *port, const void *minutes, uint32_t count);
/* cffi: end */

/* Weak cells decay a step. */
void bl_sim_age_flash(bl_port *port);

#endif
