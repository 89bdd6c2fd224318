/* The one scorer, of sentences, words, slots, wake phrases and spotted phrases alike.
 *
 * Each of its few units is a logistic function of a word's evidence, and stands for one way of
 * being wrong. A confidence is their product over all the words, so that nothing makes up for a
 * fault. */
#ifndef EASR_SCORER_H
#define EASR_SCORER_H

#include "evidence.h"

/* From 0 to EASR_CERTAIN. The arguments are those of easr_gather(). */
uint16_t easr_confidence(easr_judge *judge, const easr_candidate *candidate, easr_span span,
                         easr_role role);

/* The confidence whose odds are so many times those of another. */
uint16_t easr_with_odds(int32_t confidence, uint32_t odds_q12);

#endif
