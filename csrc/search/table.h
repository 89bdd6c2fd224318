/* Acoustic scoring: codes to the costs of senones, in 1/16 nat. */
#ifndef EASR_TABLE_H
#define EASR_TABLE_H

#include "../blob/blob.h"
#include "../kernels/kernels.h"

typedef struct {
    easr_lookup lookup;     /* with no streams, for a frame that has no audio */
    uint16_t *costs;        /* of the dense senones; senone 0 has the best silence */
    int32_t best;           /* the least of them */
    uint32_t dense_senones; /* the length of `costs` */
} easr_frame_costs;

void easr_table_look_up(const easr_blob *blob, const uint8_t *codes, easr_lookup *lookup);

/* Scores one senone, dense or not. */
uint16_t easr_table_senone(const easr_lookup *lookup, uint32_t senone);

/* Scores the dense senones. */
void easr_table_score(const easr_blob *blob, const easr_kernels *kernels, const uint8_t *codes,
                      easr_frame_costs *frame);

/* What a state of speech costs on a frame past the end of the input. */
static inline uint16_t easr_unheard_cost(const easr_blob *blob) {
    return (uint16_t)(2 * blob->settings->speech_penalty);
}

/* For a frame with no audio: silence is free and every other senone costs `cost`. */
void easr_table_blank(uint16_t cost, easr_frame_costs *frame);

#endif
