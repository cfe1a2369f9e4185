/* Falls: the impacts that a classifier accepts, and how long the wearer then stays down.
 *
 * A fall is reported twice: about 3 s after the impact, so that a power cut cannot lose it, and
 * again when its time down is known. The wearer is up once the trunk is back within 30 degrees of
 * where it was, or has left the lying position and is walking.
 */
#ifndef BL_FALLS_H
#define BL_FALLS_H

#include "impacts.h"
#include "svm.h"

/* All zeros at first. */
typedef struct {
    bl_impact impact; /* of the newest fall */
    uint32_t walking_windows;
    bool down;
} bl_falls;

/* A hop is full. Judges the peaks whose surroundings it completes. Without a classifier, impacts
 * are reported with a score of 0, and none is a fall. */
void bl_falls_hop(bl_falls *falls, const bl_history *history, const bl_svm *classifier,
                  const bl_sink *sink);

/* `window` has just ended. */
void bl_falls_window(bl_falls *falls, const bl_window *window, const bl_sink *sink);

/* Judges the peaks that are left at the end of a run, and ends any time down. */
void bl_falls_stop(bl_falls *falls, const bl_history *history, const bl_svm *classifier,
                   const bl_sink *sink);

#endif
