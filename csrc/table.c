#include "table.h"

static uint16_t cost_of(const easr_blob *blob, uint32_t senone, uint32_t sum) {
    return (uint16_t)(blob->biases[senone] + (blob->scales[senone] * sum >> 8));
}

EASR_STATIC_ASSERT(EASR_MAX_STREAMS * 15 <= UINT8_MAX, sums_of_4_bit_entries_fit_8_bit_lanes);
EASR_STATIC_ASSERT(EASR_MAX_STREAMS * 255 <= UINT16_MAX, sums_of_8_bit_entries_fit_16_bit_lanes);

static uint32_t word_at(const uint8_t *line, uint32_t byte) {
    return *(const easr_u32 *)(const void *)(line + byte);
}

/* Each word of a line holds several senones, which are summed in lanes of twice their width. The
 * low lanes are what the high ones leave of the plain sum. */
static inline uint16_t score_dense(const easr_blob *blob, easr_frame_costs *frame, uint32_t bits,
                                   uint32_t lanes) {
    const uint32_t streams = blob->quantizer.streams, senones = blob->settings->dense_senones;
    const uint32_t lane = (1u << 2 * bits) - 1;
    uint16_t best = UINT16_MAX;
    for (uint32_t senone = 0, byte = 0; senone < senones; byte += 4) {
        uint32_t low = 0, high = 0;
        for (uint32_t stream = 0; stream < streams; stream++) {
            const uint32_t word = word_at(frame->lines[stream], byte);
            low += word;
            high += word >> bits & lanes;
        }
        low -= high << bits;
        for (uint32_t shift = 0; shift < 32; shift += 2 * bits, senone += 2) {
            const uint16_t even = frame->costs[senone] = cost_of(blob, senone, low >> shift & lane);
            const uint16_t odd = frame->costs[senone + 1] =
                cost_of(blob, senone + 1, high >> shift & lane);
            best = even < best ? even : best;
            best = odd < best ? odd : best;
        }
    }
    return best;
}

static uint16_t score_all(const easr_blob *blob, bool simd, easr_frame_costs *frame) {
#if defined(EASR_AVX2) || defined(EASR_NEON)
    const uint32_t senones = blob->settings->dense_senones;
    if (simd && senones >= EASR_TABLE_BLOCK) {
        /* The last block may overlap the one before. */
        uint16_t best = easr_table_block_simd(blob, frame, senones - EASR_TABLE_BLOCK);
        for (uint32_t senone = 0; senone + EASR_TABLE_BLOCK < senones; senone += EASR_TABLE_BLOCK) {
            const uint16_t least = easr_table_block_simd(blob, frame, senone);
            best = least < best ? least : best;
        }
        return best;
    }
#endif
    (void)simd;
    return blob->settings->table_bits == 4 ? score_dense(blob, frame, 4, 0x0F0F0F0F)
                                           : score_dense(blob, frame, 8, 0x00FF00FF);
}

void easr_table_score(const easr_blob *blob, const uint8_t *codes, bool simd,
                      easr_frame_costs *frame) {
    for (size_t stream = 0; stream < blob->quantizer.streams; stream++) {
        EASR_ASSERT(codes[stream] < blob->quantizer.codes);
        const size_t line = stream * blob->quantizer.codes + codes[stream];
        frame->lines[stream] = blob->table + line * blob->line_bytes;
    }
    frame->best = score_all(blob, simd, frame);
    for (uint32_t senone = 1; senone < blob->settings->silence_senones; senone++) {
        if (frame->costs[senone] < frame->costs[0]) {
            frame->costs[0] = frame->costs[senone];
        }
    }
}

void easr_table_blank(uint16_t cost, easr_frame_costs *frame) {
    for (uint32_t senone = 0; senone < frame->dense_senones; senone++) {
        frame->costs[senone] = senone ? cost : 0;
    }
    frame->lines[0] = NULL;
    frame->best = 0;
}

uint16_t easr_table_senone(const easr_blob *blob, const easr_frame_costs *frame, uint32_t senone) {
    EASR_ASSERT(senone < blob->settings->senones);
    if (!frame->lines[0]) {
        return frame->costs[1];
    }
    const uint32_t bits = blob->settings->table_bits;
    const uint32_t byte = senone * bits / 8, shift = senone * bits % 8, mask = (1u << bits) - 1;
    uint32_t sum = 0;
    for (uint32_t stream = 0; stream < blob->quantizer.streams; stream++) {
        sum += (uint32_t)frame->lines[stream][byte] >> shift & mask;
    }
    return cost_of(blob, senone, sum);
}
