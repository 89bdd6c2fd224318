#include "cepstra.h"

#include <stdbool.h>
#include <string.h>

#include "../base/fixed.h"
#include "filterbank.h"

enum { CEPSTRA = 14, STATICS = CEPSTRA + 1, SPAN = 2 * EASR_CEPSTRA_AHEAD + 1 };
/* The parameters are int16 values at these indices, then three for each dimension of the vector. */
enum { PRIOR_FRAMES, PRIOR_MEANS, COSINES = STATICS + 1, PICKS = COSINES + CEPSTRA * EASR_BANDS };
enum { FEATURE, OFFSET, GAIN_Q12, PICK_VALUES };
enum {
    DECIBEL_Q8 = 85,
    SPEECH_OVER_FLOOR_Q8 = 9 * DECIBEL_Q8,
    LEAST_RANGE_Q8 = 20 * DECIBEL_Q8,
    FLOOR_RISE_Q8 = 3, /* a frame: 3.5 dB a second */
    PEAK_FALL_Q8 = 4,
    MEMORY_FRAMES = 400
};

typedef struct {
    int32_t cmn_offset_q16[STATICS];   /* the running cepstral mean, less the prior's */
    int16_t history_q8[SPAN][STATICS]; /* energy first; the newest frame last */
    int16_t floor_q8, peak_q8;         /* of the energy, as log2 of power */
    uint16_t speech_frames;            /* in the mean, up to MEMORY_FRAMES */
    bool has_history, has_levels;
} cepstra_state;

EASR_STATIC_ASSERT(EASR_CEPSTRA_AHEAD >= 4, the_history_spans_the_delta_deltas);

EASR_COLD uint32_t easr_cepstra_check(const uint8_t *parameters, size_t bytes, size_t dimensions) {
    size_t needed = 2 * (PICKS + PICK_VALUES * dimensions);
    if (bytes != (needed + 3) / 4 * 4 || easr_int16_at(parameters, PRIOR_FRAMES) < 1) {
        return 0;
    }
    for (size_t i = 0; i < dimensions; i++) {
        if ((uint16_t)easr_int16_at(parameters, PICKS + PICK_VALUES * i + FEATURE) >= 3 * STATICS) {
            return 0;
        }
    }
    return sizeof(cepstra_state);
}

void easr_cepstra_new_utterance(void *state) {
    cepstra_state *cepstra = state;
    memset(cepstra->cmn_offset_q16, 0, sizeof cepstra->cmn_offset_q16);
    cepstra->speech_frames = 0;
    cepstra->has_levels = false;
}

/* Log energy, then the MFCCs: a DCT of the log mel bands. */
static void compute_mfcc(const uint8_t *parameters, const int16_t *mel_q8, int16_t *statics_q8) {
    int32_t total = 0, loudest = 0, limited_q8[EASR_BANDS];
    for (size_t band = 0; band < EASR_BANDS; band++) {
        loudest = mel_q8[band] > loudest ? mel_q8[band] : loudest;
    }
    /* Bands far under the loudest, as above 4 kHz in telephone audio, hold only rounding noise. */
    int32_t lowest = loudest - 60 * DECIBEL_Q8;
    for (size_t band = 0; band < EASR_BANDS; band++) {
        limited_q8[band] = mel_q8[band] > lowest ? mel_q8[band] : lowest;
        total += limited_q8[band];
    }
    statics_q8[0] = (int16_t)((total / EASR_BANDS + loudest) / 2);
    for (size_t order = 0; order < CEPSTRA; order++) {
        uint32_t sum_q21 = 0;
        for (size_t band = 0; band < EASR_BANDS; band++) {
            int16_t cosine_q13 = easr_int16_at(parameters, COSINES + order * EASR_BANDS + band);
            sum_q21 += (uint32_t)(limited_q8[band] * cosine_q13);
        }
        statics_q8[order + 1] = (int16_t)((int32_t)sum_q21 >> 13);
    }
}

