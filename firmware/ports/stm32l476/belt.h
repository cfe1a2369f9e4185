/* The belt: the application, and the state of the hardware around it. */
#ifndef BL_BELT_H
#define BL_BELT_H

#include "app.h"
#include "bluenrg.h"
#include "lsm6dsm.h"

/* A second's samples from a sensor that runs fast, and some to spare. */
#define BL_BATCH_SAMPLES 64U
/* One pass of the main loop may wait this long for the card and the radio's peer together. The
 * sensor's FIFO holds 13 s. */
#define BL_PASS_MS 8000U

typedef struct {
    uint32_t off_body_s;
    uint32_t slow_at_ms; /* when advertising slows down */
    uint32_t steps;      /* as last seen */
    int16_t last[3];     /* a sample of the last batch */
} bl_stillness;

struct bl_port {
    bl_app app;
    uint32_t now_ms; /* the uptime as this pass of the main loop began */

    bl_lsm6dsm sensor;
    bool sampling;
    uint32_t sensor_due_ms; /* of the next try to start it */
    int16_t batch[3 * BL_BATCH_SAMPLES];

    bl_bluenrg radio;
    bool radio_is_open; /* as the application knows it */
    uint32_t radio_connection;
    uint32_t name_changes; /* of the application's presence, as the radio knows them */

    bl_stillness stillness;

    bool flat;
    uint8_t low_readings;
    uint8_t gauge_starts; /* visits in a row that found it still starting */
    uint32_t gauge_due_ms;
};

/* main.c */
_Noreturn void bl_belt_run(void);

/* sampling.c: from the sensor to the application. */

/* Starts a run of samples. A sensor that fails is logged, and tried again by the tick. */
void bl_sampling_start(bl_port *belt);
/* Hands over the waiting samples. Call once a second. */
void bl_sampling_tick(bl_port *belt);
void bl_sampling_stop(bl_port *belt);

/* stillness.c */

void bl_stillness_start(bl_port *belt);
/* Chooses the sensor's mode and the rate of advertising. Call after each bl_sampling_tick. */
void bl_stillness_tick(bl_port *belt);

/* battery.c */

/* Reads the gauge when due, and stops or resumes recording. Call once a second. */
void bl_battery_tick(bl_port *belt);

/* links.c: between the wire, the radio and the application. */

void bl_links_start(bl_port *belt, uint32_t serial, uint32_t model_hash);
bool bl_links_have_work(const bl_port *belt);
void bl_links_poll(bl_port *belt);

#endif
