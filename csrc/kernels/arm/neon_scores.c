#include "../vector/vector.h"

#if defined(EASR_NEON)
#include <arm_neon.h>

EASR_STATIC_ASSERT(EASR_SCORE_BLOCK == 32, the_kernel_scores_a_whole_block);

static inline uint16x8_t load16(const easr_u16 *values) {
    return vreinterpretq_u16_u8(vld1q_u8((const uint8_t *)values));
}

static inline uint16x8_t store_costs(const easr_lookup *lookup, uint16_t *costs, uint32_t senone,
                                     uint16x8_t sums) {
    const uint16x8_t scales = load16(lookup->scales + senone);
    const uint16x8_t scaled =
        vcombine_u16(vshrn_n_u32(vmull_u16(vget_low_u16(sums), vget_low_u16(scales)), 8),
                     vshrn_n_u32(vmull_u16(vget_high_u16(sums), vget_high_u16(scales)), 8));
    const uint16x8_t result = vaddq_u16(scaled, load16(lookup->biases + senone));
    vst1q_u16(costs + senone, result);
    return result;
}

uint16_t easr_score_block(const easr_lookup *lookup, uint16_t *costs, uint32_t first_senone) {
    const uint32_t streams = lookup->streams;
    uint16x8_t sums[4] = {vdupq_n_u16(0), vdupq_n_u16(0), vdupq_n_u16(0), vdupq_n_u16(0)};
    if (lookup->bits == 4) {
        uint8x16_t even = vdupq_n_u8(0), odd = even;
        for (uint32_t stream = 0; stream < streams; stream++) {
            const uint8x16_t pairs = vld1q_u8(lookup->lines[stream] + first_senone / 2);
            even = vaddq_u8(even, vandq_u8(pairs, vdupq_n_u8(15)));
            odd = vsraq_n_u8(odd, pairs, 4);
        }
        const uint8x16x2_t in_order = vzipq_u8(even, odd);
        for (int half = 0; half < 2; half++) {
            sums[2 * half] = vmovl_u8(vget_low_u8(in_order.val[half]));
            sums[2 * half + 1] = vmovl_u8(vget_high_u8(in_order.val[half]));
        }
    } else {
        for (uint32_t stream = 0; stream < streams; stream++) {
            for (uint32_t i = 0; i < 4; i++) {
                sums[i] = vaddw_u8(sums[i], vld1_u8(lookup->lines[stream] + first_senone + 8 * i));
            }
        }
    }
    uint16x8_t least = vdupq_n_u16(UINT16_MAX);
    for (uint32_t i = 0; i < 4; i++) {
        least = vminq_u16(least, store_costs(lookup, costs, first_senone + 8 * i, sums[i]));
    }
    uint16x4_t folded = vmin_u16(vget_low_u16(least), vget_high_u16(least));
    folded = vpmin_u16(folded, folded);
    return vget_lane_u16(vpmin_u16(folded, folded), 0);
}
#endif
