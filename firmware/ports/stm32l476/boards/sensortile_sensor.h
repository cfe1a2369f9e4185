/* The SensorTile's three-wire SPI, behind the bl_sensor_bus_* functions of bus.h. */
#ifndef BL_SENSORTILE_SENSOR_H
#define BL_SENSORTILE_SENSOR_H

/* Sets up the bus, and quiets the unused sensors on it. Takes 20 ms. */
void bl_three_wire_start(void);

#endif
