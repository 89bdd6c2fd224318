#include "scorer.h"

#include <string.h>

#include "../include/edge_asr.h"

static uint32_t unit_q15(const easr_unit *unit, const int16_t *evidence_q8) {
    /* The logistic function at 0, -0.5, -1 and so on. */
    static const uint16_t curve_q15[] = {16384, 12371, 8813, 5978, 3906, 2486, 1554, 961,
                                         589,   360,   219,  133,  81,   49,   30,   18,
                                         11,    7,     4,    2,    1,    1,    1,    0};
    const uint32_t last = sizeof curve_q15 / sizeof *curve_q15 - 1;
    int32_t logit_q8 = unit->bias_q8;
    for (int i = 0; i < EASR_EVIDENCE; i++) {
        logit_q8 += unit->weights_q10[i] * evidence_q8[i] / 1024;
    }
    const uint32_t size = (uint32_t)(logit_q8 < 0 ? -logit_q8 : logit_q8);
    const uint32_t step = size / 128, part = size % 128;
    const uint32_t tail =
        step < last ? (curve_q15[step] * (128 - part) + curve_q15[step + 1] * part) / 128 : 0;
    return logit_q8 < 0 ? tail : 32768 - tail;
}

EASR_COLD uint16_t easr_confidence(easr_judge *judge, const easr_candidate *candidate,
                                   easr_span span, easr_role role) {
    const easr_scorer *scorer = judge->search->blob->scorer;
    easr_gatherer gatherer;
    easr_evidence evidence;
    uint32_t product_q16 = 65536;
    easr_gather(&gatherer, judge, candidate, span, role);
    while (easr_next_evidence(&gatherer, &evidence)) {
        int16_t values_q8[EASR_EVIDENCE];
        memcpy(values_q8, &evidence, sizeof values_q8);
        for (uint32_t i = 0; i < scorer->unit_count; i++) {
            product_q16 = (product_q16 * unit_q15(&scorer->units[i], values_q8) + 16384) >> 15;
        }
    }
    return (uint16_t)((product_q16 * EASR_CERTAIN + 32768) >> 16);
}

EASR_COLD uint16_t easr_with_odds(int32_t confidence, uint32_t odds_q12) {
    const uint32_t right = odds_q12 * (uint32_t)confidence;
    const uint32_t all = right + 4096 * (uint32_t)(EASR_CERTAIN - confidence);
    return (uint16_t)(right ? right / ((all + EASR_CERTAIN - 1) / EASR_CERTAIN) : 0);
}
