/* Tells the speaker from background speech, by level alone. Spans of frames are given by ages, from
 * `newest` up to but without `oldest`. */
#ifndef EASR_SPEAKER_H
#define EASR_SPEAKER_H

#include "judge.h"

/* Stores the frame that the search has scored, and prices it, with background speech as silence.
 * The speaker began at the frame `start`, and `coming` is the peak of the look-ahead. */
easr_prices easr_hear_frame(easr_judge *judge, const uint8_t *codes, uint8_t level, uint8_t coming,
                            uint32_t start);

/* The level up to which speech is background to a speaker with that `peak`, who began over `talk`.
 */
int32_t easr_background(const easr_judge *judge, int32_t peak, int32_t talk);

/* The peak level of the frames in a span that have at least that much `speech`. */
uint8_t easr_peak(const easr_judge *judge, uint32_t newest, uint32_t oldest, int32_t speech);

/* The peak of the talk before someone who began `age` frames ago. */
uint8_t easr_talk_before(const easr_judge *judge, uint32_t age);

/* The speech in a span that is over the background, in 1/4 scaled nat. */
int32_t easr_unexplained(const easr_judge *judge, uint32_t newest, uint32_t oldest,
                         int32_t background);

/* The path was a command or a wake phrase, so its speech counts against nothing. */
void easr_explain(easr_judge *judge, const easr_path *path);

#endif
