/* The endpointer's lists of the sentences that the search has completed. */
#ifndef EASR_SENTENCES_H
#define EASR_SENTENCES_H

#include "endpoint.h"

void easr_results_clear(const easr_search *search, easr_result *results, uint32_t count);

/* Makes a hypothesis of a token's path, with the cost_offset taken out. False if it has no word
 * yet. */
bool easr_result_backtrace(const easr_search *search, const easr_token *token, easr_result *result);

/* A sentence squeezed into silence never beats a poor match to what was said. */
bool easr_result_beats(const easr_result *a, const easr_result *b);

/* Settles the sentences that ended at least `age` frames ago. */
void easr_sentences_settle(easr_endpoint *e, uint32_t age);

/* Brings the lists up to the search's last frame. */
void easr_sentences_collect(easr_endpoint *e);

static inline bool is_empty(const easr_result *result) {
    return result->history == EASR_NONE;
}

static inline uint32_t since(const easr_search *search, uint32_t frame) {
    return (uint32_t)search->frame - frame;
}

/* What an unfinished path must gain on a whole sentence to be clearly better, in 1/16 nat. */
static inline int32_t clear_lead(const easr_search *search) {
    return 4 * (int32_t)search->blob->settings->speech_penalty;
}

static inline uint32_t node_of(const easr_search *search, const easr_token *token) {
    return search->blob->graph[token->node];
}

#endif
