#include "wake.h"

#include "confidence.h"
#include "foreground.h"
#include "result.h"
#include "sentences.h"

static void open_window(easr_endpoint *e, uint32_t at, uint32_t frames, uint16_t confidence) {
    e->window.opened = at;
    e->window.frames = frames;
    e->window.confidence = confidence;
    e->search->awake = frames && e->search->blob->awake_node;
    e->search->wake_level = 0;
}

/* The part of a hypothesis that is the wake phrase. False if it has none. */
static bool find_phrase(const easr_result *whole, easr_result *phrase) {
    const easr_token end = {.history = easr_result_wake(whole)};
    return end.history != EASR_NONE && easr_result_backtrace(whole->search, &end, phrase);
}

/* Whether a path has passed a new wake phrase that is confident enough. */
static bool has_woken(const easr_endpoint *e, const easr_token *token, easr_result *phrase) {
    const easr_search *search = e->search;
    easr_result whole;
    easr_result_backtrace(search, token, &whole);
    /* Half a gap lets the phrase's end settle. */
    if (since(search, whole.start) > since(search, e->window.phrase_end) ||
        !find_phrase(&whole, phrase) || since(search, phrase->end) < search->gap / 2) {
        return false;
    }
    phrase->cost = whole.cost;
    phrase->confidence = easr_phrase_confidence(phrase);
    return phrase->confidence >= e->threshold;
}

bool easr_wake_listen(easr_endpoint *e) {
    easr_search *search = e->search;
    easr_result *phrase = e->partial;
    const uint32_t awake_node = search->blob->awake_node;
    bool woken = false;
    if (!awake_node || (search->forced && !search->levels)) {
        return false; /* A forced choice of format 1 stays what it was. */
    }
    /* Talk just before the phrase may keep its path from the lead, and format 2 can tell whose it
     * was. A clear leader may be a longer phrase that begins alike. */
    const bool may_trail =
        search->levels && search->count && search->tokens[0].cost > -clear_lead(search);
    for (uint32_t i = 0; i < search->count && !woken; i++) {
        const easr_token *token = &search->tokens[i];
        woken = ((i == 0 && token->cost < 0) || (may_trail && token->node == awake_node)) &&
                has_woken(e, token, phrase);
    }
    if (!woken) {
        return false;
    }
    phrase->reason = EASR_WOKEN;
    open_window(e, phrase->end, e->timeouts[EASR_WAKE], phrase->confidence);
    e->window.phrase_end = phrase->end;
    search->wake = phrase->history;
    search->wake_level = search->levels ? search->history.notes[phrase->history].peak : 0;
    easr_foreground_explain(phrase);
    return true;
}

void easr_wake_by_hand(easr_endpoint *e) {
    open_window(e, (uint32_t)e->search->frame, e->timeouts[EASR_WAKE], EASR_CERTAIN);
    e->search->wake = EASR_NONE;
}

void easr_wake_after_command(easr_endpoint *e) {
    const uint16_t own = easr_result_wake(e->settled);
    e->search->wake = own == EASR_NONE ? e->search->wake : own;
    open_window(e, (uint32_t)e->search->frame, e->window.follow_up,
                e->window.follow_up ? EASR_CERTAIN : 0);
}

void easr_wake_expire(easr_endpoint *e) {
    easr_search *search = e->search;
    if (search->awake && since(search, e->window.opened) >= e->window.frames) {
        search->awake = false;
        search->wake_level = 0;
        easr_search_drop(search, UINT32_MAX, EASR_AWAKE);
    }
}

uint16_t easr_wake_confidence(const easr_endpoint *e, const easr_result *sentence) {
    easr_result phrase;
    if (!find_phrase(sentence, &phrase)) {
        return e->search->blob->awake_node ? e->window.confidence : EASR_CERTAIN;
    }
    /* A sound that was taken for the phrase does not undo an earlier waking. */
    const uint16_t own = easr_phrase_confidence(&phrase);
    return own < e->threshold && e->search->awake ? e->window.confidence : own;
}

int32_t easr_result_wake_text(const easr_result *result, char *text, size_t size) {
    if (!result || (!text && size)) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_result phrase = {.search = result->search, .history = easr_result_wake(result)};
    if (phrase.history == EASR_NONE && !is_empty(result)) {
        phrase.history = result->reason == EASR_WOKEN ? result->history : result->search->wake;
    }
    return is_empty(&phrase) ? EASR_ERROR_ABSENT : easr_result_text(&phrase, text, size);
}
