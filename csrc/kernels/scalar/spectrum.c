#include <string.h>

#include "../../base/fixed.h"
#include "../spectrum.h"

typedef struct {
    int32_t re, im;
} point;

static inline point rotate(int32_t re, int32_t im, const int16_t *twiddle, size_t row) {
    int16_t cosine = twiddle[0], sine = twiddle[row];
    return (point){easr_mul_q16(re, cosine) - easr_mul_q16(im, sine),
                   easr_add_mul_q16(easr_mul_q16(re, sine), im, cosine)};
}

static inline void butterfly(const point *in, size_t span, point *out) {
    point a = in[0], b = in[span], c = in[2 * span], d = in[3 * span];
    point even = {a.re + c.re, a.im + c.im}, even_less = {a.re - c.re, a.im - c.im};
    point odd = {b.re + d.re, b.im + d.im}, odd_less = {b.re - d.re, b.im - d.im};
    out[0] = (point){even.re + odd.re, even.im + odd.im};
    out[1] = (point){even_less.re + odd_less.im, even_less.im - odd_less.re};
    out[2] = (point){even.re - odd.re, even.im - odd.im};
    out[3] = (point){even_less.re - odd_less.im, even_less.im + odd_less.re};
}

/* Inlined so that the span is a constant in every address. */
#if defined(__GNUC__)
__attribute__((always_inline))
#endif
static inline void
stage(point *points, size_t span, const int16_t *twiddles) {
    for (point *at = points; at != points + EASR_BINS; at += 3 * span) {
        for (const int16_t *twiddle = twiddles; twiddle != twiddles + span; twiddle++, at++) {
            point out[4];
            butterfly(at, span, out);
            at[0] = (point){out[0].re >> 1, out[0].im >> 1};
            at[span] = rotate(out[1].re, out[1].im, twiddle, span);
            at[2 * span] = rotate(out[2].re, out[2].im, twiddle + 2 * span, span);
            at[3 * span] = rotate(out[3].re, out[3].im, twiddle + 4 * span, span);
        }
    }
}

/* Masks take fewer instructions than comparisons do. */
static inline int32_t negative_part(int32_t value) {
    return value & value >> 31;
}

/* Within 3% of the hypotenuse, with no multiplication. */
static inline int32_t magnitude(int32_t re, int32_t im) {
    re = (re ^ re >> 31) - (re >> 31);
    im = (im ^ im >> 31) - (im >> 31);
    const int32_t shortfall = negative_part(re - im), large = re - shortfall;
    return large - negative_part((large >> 3) - ((im + shortfall) >> 1));
}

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

void easr_spectrum_scalar(const int16_t *samples, int32_t *scratch, int16_t *mel_q8) {
    point *points = (point *)scratch, *ordered = points + EASR_BINS;
    int32_t before = samples[0];
    for (size_t n = 0; n < EASR_WINDOW; n += 4) {
        EASR_UNROLL(4)
        for (size_t i = 0; i < 4; i++) {
            const int32_t sample = samples[n + i + 1];
            scratch[n + i] = ((sample - before) * easr_window_q14[n + i]) >> EASR_WINDOW_SHIFT;
            before = sample;
        }
    }
    memset(scratch + EASR_WINDOW, 0, (2 * EASR_BINS - EASR_WINDOW) * sizeof *scratch);
    stage(points, 64, easr_twiddles_q15);
    stage(points, 16, easr_twiddles_q15 + 6 * 64);
    stage(points, 4, easr_twiddles_q15 + 6 * (64 + 16));
    for (size_t group = 0; group < 64; group++) {
        point out[4], *to = ordered + (group >> 4 | (group & 12) | (group & 3) << 4);
        butterfly(points + 4 * group, 1, out);
        to[0] = out[0];
        to[64] = out[1];
        to[128] = out[2];
        to[192] = out[3];
    }
    for (size_t bin = 1; bin <= EASR_BINS / 2; bin++) {
        point low = ordered[bin], high = ordered[EASR_BINS - bin];
        point even = {(low.re + high.re) >> 1, (low.im - high.im) >> 1};
        point odd =
            rotate(low.im + high.im, high.re - low.re, easr_untangle_q15 + bin - 1, EASR_BINS / 2);
        scratch[bin] = magnitude(even.re + odd.re, even.im + odd.im);
        scratch[EASR_BINS - bin] = magnitude(even.re - odd.re, even.im - odd.im);
    }
    int32_t risen = 0;
    for (size_t edge = 0; edge <= EASR_BANDS; edge++) {
        int32_t whole = 0, rising = 0;
        for (size_t bin = easr_band_edges[edge]; bin < easr_band_edges[edge + 1]; bin++) {
            whole += scratch[bin] >> 1;
            rising = easr_add_mul_q16(rising, scratch[bin], easr_band_rise_q15[bin]);
        }
        if (edge > 0) {
            const int32_t level_q8 = log_power_q8((uint32_t)(risen + (whole - rising)) + 1) -
                                     easr_band_floor_q8[edge - 1];
            mel_q8[edge - 1] = (int16_t)(level_q8 > 0 ? level_q8 : 0);
        }
        risen = rising;
    }
}
