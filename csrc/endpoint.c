#include "endpoint.h"

#include "foreground.h"
#include "sentences.h"
#include "verdict.h"
#include "wake.h"

#define SPEECH_MS 150     /* less than this is a click */
#define OVERRUN_MS 60     /* how much of its last word a clip may lack */
#define MOST_OVERRUN 1000 /* frames, when a choice is forced */
#define SOUND_DB 10       /* over the noise floor: more than a swell of the noise */

/* What the best path means for the best whole sentence. */
typedef enum {
    STANDS,    /* nothing better is under way */
    CONTESTED, /* a path that began before its end may yet beat it */
    FOLLOWED   /* the next command has begun */
} standing;

/* --- What is observed on each frame --- */

/* The best path, if it has words, beats the garbage model and is in a pause. */
static const easr_token *pausing(const easr_search *search) {
    const easr_token *best = search->tokens;
    return search->count && best->cost < 0 && easr_is_pause(node_of(search, best)) ? best : NULL;
}

/* Frames since the best path's last word, so that clatter does not restart a pause. */
static uint32_t pause_frames(const easr_search *search) {
    const easr_token *paused = pausing(search);
    return paused ? easr_search_age(search, &search->history.backpointers[paused->history])
                  : search->quiet;
}

static easr_result *best_sentence(const easr_endpoint *e) {
    return easr_result_beats(e->ending, e->settled) ? e->ending : e->settled;
}

static standing standing_of(const easr_search *search, const easr_result *sentence) {
    if (search->count == 0) {
        return STANDS;
    }
    const easr_backpointer *origin = easr_history_origin(&search->history, sentence->history);
    const int32_t lead =
        sentence->cost + easr_offset_since(search, origin) - search->tokens[0].cost;
    const uint32_t age = since(search, sentence->end), node = node_of(search, search->tokens);
    easr_result best;
    easr_result_backtrace(search, search->tokens, &best);
    if (since(search, best.start) <= age) {
        return age >= search->gap && lead > 0 && best.cost < 0 ? FOLLOWED : STANDS;
    }
    if (search->quiet < search->gap && sentence->extensible) {
        /* More words get the start that a new sentence would. */
        return lead > -(int32_t)search->blob->settings->restart_penalty ? CONTESTED : STANDS;
    }
    /* When the last word is faint, a path that takes it for a pause may lead by a little, and would
     * lead for as long as the room is quiet. */
    const int32_t allowed = search->quiet >= search->gap ? clear_lead(search) : 0;
    return lead > allowed && !(node & EASR_FINAL) ? CONTESTED : STANDS;
}

/* Whether the speaker may be going on: in the last frames, or in those not yet searched. */
static bool may_go_on(const easr_search *search) {
    const easr_levels *levels = search->levels;
    if (!levels || search->spotting) {
        return false;
    }
    const int32_t coming = easr_levels_peak(levels, -EASR_MOST_AHEAD, 0);
    return search->quiet < search->gap / 2 ||
           (coming > easr_levels_floor(levels) + SOUND_DB &&
            easr_foreground_share(coming, search->background) == EASR_WHOLE);
}

