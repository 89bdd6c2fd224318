#include "table.h"

void easr_table_look_up(const easr_blob *blob, const uint8_t *codes, easr_lookup *lookup) {
    lookup->biases = blob->biases;
    lookup->scales = blob->scales;
    lookup->streams = blob->streams;
    lookup->bits = blob->settings->table_bits;
    for (size_t stream = 0; stream < blob->streams; stream++) {
        EASR_ASSERT(codes[stream] < blob->codes);
        lookup->lines[stream] =
            blob->table + (stream * blob->codes + codes[stream]) * blob->line_bytes;
    }
}

uint16_t easr_table_senone(const easr_lookup *lookup, uint32_t senone) {
    const uint32_t bits = lookup->bits;
    const uint32_t byte = senone * bits / 8, shift = senone * bits % 8, mask = (1u << bits) - 1;
    uint32_t sum = 0;
    for (uint32_t stream = 0; stream < lookup->streams; stream++) {
        sum += (uint32_t)lookup->lines[stream][byte] >> shift & mask;
    }
    return easr_senone_cost(lookup, senone, sum);
}

void easr_table_score(const easr_blob *blob, const easr_kernels *kernels, const uint8_t *codes,
                      easr_frame_costs *frame) {
    easr_table_look_up(blob, codes, &frame->lookup);
    frame->best = kernels->scores(&frame->lookup, frame->dense_senones, frame->costs);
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
    frame->lookup.streams = 0;
    frame->best = 0;
}
