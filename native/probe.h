/* What the Python package needs of a decoder beyond its public interface. */
#ifndef EASR_PROBE_H
#define EASR_PROBE_H

#include "include/edge_asr.h"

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

/* Whether a result is a spoken sentence that the scorer has had. */
int easr_probe_was_rated(const easr_result *result);

/* Writes a row of evidence for each word of a sentence, and returns their number. */
int easr_probe_evidence(const easr_result *result, int16_t *evidence_q8, int most_words);

/* The whole cost of the garbage model so far; a result's score is relative to it. */
int64_t easr_probe_any_speech_cost(const easr_decoder *decoder);

/* Moves the clock on, as a long rest of the VAD would. */
void easr_probe_skip(easr_decoder *decoder, uint64_t frames);

/* What is left of the wake window, and opening one for that long: to hand it to another decoder. */
uint32_t easr_probe_awake_ms(const easr_decoder *decoder);
void easr_probe_wake_for(easr_decoder *decoder, uint32_t ms);

#endif
