/* Confidence, from 0 to EASR_CERTAIN: logistic functions of a few measures of a path, with weights
 * from the blob.
 *
 * In format 1 a sentence has one logistic. In format 2 it is right only if several things all hold,
 * so its confidence is a product: of each word's match, the sentence's, the lack of unexplained
 * speech in and around it, and its margin over other meanings. No part can make up for another. */
#ifndef EASR_CONFIDENCE_H
#define EASR_CONFIDENCE_H

#include "measures.h"

EASR_COLD uint16_t easr_sentence_confidence(const easr_result *sentence);
EASR_COLD uint16_t easr_word_confidence(const easr_result *sentence, const easr_backpointer *word);

/* Of a wake phrase, allowing for what a command after it will say in its favour. */
EASR_COLD uint16_t easr_phrase_confidence(const easr_result *phrase);

#endif
