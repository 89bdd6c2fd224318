#include "sentences.h"

void easr_results_clear(const easr_search *search, easr_result *results, uint32_t count) {
    const easr_result nothing = {.search = search, .history = EASR_NONE};
    while (count--) {
        results[count] = nothing;
    }
}

bool easr_result_backtrace(const easr_search *search, const easr_token *token,
                           easr_result *result) {
    const easr_backpointer *backpointer = &search->history.backpointers[token->history];
    const uint32_t now = (uint32_t)search->frame;
    bool has_word = false;
    easr_results_clear(search, result, 1);
    result->end = now - easr_search_age(search, backpointer);
    for (; backpointer->previous != EASR_NONE;
         backpointer = &search->history.backpointers[backpointer->previous]) {
        has_word = has_word || search->blob->labels[easr_label_of(backpointer)].word;
    }
    result->start = now - easr_search_age(search, backpointer);
    result->cost = token->cost - easr_offset_since(search, backpointer);
    result->history = token->history;
    /* Later on, the last speech may have come after the path's words. */
    result->spoken = result->cost < 0 || (since(search, result->end) <= 1 &&
                                          since(search, result->start) > search->quiet);
    result->reason = EASR_INCOMPLETE;
    return has_word;
}

bool easr_result_beats(const easr_result *a, const easr_result *b) {
    if (is_empty(a) || is_empty(b)) {
        return !is_empty(a);
    }
    return a->spoken == b->spoken ? a->cost < b->cost : a->spoken;
}

static void insert(const easr_search *search, easr_result *list, const easr_result *result) {
    const uint32_t *signatures = search->history.signatures;
    uint32_t at = 0;
    while (at + 1 < search->nbest && !is_empty(&list[at]) &&
           signatures[list[at].history] != signatures[result->history]) {
        at++;
    }
    if (easr_result_beats(result, &list[at])) {
        for (; at && easr_result_beats(result, &list[at - 1]); at--) {
            list[at] = list[at - 1];
        }
        list[at] = *result;
    }
}

static void offer(easr_endpoint *e, const easr_token *token) {
    const easr_search *search = e->search;
    const easr_u32 *word = &search->blob->graph[token->node + 1];
    const uint32_t age = easr_search_age(search, &search->history.backpointers[token->history]);
    easr_result result;
    if (age >= e->since_verdict || !easr_result_backtrace(search, token, &result)) {
        return;
    }
    if ((*word & EASR_KIND_MASK) == EASR_COST) {
        result.cost += easr_arc_cost(*word++);
    }
    if ((*word & EASR_KIND_MASK) == EASR_LABEL) {
        result.final_label = *word >> EASR_KIND_BITS;
    }
    result.trailing = token->excess;
    result.lag = easr_saturate16(token->cost - search->tokens[0].cost);
    result.extensible = node_of(search, token) & EASR_EXTENSIBLE;
    if (easr_search_passable(search, result.final_label)) {
        insert(search, age < search->gap ? e->ending : e->settled, &result);
    }
}

void easr_sentences_settle(easr_endpoint *e, uint32_t age) {
    const easr_search *search = e->search;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < search->nbest && !is_empty(&e->ending[i]); i++) {
        if (since(search, e->ending[i].end) >= age) {
            insert(search, e->settled, &e->ending[i]);
        } else {
            e->ending[kept++] = e->ending[i];
        }
    }
    easr_results_clear(search, e->ending + kept, search->nbest - kept);
}

void easr_sentences_collect(easr_endpoint *e) {
    const easr_search *search = e->search;
    e->since_verdict += e->since_verdict < EASR_FRAME_MASK;
    for (uint32_t i = 0; i < search->nbest && !is_empty(&e->ending[i]); i++) {
        e->ending[i].cost += search->pause_cost;
        e->ending[i].trailing = easr_saturate16(e->ending[i].trailing + search->pause_cost);
    }
    easr_sentences_settle(e, search->gap);
    for (uint32_t i = 0; search->has_final && i < search->count; i++) {
        if (node_of(search, &search->tokens[i]) & EASR_FINAL) {
            offer(e, &search->tokens[i]);
        }
    }
}
