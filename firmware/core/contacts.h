/* Initial contacts: where the vertical acceleration rises fastest toward each step's peak.
 *
 * Very slow gait has no one such peak in a step. There, a contact is the start of the step's
 * strongest burst of jerk, over all three axes.
 */
#ifndef BL_CONTACTS_H
#define BL_CONTACTS_H

#include <stdbool.h>

#include "history.h"

#define BL_MOST_CONTACTS 6U

typedef struct {
    int64_t sample;
    int32_t strength;   /* the rise of smoothed vertical acceleration or jerk, in counts */
    int32_t braking[3]; /* acceleration before less after, near the contact: it points forward */
    int32_t sway[3];    /* after less before, further out: it points away from the landing foot */
} bl_contact;

/* Finds the contacts in the middle of the 128 samples from `first`, and returns how many. The
 * middles of successive windows overlap a little; `last_peak` keeps a step from counting twice. */
uint32_t bl_contacts_find(bl_contact contacts[BL_MOST_CONTACTS], int64_t *last_peak,
                          const bl_history *history, int64_t first, const int16_t up_q14[3],
                          bool slow);

#endif
