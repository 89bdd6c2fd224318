/* What the Python package needs of a decoder beyond its public interface. */
#ifndef EASR_PROBE_H
#define EASR_PROBE_H

#include "edge_asr.h"

/* easr_feed() for whole frames of codes. */
int easr_probe_feed_codes(easr_decoder *decoder, const uint8_t **codes, size_t *bytes);

uint64_t easr_probe_frames(const easr_decoder *decoder);

/* The confidence features of a result, or of its word if `word` is not negative. */
void easr_probe_features(const easr_result *result, int word, int16_t *features_q8);

/* The whole cost of the garbage model so far; a result's score is relative to it. */
int64_t easr_probe_any_speech_cost(const easr_decoder *decoder);

/* Moves the clock on, as a long rest of the VAD would. */
void easr_probe_skip(easr_decoder *decoder, uint64_t frames);

#endif
