/* The mel filter bank: samples at 16 kHz to log mel energies, a frame every 10 ms. */
#ifndef EASR_FILTERBANK_H
#define EASR_FILTERBANK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "../kernels/kernels.h"

/* All zeros is the starting state. */
typedef struct {
    int16_t samples[EASR_WINDOW + 2]; /* the window, after the sample that precedes it */
    uint16_t filled;
} easr_filterbank;

/* Takes samples until a frame is whole, and returns how many it took. */
size_t easr_filterbank_fill(easr_filterbank *bank, const int16_t *samples, size_t count);

/* Moves on from a whole frame, whose `samples` the spectrum kernel has had. Frame n covers
 * EASR_WINDOW samples from n * EASR_HOP. */
void easr_filterbank_slide(easr_filterbank *bank);

/* The last EASR_HOP samples of a whole frame. */
static inline const int16_t *easr_filterbank_newest(const easr_filterbank *bank) {
    return bank->samples + 1 + EASR_WINDOW - EASR_HOP;
}

#endif
