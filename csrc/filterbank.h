/* The mel filter bank: samples at 16 kHz to log mel energies, a frame every 10 ms. */
#ifndef EASR_FILTERBANK_H
#define EASR_FILTERBANK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "checks.h"

#define EASR_HOP 160
#define EASR_WINDOW 400
#define EASR_BANDS 40
#define EASR_FILTERBANK_SCRATCH_WORDS 1024

/* All zeros is the starting state. */
typedef struct {
    int16_t samples[EASR_WINDOW + 2]; /* the window, after the sample that precedes it */
    uint16_t filled;
} easr_filterbank;

/* Takes samples until a frame is whole, and returns how many it took. */
size_t easr_filterbank_fill(easr_filterbank *bank, const int16_t *samples, size_t count);

/* When a frame is whole, writes it and returns true. Frame n covers EASR_WINDOW samples from
 * n * EASR_HOP. `mel_q8` is log2 of power: 256 is 3.01 dB, digital silence is 0, and full scale
 * stays under 42 * 256. `scratch` keeps nothing between calls. */
bool easr_filterbank_frame(easr_filterbank *bank, bool simd, int32_t *scratch, int16_t *mel_q8);

/* Its two steps. `samples` is laid out as the bank's are. */
void easr_mel_frame(const int16_t *samples, bool simd, int32_t *scratch, int16_t *mel_q8);
void easr_filterbank_slide(easr_filterbank *bank);

/* The last EASR_HOP samples of a whole frame. */
static inline const int16_t *easr_filterbank_newest(const easr_filterbank *bank) {
    return bank->samples + 1 + EASR_WINDOW - EASR_HOP;
}

#endif
