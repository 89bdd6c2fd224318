#include "../vector/vector.h"

#if defined(EASR_AVX2)
#include <immintrin.h>

EASR_STATIC_ASSERT(EASR_SCORE_BLOCK == 32, the_kernel_scores_a_whole_block);

EASR_TARGET_AVX2 static inline __m256i widened(const uint8_t *bytes) {
    return _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)bytes));
}

EASR_TARGET_AVX2 static inline __m256i store_costs(const easr_lookup *lookup, uint16_t *costs,
                                                   uint32_t senone, __m256i sums) {
    const __m256i scales = _mm256_loadu_si256((const void *)(lookup->scales + senone));
    const __m256i scaled = _mm256_or_si256(_mm256_srli_epi16(_mm256_mullo_epi16(sums, scales), 8),
                                           _mm256_slli_epi16(_mm256_mulhi_epu16(sums, scales), 8));
    const __m256i result =
        _mm256_add_epi16(scaled, _mm256_loadu_si256((const void *)(lookup->biases + senone)));
    _mm256_storeu_si256((void *)(costs + senone), result);
    return result;
}

EASR_TARGET_AVX2 uint16_t easr_score_block(const easr_lookup *lookup, uint16_t *costs,
                                           uint32_t first_senone) {
    const uint32_t streams = lookup->streams;
    __m256i first = _mm256_setzero_si256(), second = first;
    if (lookup->bits == 4) {
        const __m128i nibble = _mm_set1_epi8(15);
        __m128i even = _mm_setzero_si128(), odd = even;
        for (uint32_t stream = 0; stream < streams; stream++) {
            const __m128i pairs =
                _mm_loadu_si128((const void *)(lookup->lines[stream] + first_senone / 2));
            even = _mm_add_epi8(even, _mm_and_si128(pairs, nibble));
            odd = _mm_add_epi8(odd, _mm_and_si128(_mm_srli_epi16(pairs, 4), nibble));
        }
        first = _mm256_cvtepu8_epi16(_mm_unpacklo_epi8(even, odd));
        second = _mm256_cvtepu8_epi16(_mm_unpackhi_epi8(even, odd));
    } else {
        for (uint32_t stream = 0; stream < streams; stream++) {
            first = _mm256_add_epi16(first, widened(lookup->lines[stream] + first_senone));
            second = _mm256_add_epi16(second, widened(lookup->lines[stream] + first_senone + 16));
        }
    }
    const __m256i least = _mm256_min_epu16(store_costs(lookup, costs, first_senone, first),
                                           store_costs(lookup, costs, first_senone + 16, second));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(
        _mm_min_epu16(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1))));
}
#endif
