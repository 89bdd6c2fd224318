#include "product.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>
#include <stdlib.h>

#define AVX2 __attribute__((target("avx2,fma")))
#define LENGTH 32760.0f
#define LEAST_SQUARE 1e-30f

enum {
    PANEL = PRODUCT_MULTIPLE, /* columns that are packed together */
    TILE = 4,                 /* rows that are summed together */
    BAND = 32,                /* rows that stay in the first-level cache */
    SLICE = 256               /* of the depth, scaled and summed at a time */
};

/* Two 16-bit values that are neighbours in depth. */
typedef int32_t __attribute__((may_alias)) pair;

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

AVX2 static __m256 steps_for(__m256 squares) {
    __m256 lengths = _mm256_sqrt_ps(squares + _mm256_set1_ps(LEAST_SQUARE));
    return lengths * _mm256_set1_ps(1 / LENGTH);
}

AVX2 static __m256i rounded(const float *values, __m256 gains) {
    return _mm256_cvtps_epi32(_mm256_loadu_ps(values) * gains);
}

/* To [width / PANEL][depth / 2][PANEL], with the step of each column. */
AVX2 static void pack_columns(const float *values, size_t stride, size_t depth, size_t width,
                              pair *packed, float *steps) {
    for (size_t first = 0; first < width; first += PANEL, values += PANEL) {
        __m256 squares[2] = {{0}, {0}}, gains[2];
        for (size_t k = 0; k < depth; k++) {
            __builtin_prefetch(values + k * stride + PANEL);
            for (size_t half = 0; half < 2; half++) {
                __m256 some = _mm256_loadu_ps(values + k * stride + 8 * half);
                squares[half] = _mm256_fmadd_ps(some, some, squares[half]);
            }
        }
        for (size_t half = 0; half < 2; half++) {
            _mm256_storeu_ps(steps + first + 8 * half, steps_for(squares[half]));
            gains[half] = _mm256_set1_ps(1) / steps_for(squares[half]);
        }
        for (size_t k = 0; k < depth; k += 2) {
            for (size_t half = 0; half < 2; half++, packed += 8) {
                const float *even = values + k * stride + 8 * half;
                __m256i odd = _mm256_slli_epi32(rounded(even + stride, gains[half]), 16);
                _mm256_storeu_si256((__m256i *)packed,
                                    _mm256_blend_epi16(rounded(even, gains[half]), odd, 0xAA));
            }
        }
    }
}

/* Returns the row's step. */
AVX2 static float pack_row(const float *values, size_t depth, pair *packed) {
    __m256 squares = {0};
    for (size_t k = 0; k < depth; k += 16) {
        __m256 low = _mm256_loadu_ps(values + k), high = _mm256_loadu_ps(values + k + 8);
        squares += _mm256_fmadd_ps(low, low, high * high);
    }
    squares += _mm256_permute2f128_ps(squares, squares, 1);
    squares = _mm256_hadd_ps(squares, squares);
    __m256 step = steps_for(_mm256_hadd_ps(squares, squares)), gain = _mm256_set1_ps(1) / step;
    for (size_t k = 0; k < depth; k += 16, packed += 8) {
        __m256i both = _mm256_packs_epi32(rounded(values + k, gain), rounded(values + k + 8, gain));
        _mm256_storeu_si256((__m256i *)packed, _mm256_permute4x64_epi64(both, 0xD8));
    }
    return step[0];
}

/* Written out, since compilers copy the sums from register to register otherwise. */
AVX2 static inline __m256i with_products(__m256i sums, __m256i a, __m256i b) {
    __asm__("vpaddd %1, %0, %0" : "+x"(sums) : "x"(_mm256_madd_epi16(a, b)));
    return sums;
}

