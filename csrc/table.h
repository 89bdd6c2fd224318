/* Codes to the costs of table rows.
 * A row's cost is bias + (scale * sum of its entries >> 8), modulo 2^16. */
#ifndef EASR_TABLE_H
#define EASR_TABLE_H

#include "blob.h"
#include "isa.h"

#define EASR_TABLE_BLOCK 32 /* rows that a vector kernel scores at once */

typedef struct {
    const uint8_t *lines[EASR_MAX_STREAMS]; /* what the frame's codes chose */
    uint16_t *costs;                        /* of the dense rows; row 0 has the best silence */
    int32_t best;                           /* the least of them */
    uint32_t dense_rows;
} easr_frame_costs;

/* Scores the dense rows. */
void easr_table_score(const easr_blob *blob, const uint8_t *codes, bool simd,
                      easr_frame_costs *frame);

/* For a frame with no audio: silence is free and every other row costs `cost`. */
void easr_table_blank(uint16_t cost, easr_frame_costs *frame);

/* Scores one row, dense or not. */
uint16_t easr_table_row(const easr_blob *blob, const easr_frame_costs *frame, uint32_t row);

#if defined(EASR_AVX2) || defined(EASR_NEON)
/* Writes the costs of a block of rows, and returns the least. */
uint16_t easr_table_block_simd(const easr_blob *blob, easr_frame_costs *frame, uint32_t first_row);
#endif

#endif
