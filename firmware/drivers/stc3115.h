/* The STC3115 fuel gauge, on the cradle's 100 mAh cell. */
#ifndef BL_STC3115_H
#define BL_STC3115_H

#include <stdint.h>

typedef enum {
    BL_STC3115_OK = 0,
    BL_STC3115_STARTING = 1, /* no reading yet: ask again in some seconds */
    BL_STC3115_NO_ANSWER = 2
} bl_stc3115_status;

typedef struct {
    uint16_t millivolts;
    uint8_t percent;
} bl_stc3115_reading;

/* Reads the gauge, or starts it if it is not running. It is powered from the cell, so it keeps its
 * estimate through a reset of the belt. `reading` is written only with OK. */
bl_stc3115_status bl_stc3115_read(bl_stc3115_reading *reading);
/* Stops it measuring, until the next read starts it. */
void bl_stc3115_stand_by(void);

#endif
