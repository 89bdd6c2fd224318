#include "filterbank.h"

#include <string.h>

#include "lanes.h"
#include "spectrum.h"

EASR_STATIC_ASSERT(EASR_WINDOW >= 2 * EASR_HOP && EASR_WINDOW + 2 <= 3 * EASR_HOP,
                   two_copies_move_the_window);

static inline int leading_zeros(uint32_t value) {
#if defined(__GNUC__)
    return __builtin_clzl(value) - (int)(8 * sizeof(long) - 32);
#else
    int count = 0;
    for (; !(value & 0x80000000u); value <<= 1) {
        count++;
    }
    return count;
#endif
}

/* log2 of the square of a magnitude. */
static inline int32_t log_power_q8(uint32_t magnitude) {
    int zeros = leading_zeros(magnitude);
    uint32_t mantissa = magnitude << zeros;
    const int16_t *knot = easr_log2_q10 + (mantissa >> 26 & 31);
    int32_t between = (knot[1] - knot[0]) * (int32_t)(mantissa >> 18 & 255);
    return (31 - zeros) * 512 + ((knot[0] * 256 + between + 256) >> 9);
}

size_t easr_filterbank_fill(easr_filterbank *bank, const int16_t *samples, size_t count) {
    size_t room = EASR_WINDOW - (size_t)bank->filled;
    size_t taken = count < room ? count : room;
    if (taken > 0) {
        memcpy(bank->samples + 1 + bank->filled, samples, taken * sizeof *samples);
        bank->filled = (uint16_t)(bank->filled + taken);
    }
    return taken;
}

bool easr_filterbank_frame(easr_filterbank *bank, bool simd, int32_t *scratch, int16_t *mel_q8) {
    if (bank->filled < EASR_WINDOW) {
        return false;
    }
    int32_t bands[EASR_BANDS];
#if defined(EASR_LANES)
    (simd ? easr_spectrum_vector : easr_spectrum_scalar)(bank->samples, scratch, bands);
#else
    (void)simd;
    easr_spectrum_scalar(bank->samples, scratch, bands);
#endif
    for (size_t band = 0; band < EASR_BANDS; band++) {
        int32_t level_q8 = log_power_q8((uint32_t)bands[band] + 1) - easr_band_floor_q8[band];
        mel_q8[band] = (int16_t)(level_q8 > 0 ? level_q8 : 0);
    }
    /* Two copies that do not overlap: small C libraries move overlapping bytes one at a time. */
    size_t hop_bytes = EASR_HOP * sizeof *bank->samples;
    memcpy(bank->samples, bank->samples + EASR_HOP, hop_bytes);
    memcpy(bank->samples + EASR_HOP, bank->samples + 2 * EASR_HOP,
           sizeof bank->samples - 2 * hop_bytes);
    bank->filled = EASR_WINDOW - EASR_HOP;
    return true;
}
