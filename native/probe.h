/* What the Python package needs of a decoder beyond its public interface. */
#ifndef EASR_PROBE_H
#define EASR_PROBE_H

#include "edge_asr.h"

/* The level of each mel frame. */
void easr_probe_levels(const int16_t *mel_q8, size_t frames, uint8_t *levels);

/* easr_feed() for frames of codes. Each is followed by a byte: the level of the frame that lies the
 * quantizer's look-ahead later. The first levels are given by themselves. */
int easr_probe_feed_codes(easr_decoder *decoder, const uint8_t **frames, size_t *count);
void easr_probe_hear_level(easr_decoder *decoder, uint8_t level);

/* Takes such frames up to the next sentence that a stream would judge; null once all are taken.
 * The decoder accepts nothing from then on. */
const easr_result *easr_probe_next_verdict(easr_decoder *decoder, const uint8_t **frames,
                                           size_t *count);

uint64_t easr_probe_frames(const easr_decoder *decoder);

/* Writes the rows of a sentence's features in format 2: of its match, its surroundings, its margin,
 * then of each word. Returns the number of words. */
int easr_probe_features(const easr_result *result, int16_t *features_q8, int most_words);

/* The whole cost of the garbage model so far; a result's score is relative to it. */
int64_t easr_probe_any_speech_cost(const easr_decoder *decoder);

/* Moves the clock on, as a long rest of the VAD would. */
void easr_probe_skip(easr_decoder *decoder, uint64_t frames);

#endif
