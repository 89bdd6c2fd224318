#include "endpoint.h"

#include "confidence.h"
#include "result.h"
#include "sentences.h"

#define SPEECH_MS 150     /* less than this is a click */
#define OVERRUN_MS 60     /* how much of its last word a clip may lack */
#define MOST_OVERRUN 1000 /* frames, when a choice is forced */

/* The best path, if it has words, beats the garbage model and is in a pause. */
static const easr_token *pausing(const easr_search *search) {
    const easr_token *best = search->tokens;
    return search->count && best->cost < 0 && easr_is_pause(node_of(search, best)) ? best : NULL;
}

static void track_speech(easr_endpoint *e) {
    const easr_search *search = e->search;
    if (search->quiet) {
        e->speech_level -= e->speech_level > 0;
        return;
    }
    if (e->speech_level == 0 && !e->heard) {
        e->speech_start = (uint32_t)search->frame - 1;
    }
    if (e->speech_level * search->frame_ms < 2 * SPEECH_MS) {
        e->speech_level += 2;
    }
    if (e->speech_level * search->frame_ms >= 2 * SPEECH_MS) {
        e->speech_end = (uint32_t)search->frame;
        e->heard = true;
    }
}

static void note_fragment(easr_endpoint *e) {
    const easr_search *search = e->search;
    easr_result best;
    if (search->count && search->quiet < search->gap &&
        easr_result_backtrace(search, search->tokens, &best) &&
        (is_empty(e->fragment) || best.start == e->fragment->start ||
         best.cost < e->fragment->cost)) {
        *e->fragment = best;
    }
}

void easr_endpoint_observe(easr_endpoint *e) {
    easr_sentences_collect(e);
    track_speech(e);
    note_fragment(e);
    e->open = e->open || e->search->quiet == 0 || pausing(e->search);
}

static void rate(const easr_endpoint *e, easr_result *result) {
    int16_t features_q8[EASR_FEATURES];
    easr_result_features(result, features_q8);
    result->confidence = easr_confidence(&e->search->blob->settings->result, features_q8);
    /* The wake phrase must stand by itself, or a long command would carry it. */
    const uint16_t wake = easr_result_wake(result);
    const uint16_t woken = wake == EASR_NONE ? EASR_CERTAIN : easr_wake_confidence(e->search, wake);
    result->confidence = woken < result->confidence ? woken : result->confidence;
    const bool audible = result->spoken || e->search->forced;
    result->reason =
        audible && result->confidence >= e->threshold ? EASR_ACCEPTED : EASR_LOW_CONFIDENCE;
}

/* Rates every sentence, and returns whether the best is accepted. */
static bool judge(easr_endpoint *e) {
    easr_sentences_settle(e, 0);
    for (uint32_t i = 0; i < e->search->nbest && !is_empty(&e->settled[i]); i++) {
        rate(e, &e->settled[i]);
    }
    return !is_empty(e->settled) && e->settled->reason == EASR_ACCEPTED;
}

/* Ends the utterance, and with it the paths that began before `end`. */
static void close_utterance(easr_endpoint *e, uint32_t end) {
    easr_search_drop(e->search, since(e->search, end) + 1);
    easr_results_clear(e->search, e->refused, 1);
    easr_results_clear(e->search, e->fragment, 1);
    /* What was said since is the start of the next. */
    e->heard = e->heard && since(e->search, e->speech_end) + e->search->gap < since(e->search, end);
    e->speech_start = end + e->search->gap;
    e->speech_level = 0;
    e->open = e->search->quiet + e->search->gap < since(e->search, end);
}