/* Live CMN. The mean starts at the training set's and moves with speech alone, so a pause leaves it
 * be. */
static void update_cmn(const uint8_t *parameters, cepstra_state *cepstra) {
    const int16_t *newest_q8 = cepstra->history_q8[SPAN - 1];
    int32_t energy_q8 = newest_q8[0];
    int32_t floor_q8 = cepstra->floor_q8 + FLOOR_RISE_Q8, peak_q8 = cepstra->peak_q8 - PEAK_FALL_Q8;
    floor_q8 = cepstra->has_levels && floor_q8 < energy_q8 ? floor_q8 : energy_q8;
    peak_q8 = cepstra->has_levels && peak_q8 > energy_q8 ? peak_q8 : energy_q8;
    cepstra->floor_q8 = (int16_t)floor_q8;
    cepstra->peak_q8 = (int16_t)peak_q8;
    cepstra->has_levels = true;
    if (energy_q8 < floor_q8 + SPEECH_OVER_FLOOR_Q8) {
        return;
    }
    if (cepstra->speech_frames < MEMORY_FRAMES) {
        cepstra->speech_frames++;
    }
    int32_t frames = easr_int16_at(parameters, PRIOR_FRAMES) + cepstra->speech_frames;
    for (size_t i = 1; i < STATICS; i++) {
        int32_t seen_q16 = (newest_q8[i] - easr_int16_at(parameters, PRIOR_MEANS + i - 1)) * 256;
        cepstra->cmn_offset_q16[i] += (seen_q16 - cepstra->cmn_offset_q16[i]) / frames;
    }
}

/* Features are numbered statics first, then deltas, then delta-deltas. */
static int32_t feature_q8(const cepstra_state *cepstra, size_t feature) {
    size_t i = feature % STATICS;
    const int16_t(*at)[STATICS] = cepstra->history_q8 + EASR_CEPSTRA_AHEAD;
    if (feature == 0) {
        int32_t least_peak_q8 = cepstra->floor_q8 + LEAST_RANGE_Q8;
        return at[0][0] - (cepstra->peak_q8 > least_peak_q8 ? cepstra->peak_q8 : least_peak_q8);
    }
    if (feature < STATICS) {
        return at[0][i] - (cepstra->cmn_offset_q16[i] >> 8);
    }
    if (feature < 2 * STATICS) {
        return (2 * (at[2][i] - at[-2][i]) + at[1][i] - at[-1][i]) >> 2;
    }
    int32_t outer = at[4][i] + at[3][i] + at[-3][i] + at[-4][i];
    return (outer - 2 * at[0][i] - at[1][i] - at[-1][i]) >> 2;
}

void easr_cepstra_push(const uint8_t *parameters, void *state, const int16_t *mel_q8,
                       size_t dimensions, int8_t *vector) {
    cepstra_state *cepstra = state;
    int16_t statics_q8[STATICS];
    compute_mfcc(parameters, mel_q8, statics_q8);
    for (size_t frame = 0; frame < SPAN; frame++) {
        bool is_kept = cepstra->has_history && frame + 1 < SPAN;
        memcpy(cepstra->history_q8[frame], is_kept ? cepstra->history_q8[frame + 1] : statics_q8,
               sizeof statics_q8);
    }
    cepstra->has_history = true;
    update_cmn(parameters, cepstra);
    for (size_t i = 0; vector && i < dimensions; i++) {
        const uint8_t *pick = parameters + 2 * (PICKS + PICK_VALUES * i);
        int32_t centred_q8 =
            feature_q8(cepstra, (size_t)easr_int16_at(pick, FEATURE)) - easr_int16_at(pick, OFFSET);
        int32_t scaled_q1 = easr_mul_q16(centred_q8 * 32, easr_int16_at(pick, GAIN_Q12));
        vector[i] = easr_saturate8((scaled_q1 + 1) >> 1);
    }
}