static void track_speech(easr_endpoint *e) {
    const easr_search *search = e->search;
    if (search->quiet) {
        e->sustain -= e->sustain > 0;
        return;
    }
    if (e->sustain == 0 && !e->heard) {
        e->speech_start = (uint32_t)search->frame - 1;
    }
    if (e->sustain * search->frame_ms < 2 * SPEECH_MS) {
        e->sustain += 2;
    }
    if (e->sustain * search->frame_ms >= 2 * SPEECH_MS) {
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
    e->window.waking = easr_wake_listen(e) && e->window.reported;
}

/* --- The ways out of an utterance --- */

/* Ends the utterance, and with it the paths that began before `end`. */
static void close_utterance(easr_endpoint *e, uint32_t end) {
    easr_search *search = e->search;
    const uint32_t age = since(search, end);
    easr_search_drop(search, age + 1, 0);
    easr_results_clear(search, e->refused, 1);
    easr_results_clear(search, e->fragment, 1);
    /* What was said since is the start of the next. */
    e->heard = e->heard && since(search, e->speech_end) + search->gap < age;
    e->speech_start = end + search->gap;
    e->sustain = 0;
    e->state = search->quiet + search->gap < age ? EASR_SPEAKING : EASR_IDLE;
}

static bool accept(easr_endpoint *e) {
    e->ready = easr_verdict_judge(e);
    if (e->ready) {
        easr_foreground_explain(e->settled);
        easr_wake_after_command(e);
    }
    return e->ready;
}

/* Reports the best that there is: a sentence, or a rejection if there was speech or with `always`.
 */
static void give_up(easr_endpoint *e, uint32_t end, bool always, bool too_long) {
    if (!accept(e) && (always || (e->heard && !e->search->spotting))) {
        easr_verdict_explain(e);
        e->settled->reason = too_long ? EASR_TOO_LONG : e->settled->reason;
        e->ready = true;
    }
    if (!e->ready) {
        easr_results_clear(e->search, e->settled, e->search->nbest);
    }
    close_utterance(e, end);
}

/* --- The states --- */

static void while_ending(easr_endpoint *e, easr_result *sentence, bool followed) {
    const easr_search *search = e->search;
    const uint32_t age = since(search, sentence->end);
    if (followed) {
        sentence->later = 0; /* That speech is the next command's. */
    } else if (age < e->timeouts[sentence->extensible] ||
               (age < EASR_NEAR_GAPS * search->gap && may_go_on(search))) {
        return;
    }
    if (accept(e)) {
        close_utterance(e, e->settled->end);
    } else {
        /* Talk may go on, and is reported once, when it stops. */
        easr_verdict_refuse(e);
        e->state = EASR_SPEAKING;
    }
}

static void while_paused(easr_endpoint *e, const easr_result *sentence) {
    const easr_search *search = e->search;
    const easr_token *paused = pausing(search);
    const uint32_t pause = pause_frames(search);
    /* Noise may push out the path that waits after the wake phrase, but the wait goes on. */
    const bool after_wake = paused ? node_of(search, paused) & EASR_AWAKE
                                   : search->awake && since(search, e->speech_end) + search->gap >=
                                                          since(search, e->window.phrase_end);
    const bool waiting =
        sentence->spoken && since(search, sentence->end) < e->timeouts[sentence->extensible];
    if (pause >= e->timeouts[after_wake ? EASR_WAKE : EASR_GIVE_UP] && !waiting) {
        give_up(e, (uint32_t)search->frame - pause, false, false);
    }
}

/* A path is cut at once. Talk that no path follows is cut at its next gap. */
static void cut_if_too_long(easr_endpoint *e) {
    const easr_search *search = e->search;
    const uint32_t now = (uint32_t)search->frame, longest = e->timeouts[EASR_LONGEST];
    if (search->count &&
        easr_search_age(search, easr_history_origin(&search->history, search->tokens[0].history)) >=
            longest) {
        give_up(e, now, false, true);
    } else if (e->heard && !pausing(search) && search->quiet == search->gap &&
               since(search, e->speech_start) >= longest) {
        give_up(e, now - search->quiet, false, true);
    }
}

void easr_endpoint_decide(easr_endpoint *e) {
    const easr_search *search = e->search;
    easr_result *sentence = best_sentence(e);
    if (e->window.waking) {
        e->ready = true;
        return;
    }
    const standing stands = sentence->spoken ? standing_of(search, sentence) : CONTESTED;
    if (stands != CONTESTED) {
        e->state = EASR_ENDING;
        while_ending(e, sentence, stands == FOLLOWED);
    } else if (!pausing(search) && search->quiet == 0) {
        e->state = EASR_SPEAKING;
    } else if (pausing(search) || e->state != EASR_IDLE) {
        e->state = EASR_PAUSED;
        while_paused(e, sentence);
    }
    if (!e->ready) {
        cut_if_too_long(e);
    }
    easr_wake_expire(e);
}

void easr_endpoint_finish(easr_endpoint *e, bool always) {
    easr_search *search = e->search;
    const uint32_t end = (uint32_t)search->frame;
    e->window.waking = false;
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
    give_up(e, (uint32_t)search->frame, always, false);
    for (uint32_t i = 0; i < search->nbest; i++) {
        if (since(search, e->settled[i].end) < since(search, end)) {
            e->settled[i].end = end;
        }
    }
}

const easr_result *easr_endpoint_partial(easr_endpoint *e) {
    const easr_search *search = e->search;
    if (e->window.waking || (search->count && search->tokens[0].cost < 0 &&
                             easr_result_backtrace(search, search->tokens, e->partial))) {
        return e->partial;
    }
    return NULL;
}

void easr_endpoint_resume(easr_endpoint *e) {
    if (e->ready && !e->window.waking) {
        easr_results_clear(e->search, e->settled, e->search->nbest);
    }
    e->ready = e->window.waking = false;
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
    e->sustain = 0;
    e->since_verdict = EASR_FRAME_MASK;
    e->window.phrase_end = 0;
    e->window.confidence = 0;
    e->state = EASR_IDLE;
    e->heard = e->ready = e->window.waking = false;
}