AVX2 __attribute__((always_inline)) static inline void sum_tile(const pair *left, size_t by_row,
                                                                size_t by_depth, const pair *panel,
                                                                size_t depth,
                                                                __m256i sums[TILE][2]) {
#pragma GCC unroll 4
    for (size_t k = 0; k < depth / 2; k++, left += by_depth, panel += PANEL) {
        __m256i low = _mm256_loadu_si256((const __m256i *)panel);
        __m256i high = _mm256_loadu_si256((const __m256i *)panel + 1);
        for (size_t row = 0; row < TILE; row++) {
            __m256i factor = (__m256i)_mm256_broadcast_ss((const float *)(left + row * by_row));
            sums[row][0] = with_products(sums[row][0], factor, low);
            sums[row][1] = with_products(sums[row][1], factor, high);
        }
    }
}

typedef struct {
    size_t rows, depth, columns;
    bool is_transposed, is_first_slice;
    pair left[BAND * SLICE / 2];
    float left_steps[BAND];
    pair *right;
    float *right_steps;
} band;

AVX2 static void multiply_band(const band *b, float *result) {
    for (size_t column = 0; column < b->columns; column += PANEL) {
        const pair *panel = b->right + column * b->depth / 2;
        for (size_t first = 0; first < b->rows; first += TILE) {
            __m256i sums[TILE][2] = {{{0}}};
            float *corner = result + first * b->columns + column;
            for (size_t row = 0; row < TILE; row++) {
                __builtin_prefetch(corner + row * b->columns);
            }
            if (b->is_transposed) {
                const pair *left = b->left + first / PANEL * PANEL * b->depth / 2 + first % PANEL;
                sum_tile(left, 1, PANEL, panel, b->depth, sums);
            } else {
                sum_tile(b->left + first * SLICE / 2, SLICE / 2, 1, panel, b->depth, sums);
            }
            for (size_t row = 0; row < TILE && first + row < b->rows; row++) {
                for (size_t half = 0; half < 2; half++) {
                    float *to = corner + row * b->columns + 8 * half;
                    __m256 some = _mm256_cvtepi32_ps(sums[row][half]) *
                                  _mm256_set1_ps(b->left_steps[first + row]) *
                                  _mm256_loadu_ps(b->right_steps + column + 8 * half);
                    if (!b->is_first_slice) {
                        some += _mm256_loadu_ps(to);
                    }
                    _mm256_storeu_ps(to, some);
                }
            }
        }
    }
}

bool product(const product_shape *shape, const float *left, const float *right, float *result) {
    const size_t rows = (size_t)shape->rows, depth = (size_t)shape->depth;
    const size_t columns = (size_t)shape->columns, stride = (size_t)shape->left_stride;
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
        return false;
    }
    band b = {.columns = columns, .is_transposed = shape->is_transposed};
    b.right = _mm_malloc((SLICE / 2 + 1) * columns * sizeof(pair), 64);
    if (!b.right) {
        return false;
    }
    b.right_steps = (float *)(b.right + SLICE / 2 * columns);
    for (size_t k = 0; k < depth; k += SLICE) {
        b.depth = least(SLICE, depth - k);
        b.is_first_slice = k == 0;
        pack_columns(right + k * columns, columns, b.depth, columns, b.right, b.right_steps);
        for (size_t first = 0; first < rows; first += BAND) {
            b.rows = least(BAND, rows - first);
            if (b.is_transposed) {
                pack_columns(left + k * stride + first, stride, b.depth, b.rows, b.left,
                             b.left_steps);
            } else {
                for (size_t row = 0; row < b.rows; row++) {
                    b.left_steps[row] = pack_row(left + (first + row) * stride + k, b.depth,
                                                 b.left + row * SLICE / 2);
                }
            }
            multiply_band(&b, result + first * columns);
        }
    }
    _mm_free(b.right);
    return true;
}

#else

bool product(const product_shape *shape, const float *left, const float *right, float *result) {
    (void)shape, (void)left, (void)right, (void)result;
    return false;
}

#endif
