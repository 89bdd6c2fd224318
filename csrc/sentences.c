#include "sentences.h"

#include "frontier.h"

void easr_results_clear(const easr_search *search, easr_result *results, uint32_t count) {
    const easr_result nothing = {.search = search, .history = EASR_NONE, .rival = EASR_NONE};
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
    result->closeness = token->closeness;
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

/* The cost of ending the sentence at a final node, and the label that it crosses. */
static int32_t final_arc(const easr_search *search, const easr_token *token, uint32_t *label) {
    const easr_u32 *word = &search->blob->graph[token->node + 1];
    const int32_t cost = (*word & EASR_KIND_MASK) == EASR_COST ? easr_arc_cost(*word++) : 0;
    *label = (*word & EASR_KIND_MASK) == EASR_LABEL ? *word >> EASR_KIND_BITS : 0;
    return cost;
}

static void offer(easr_endpoint *e, const easr_token *token) {
    const easr_search *search = e->search;
    const uint32_t age = easr_search_age(search, &search->history.backpointers[token->history]);
    easr_result result;
    if (age >= e->since_verdict || !easr_result_backtrace(search, token, &result)) {
        return;
    }
    result.cost += final_arc(search, token, &result.final_label);
    result.trailing = search->spotting ? 0 : token->excess;
    result.lag = easr_saturate16(token->cost - search->tokens[0].cost);
    result.extensible = node_of(search, token) & EASR_EXTENSIBLE;
    if (easr_search_passable(search, result.final_label)) {
        insert(search, age < search->gap ? e->ending : e->settled, &result);
    }
}

/* Sentences that end at different nodes never meet in the search, so they are compared here. */
static void find_rival(const easr_search *search, easr_result *sentence) {
    const easr_backpointer *origin = easr_history_origin(&search->history, sentence->history);
    const int32_t cost = sentence->cost + easr_offset_since(search, origin);
    const uint32_t meaning = easr_meaning_after(search, sentence->history, sentence->final_label);
    if (!search->spotting) {
        sentence->rival_closeness = 0;
    }
    for (const easr_token *token = search->tokens; token < search->tokens + search->count;
         token++) {
        uint32_t label;
        if (!(node_of(search, token) & EASR_FINAL)) {
            continue;
        }
        const int32_t behind = token->cost + final_arc(search, token, &label) - cost;
        const bool differs = easr_meaning_after(search, token->history, label) != meaning;
        const uint8_t closeness = easr_closeness(search, (uint32_t)most(behind, 0), differs, 0);
        if (token->history == sentence->history) {
            sentence->closeness = token->closeness;
        } else if (closeness > sentence->rival_closeness && easr_search_passable(search, label)) {
            sentence->rival_closeness = closeness;
            sentence->rival = token->history;
        }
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

/* Charges the sentences with the speech that follows them. */
static void charge(easr_endpoint *e) {
    const easr_search *search = e->search;
    for (uint32_t i = 0; i < search->nbest; i++) {
        easr_result *ending = &e->ending[i], *settled = &e->settled[i];
        if (!is_empty(ending)) {
            ending->cost += search->pause_cost;
            ending->trailing = easr_saturate16(ending->trailing + search->pause_cost);
        }
        if (!is_empty(settled) && since(search, settled->end) <= EASR_NEAR_GAPS * search->gap) {
            settled->later = (uint8_t)least(settled->later + search->pause_cost / 16, UINT8_MAX);
        }
    }
}

void easr_sentences_collect(easr_endpoint *e) {
    const easr_search *search = e->search;
    e->since_verdict += e->since_verdict < EASR_FRAME_MASK;
    if (!search->spotting) {
        charge(e);
    }
    easr_sentences_settle(e, search->gap);
    for (uint32_t i = 0; search->has_final && i < search->count; i++) {
        if (node_of(search, &search->tokens[i]) & EASR_FINAL) {
            offer(e, &search->tokens[i]);
        }
    }
    if (search->levels && search->has_final && !is_empty(e->ending)) {
        find_rival(search, e->ending);
    }
}
