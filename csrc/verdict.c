#include "verdict.h"

#include "confidence.h"
#include "frontier.h"
#include "result.h"
#include "sentences.h"
#include "wake.h"

static void rate(const easr_endpoint *e, easr_result *sentence) {
    /* The wake phrase must stand by itself, or a long command would carry it. */
    int32_t confidence =
        least(easr_sentence_confidence(sentence), easr_wake_confidence(e, sentence));
    if (e->search->levels && sentence != e->settled) {
        /* A runner-up has no margin of its own. */
        confidence = least(confidence, e->settled->confidence);
    }
    const bool audible = sentence->spoken || e->search->forced;
    sentence->confidence = (uint16_t)confidence;
    sentence->reason = audible && confidence >= e->threshold ? EASR_ACCEPTED : EASR_LOW_CONFIDENCE;
    for (easr_cursor at = easr_at_end(sentence); easr_step_back(&at);) {
        if (easr_on_tag(&at, EASR_TAG_DECOY)) {
            sentence->confidence = 0;
            sentence->reason = EASR_DECOY;
        }
    }
}

bool easr_verdict_judge(easr_endpoint *e) {
    easr_sentences_settle(e, 0);
    for (uint32_t i = 0; i < e->search->nbest && !is_empty(&e->settled[i]); i++) {
        rate(e, &e->settled[i]);
    }
    return !is_empty(e->settled) && e->settled->reason == EASR_ACCEPTED;
}

void easr_verdict_refuse(easr_endpoint *e) {
    if (is_empty(e->refused) || e->settled->confidence > e->refused->confidence) {
        *e->refused = *e->settled;
    }
    easr_results_clear(e->search, e->settled, e->search->nbest);
    e->since_verdict = 0;
}

void easr_verdict_explain(easr_endpoint *e) {
    const easr_search *search = e->search;
    easr_result *first = e->settled, other = *e->refused;
    if (first->spoken && (is_empty(&other) || first->confidence >= other.confidence)) {
        other = *first;
    }
    /* A path that stopped short of any sentence, and clearly did better than those. */
    if (is_empty(&other) || (!is_empty(e->fragment) && e->fragment->cost < 0 &&
                             e->fragment->cost + clear_lead(search) < other.cost)) {
        other = *e->fragment;
        other.reason = EASR_INCOMPLETE;
    }
    if (!first->spoken || other.history != first->history) {
        easr_results_clear(search, e->settled, search->nbest);
    }
    *first = other;
    if (e->heard) {
        const bool wider =
            !is_empty(first) && since(search, first->end) < since(search, e->speech_end);
        first->start = e->speech_start;
        first->end = wider ? first->end : e->speech_end;
    } else {
        first->reason = EASR_NO_SPEECH;
    }
}
