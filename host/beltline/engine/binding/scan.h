/* Single passes over a recording's samples and times, in place of several of NumPy's. */
#ifndef BL_SCAN_H
#define BL_SCAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Turn `size` values in g into counts, clipped, halves to even. If one is not finite they return
 * false, and its count means nothing. */
bool bl_scan_doubles(int16_t *counts, const double *acc_g, size_t size);
bool bl_scan_floats(int16_t *counts, const float *acc_g, size_t size);

/* Whether three counts in a row are zero, be they of one sample or of two. */
bool bl_scan_zeros(const int16_t *counts, size_t size);

/* The least and the greatest difference of neighbours, among two or more finite times. */
void bl_scan_steps(double *range_s, const double *time_s, size_t size);

/* The least and the greatest of time_s[n] - n * step_s, among one or more finite times. */
void bl_scan_strays(double *range_s, const double *time_s, size_t size, double step_s);

#endif
