/* Acoustic scoring: codes to the costs of senones, in 1/16 nat.
 * A senone's cost is bias + (scale * sum of its entries >> 8), modulo 2^16. */
#ifndef EASR_TABLE_H
#define EASR_TABLE_H

#include "blob.h"
#include "isa.h"

#define EASR_TABLE_BLOCK 32 /* senones that a vector kernel scores at once */

typedef struct {
    const uint8_t *lines[EASR_MAX_STREAMS]; /* what the frame's codes chose */
    uint16_t *costs;        /* of the dense senones; senone 0 has the best silence */
    int32_t best;           /* the least of them */
    uint32_t dense_senones; /* the length of `costs` */
} easr_frame_costs;

/* Scores the dense senones. */
void easr_table_score(const easr_blob *blob, const uint8_t *codes, bool simd,
                      easr_frame_costs *frame);

/* For a frame with no audio: silence is free and every other senone costs `cost`. */
void easr_table_blank(uint16_t cost, easr_frame_costs *frame);

/* Scores one senone, dense or not. */
uint16_t easr_table_senone(const easr_blob *blob, const easr_frame_costs *frame, uint32_t senone);

#if defined(EASR_AVX2) || defined(EASR_NEON)
/* Writes the costs of a block of senones, and returns the least. */
uint16_t easr_table_block_simd(const easr_blob *blob, easr_frame_costs *frame,
                               uint32_t first_senone);
#endif

#endif
