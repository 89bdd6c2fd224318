/* Confidence: a logistic function of a few measures of a path, with weights from the blob. */
#ifndef EASR_CONFIDENCE_H
#define EASR_CONFIDENCE_H

#include "search.h"

/* Both write EASR_FEATURES values, in 256ths. The model's CONFIDENCE_FEATURES say what each is. */
void easr_result_features(const easr_result *result, int16_t *features_q8);
void easr_word_features(const easr_search *search, const easr_backpointer *word,
                        int16_t *features_q8);

/* Both 0 to EASR_CERTAIN. A wake phrase is rated as one long word. */
uint16_t easr_wake_confidence(const easr_search *search, uint16_t history);
uint16_t easr_confidence(const easr_logistic *logistic, const int16_t *features_q8);

#endif
