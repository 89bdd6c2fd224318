/* The tables of the spectrum kernels: a 512-point real FFT, done as a 256-point complex
 * one in four radix-4 stages. Twiddles halve, so 32 bits hold full scale without normalising, and
 * rounding stays some 45 dB under the input's last bit. */
#ifndef EASR_SPECTRUM_H
#define EASR_SPECTRUM_H

#include <stdint.h>

#include "kernels.h"

#define EASR_BINS 256
#define EASR_WINDOW_SHIFT 6

EASR_STATIC_ASSERT(EASR_WINDOW <= 2 * EASR_BINS, the_window_fits_the_fft);
EASR_STATIC_ASSERT(4 * EASR_BINS <= EASR_SCRATCH_WORDS, the_fft_fits_the_scratch);

/* For each of the spans 64, 16 and 4 in turn, six rows as long as the span: the real and imaginary
 * twiddles of a butterfly's second, third and fourth outputs. */
extern const int16_t easr_twiddles_q15[6 * (64 + 16 + 4)];
/* The real, then the imaginary twiddles that untangle bins 1 to 128. */
extern const int16_t easr_untangle_q15[EASR_BINS];
extern const int16_t easr_window_q14[EASR_WINDOW];
/* Band b rises over the bins from edge b to edge b + 1, and falls over those to edge b + 2. */
extern const uint8_t easr_band_edges[EASR_BANDS + 2];
extern const int16_t easr_band_rise_q15[EASR_BINS];
/* Each band's level for the rounding noise of 16-bit audio. */
extern const int16_t easr_band_floor_q8[EASR_BANDS];
extern const int16_t easr_log2_q10[33];

#endif