/* Puts first what best explains a rejection. */
static void choose_candidate(easr_endpoint *e) {
    const easr_search *search = e->search;
    easr_result *first = e->settled, other = *e->refused;
    if (first->spoken && (is_empty(&other) || first->confidence >= other.confidence)) {
        other = *first;
    }
    /* A path that stopped short of any sentence, and clearly did better than those. */
    if (is_empty(&other) ||
        (!is_empty(e->fragment) && e->fragment->cost < 0 &&
         e->fragment->cost + (int32_t)search->blob->settings->speech_penalty * 4 < other.cost)) {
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

static void conclude(easr_endpoint *e, uint32_t end, bool always, bool too_long) {
    e->ready = judge(e);
    if (!e->ready && (e->heard || always)) {
        choose_candidate(e);
        e->settled->reason = too_long ? EASR_TOO_LONG : e->settled->reason;
        e->ready = true;
    }
    if (!e->ready) {
        easr_results_clear(e->search, e->settled, e->search->nbest);
    }
    close_utterance(e, end);
}

/* Whether a sentence has waited long enough for more words, with no better path under way. */
static bool is_due(const easr_endpoint *e, const easr_result *sentence) {
    const easr_search *search = e->search;
    const uint32_t age = since(search, sentence->end);
    const bool waited = age >= e->timeouts[sentence->extensible];
    easr_result best;
    if (search->count == 0 || (!waited && age < search->gap)) {
        return waited;
    }
    const easr_backpointer *origin = easr_history_origin(&search->history, sentence->history);
    const int32_t cost = sentence->cost + easr_offset_since(search, origin);
    const int32_t behind = search->tokens[0].cost - cost;
    easr_result_backtrace(search, search->tokens, &best);
    if (since(search, best.start) <= age) {
        return waited || (behind < 0 && best.cost < 0); /* The next command has begun. */
    }
    if (sentence->extensible && search->quiet < search->gap) {
        return waited && behind >= (int32_t)search->blob->settings->restart_penalty;
    }
    return waited && (behind >= 0 || node_of(search, search->tokens) & EASR_FINAL);
}

static void pass_verdict(easr_endpoint *e) {
    e->ready = judge(e);
    if (e->ready) {
        close_utterance(e, e->settled->end);
        return;
    }
    /* Talk may go on, and is reported once, when it stops. */
    if (is_empty(e->refused) || e->settled->confidence > e->refused->confidence) {
        *e->refused = *e->settled;
    }
    easr_results_clear(e->search, e->settled, e->search->nbest);
    e->since_verdict = 0;
}

void easr_endpoint_decide(easr_endpoint *e) {
    const easr_search *search = e->search;
    const easr_result *sentence = easr_result_beats(e->ending, e->settled) ? e->ending : e->settled;
    const uint32_t now = (uint32_t)search->frame, longest = e->timeouts[EASR_LONGEST];
    if (sentence->spoken && is_due(e, sentence)) {
        pass_verdict(e);
        return;
    }
    const easr_token *paused = pausing(search);
    uint32_t pause = search->quiet, timeout = e->timeouts[EASR_GIVE_UP];
    if (paused) {
        const uint32_t node = node_of(search, paused);
        pause = easr_search_age(search, &search->history.backpointers[paused->history]);
        timeout = node & EASR_AWAKE ? e->timeouts[EASR_WAKE] : timeout;
    }
    const bool waiting =
        sentence->spoken && since(search, sentence->end) < e->timeouts[sentence->extensible];
    if (e->open && pause >= timeout && !waiting) {
        conclude(e, now - pause, false, false);
    } else if (search->count &&
               easr_search_age(search, easr_history_origin(&search->history,
                                                           search->tokens[0].history)) >= longest) {
        conclude(e, now, false, true);
    } else if (e->heard && !paused && search->quiet == search->gap &&
               since(search, e->speech_start) >= longest) {
        conclude(e, now - search->quiet, false, true);
    }
}

void easr_endpoint_finish(easr_endpoint *e, bool always) {
    easr_search *search = e->search;
    const uint32_t end = (uint32_t)search->frame;
    for (uint32_t frames = 0; search->count && frames < MOST_OVERRUN; frames++) {
        const bool wanting = search->forced && !e->ending->spoken && !e->settled->spoken &&
                             (e->heard || (is_empty(e->ending) && is_empty(e->settled)));
        if (frames * search->frame_ms > OVERRUN_MS && !wanting) {
            break;
        }
        easr_search_overrun(search);
        easr_sentences_collect(e);
        if (frames == 0) {
            note_fragment(e);
        }
    }
    conclude(e, (uint32_t)search->frame, always, false);
    for (uint32_t i = 0; i < search->nbest; i++) {
        if (since(search, e->settled[i].end) < since(search, end)) {
            e->settled[i].end = end;
        }
    }
}

const easr_result *easr_endpoint_partial(easr_endpoint *e) {
    const easr_search *search = e->search;
    if (search->count && search->tokens[0].cost < 0 &&
        easr_result_backtrace(search, search->tokens, e->partial)) {
        return e->partial;
    }
    return NULL;
}

void easr_endpoint_resume(easr_endpoint *e) {
    if (e->ready) {
        easr_results_clear(e->search, e->settled, e->search->nbest);
        e->ready = false;
    }
    e->partial->history = EASR_NONE;
}

void easr_endpoint_reset(easr_endpoint *e) {
    easr_search *search = e->search;
    easr_results_clear(search, search->held, search->held_count);
    e->ending = search->held;
    e->settled = e->ending + search->nbest;
    e->refused = e->settled + search->nbest;
    e->fragment = e->refused + 1;
    e->partial = e->fragment + 1;
    EASR_ASSERT(e->partial + 1 == search->held + search->held_count);
    e->speech_level = 0;
    e->since_verdict = EASR_FRAME_MASK;
    e->open = e->heard = e->ready = false;
}
