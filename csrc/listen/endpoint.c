#include "endpoint.h"

#include "verdict.h"
#include "wake.h"

#define SPEECH_MS 150     /* less than this is a click */
#define MOST_OVERRUN 1000 /* frames, when a choice is forced */
#define ONSET_DB 10       /* over the pause: more than a swell of the noise */
#define BREATH 4          /* scaled nats of speech after a sentence: more may be a soft word */

/* What the best path means for the best whole sentence. */
typedef enum {
    STANDS,    /* nothing better is under way */
    CONTESTED, /* another path may yet beat it, or explain the speech after it */
    FOLLOWED   /* the next command has begun */
} standing;

/* How long a sentence is in its final pause before it is proposed. Until then it pays for any
 * speech, as the garbage model does not. */
static uint32_t settling(const easr_listener *l) {
    const uint32_t gap = l->search.gap, pause = l->options.complete_pause;
    return l->search.spotting ? 1 : pause < gap ? pause : gap;
}

/* What is left of the pause that the best sentence must wait out. */
static int32_t left_to_wait(const easr_listener *l) {
    const easr_path *path = &l->sentences->candidate.path;
    const uint32_t pause =
        path->extensible ? l->options.extensible_pause : l->options.complete_pause;
    return path->spoken ? (int32_t)(pause - easr_since(&l->search, path->end)) : INT32_MIN;
}

/* The best path, if it beats the garbage model and is in a pause. */
static const easr_token *pausing(const easr_search *search) {
    const easr_token *best = search->tokens;
    return search->count && best->cost < 0 && easr_is_pause(easr_node_of(search, best)) ? best
                                                                                        : NULL;
}

/* The speaker is whoever said the sentence that waits, the wake phrase, or the best path. */
static uint32_t speaker_start(const easr_listener *l) {
    const easr_search *search = &l->search;
    if (left_to_wait(l) > -(int32_t)l->judge.far) {
        return l->sentences->start;
    }
    if (search->awake && l->window.opened == l->window.phrase_end &&
        l->window.phrase != EASR_NONE) {
        return l->window.phrase_start;
    }
    const bool leads =
        search->count && search->tokens[0].cost < 0 && search->quiet < l->options.incomplete_pause;
    return leads ? easr_history_origin(&search->history, search->tokens[0].history)->frame
                 : (uint32_t)search->frame;
}

/* Talk may match a decoy such as "never", which would veto the command that follows. It is dropped
 * if the look-ahead shows it to be background. A speaker's own soft word has no pause after it. */
static void yield_to_louder(easr_listener *l, uint8_t coming) {
    easr_search *search = &l->search;
    const easr_scorer *scorer = search->blob->scorer;
    const easr_token *best = search->tokens;
    if (!search->count || !easr_is_pause(easr_node_of(search, best)) ||
        !easr_at(search, best->history)->meaning.decoy) {
        return;
    }
    const uint32_t pause = easr_age(search, best->history),
                   age = easr_since(search,
                                    easr_history_origin(&search->history, best->history)->frame);
    if (pause >= search->gap && age <= l->judge.store.count &&
        coming >= easr_peak(&l->judge, pause, age, 0) + scorer->faint_db - scorer->ramp_db) {
        easr_search_drop(search, pause, 0);
    }
}

/* Whether some path that began soon after the sentence is explaining the speech there. */
static bool has_follower(const easr_listener *l, const easr_path *sentence) {
    const easr_search *search = &l->search;
    for (uint32_t i = 0; i < search->count; i++) {
        easr_path path;
        easr_path_trace(search, &search->tokens[i], &path);
        const bool has_stopped = easr_is_pause(easr_node_of(search, &search->tokens[i])) &&
                                 easr_since(search, path.end) > search->gap;
        if (path.start - sentence->end <= l->judge.far && path.cost < 0 && !path.decoy &&
            !has_stopped) {
            return true;
        }
    }
    return false;
}

static standing standing_of(easr_listener *l) {
    const easr_search *search = &l->search;
    easr_candidate *sentence = &l->sentences->candidate;
    easr_path best;
    if (!sentence->path.spoken || search->count == 0) {
        return sentence->path.spoken ? STANDS : CONTESTED;
    }
    const bool has_word = easr_path_trace(search, search->tokens, &best);
    const bool is_quiet = search->quiet >= search->gap;
    const bool is_later = easr_since(search, best.start) <= easr_since(search, sentence->path.end);
    if (is_later && has_word && !best.decoy &&
        best.cost < (best.whole ? 0 : -(int32_t)search->blob->settings->restart_penalty)) {
        return FOLLOWED;
    }
    if (is_later || (best.whole && easr_since(search, best.end) >= settling(l))) {
        return sentence->later && has_follower(l, &sentence->path) ? CONTESTED : STANDS;
    }
    const int32_t lead = (int32_t)((uint32_t)sentence->path.cost - (uint32_t)best.cost);
    sentence->lag = easr_byte(
        easr_max(sentence->lag, easr_timed(&l->judge, easr_scaled(&l->judge, lead)) / 16));
    if (!is_quiet && sentence->path.extensible) {
        /* More words get the start that a new sentence would. */
        return lead > -(int32_t)search->blob->settings->restart_penalty ? CONTESTED : STANDS;
    }
    /* When the last word is faint, a path that takes it for a pause may lead by a little, and would
     * lead for as long as the room is quiet. */
    return lead > (is_quiet && !best.whole ? easr_clear_lead(search) : 0) ? CONTESTED : STANDS;
}

/* Whether the speaker may be going on: just after the sentence, in the last frames, or in those not
 * yet searched. */
static bool may_go_on(const easr_listener *l) {
    const easr_judge *judge = &l->judge;
    const int32_t background = easr_background(judge, judge->speaker.peak, judge->speaker.talk);
    const int32_t pause = easr_peak(judge, 0, l->search.gap / 2, 0);
    return !l->search.spotting &&
           (l->search.quiet < l->search.gap / 2 || l->sentences->candidate.after > BREATH ||
            l->coming > easr_max(pause + ONSET_DB, background + l->search.blob->scorer->ramp_db));
}

static void track_speech(easr_listener *l) {
    const easr_search *search = &l->search;
    if (search->quiet) {
        l->sustain -= l->sustain > 0;
        return;
    }
    if (l->sustain == 0 && !l->heard) {
        l->speech_start = (uint32_t)search->frame - 1;
    }
    if (l->sustain * search->frame_ms < 2 * SPEECH_MS) {
        l->sustain += 2;
    }
    if (l->sustain * search->frame_ms >= 2 * SPEECH_MS) {
        l->speech_end = (uint32_t)search->frame;
        l->heard = true;
    }
}

static void note_fragment(easr_listener *l) {
    const easr_search *search = &l->search;
    easr_result best;
    if (search->count && search->quiet < search->gap &&
        easr_result_trace(l, search->tokens, &best) &&
        (easr_is_empty(l->fragment) || best.start == l->fragment->start ||
         best.candidate.path.cost < l->fragment->candidate.path.cost)) {
        *l->fragment = best;
    }
}

/* Ends the utterance, and with it the paths that began before `end`. */
static void close_utterance(easr_listener *l, uint32_t end) {
    easr_search *search = &l->search;
    const uint32_t age = easr_since(search, end);
    easr_search_drop(search, age + 1, 0);
    easr_results_clear(l, l->refused, 1);
    easr_results_clear(l, l->fragment, 1);
    /* What was said since is the start of the next. */
    l->heard = l->heard && easr_since(search, l->speech_end) + search->gap < age;
    l->speech_start = end + search->gap;
    l->sustain = 0;
    l->open = search->quiet + search->gap < age;
}

/* Reports the best that there is: a command, or a rejection if there was speech. */
static void give_up(easr_listener *l, uint32_t end, bool too_long) {
    if (!easr_verdict_accept(l)) {
        if (l->options.single_utterance || (l->heard && !l->search.spotting)) {
            easr_verdict_reject(l, too_long);
        } else {
            easr_results_clear(l, l->sentences, l->search.nbest);
        }
    }
    close_utterance(l, end);
}

static void end_sentence(easr_listener *l, bool is_followed) {
    const int32_t left = left_to_wait(l);
    if (is_followed) {
        l->sentences->candidate.later = 0; /* That speech is the next command's. */
    } else if (left > 0 || (left + (int32_t)(l->judge.far - l->judge.near) > 0 && may_go_on(l))) {
        return;
    }
    if (easr_verdict_accept(l)) {
        close_utterance(l, l->sentences->end);
    } else {
        easr_verdict_refuse(l); /* Talk may go on, and is reported once, when it stops. */
    }
}

static void end_pause(easr_listener *l) {
    const easr_search *search = &l->search;
    const easr_token *paused = pausing(search);
    /* From the best path's last word, so that clatter does not restart it. */
    const uint32_t pause = paused ? easr_age(search, paused->history) : search->quiet;
    /* Noise may push out the path that waits after the wake phrase, but the wait goes on. */
    const bool after_wake =
        paused ? easr_node_of(search, paused) & EASR_AWAKE
               : search->awake && easr_since(search, l->speech_end) + search->gap >=
                                      easr_since(search, l->window.phrase_end);
    if (pause >= (after_wake ? l->options.wake_window : l->options.incomplete_pause) &&
        left_to_wait(l) <= 0) {
        give_up(l, (uint32_t)search->frame - pause, false);
    }
}

/* A path is cut at once. Talk that no path follows is cut at its next gap. */
static void cut_if_too_long(easr_listener *l) {
    const easr_search *search = &l->search;
    const uint32_t now = (uint32_t)search->frame, longest = l->options.longest;
    if (search->count &&
        now - easr_history_origin(&search->history, search->tokens[0].history)->frame >= longest) {
        give_up(l, now, true);
    } else if (l->heard && !pausing(search) && search->quiet == search->gap &&
               now - l->speech_start >= longest) {
        give_up(l, now - search->quiet, true);
    }
}

static void examine_in_time(easr_listener *l) {
    if (++l->since_examined < easr_examining_period(&l->judge)) {
        return;
    }
    l->since_examined = 0;
    for (uint32_t i = 0; i < EASR_HELD_RESULTS(l->search.nbest) - 1; i++) {
        easr_examine_in_time(&l->judge, l->sentences[i].candidate.path.history);
    }
    for (uint32_t i = 0; i < l->search.count; i++) {
        easr_examine_in_time(&l->judge, l->search.tokens[i].history);
    }
}

EASR_COLD void easr_endpoint_frame(easr_listener *l, const easr_kernels *kernels,
                                   const uint8_t *codes, uint8_t level, uint8_t coming) {
    easr_search *search = &l->search;
    yield_to_louder(l, coming);
    easr_search_score(search, kernels, codes);
    easr_search_step(search, easr_hear_frame(&l->judge, codes, level, coming, speaker_start(l)));
    l->coming = coming;
    l->since_verdict += l->since_verdict < UINT32_MAX;
    easr_verdict_propose(l, settling(l), settling(l));
    track_speech(l);
    note_fragment(l);
    examine_in_time(l);
    const bool is_waking = easr_wake_listen(l) && l->options.report_waking;
    if (l->options.single_utterance) {
        if (left_to_wait(l) > -(int32_t)l->judge.far) {
            standing_of(l); /* for its lag */
        }
        return;
    }
    if (is_waking) {
        l->ready = l->partial;
        return;
    }
    const standing stands = standing_of(l);
    l->open = l->open || stands != CONTESTED || pausing(search) || !search->quiet;
    if (stands != CONTESTED) {
        end_sentence(l, stands == FOLLOWED);
    } else if (l->open) {
        end_pause(l);
    }
    if (!l->ready) {
        cut_if_too_long(l);
    }
    easr_wake_expire(l);
}

EASR_COLD void easr_endpoint_pass_over(easr_listener *l) {
    easr_store_add(&l->judge.store, l->search.blob, NULL);
    l->search.frame++;
    easr_wake_expire(l);
}

EASR_COLD void easr_endpoint_finish(easr_listener *l) {
    easr_search *search = &l->search;
    easr_verdict_propose(l, 0, settling(l));
    for (uint32_t frames = 0; search->count && frames < MOST_OVERRUN; frames++) {
        const bool wanting = search->forced && !l->sentences->candidate.path.spoken &&
                             (l->heard || easr_is_empty(l->sentences));
        if (frames && !wanting) {
            break;
        }
        easr_store_add(&l->judge.store, search->blob, NULL);
        easr_search_overrun(search);
        l->past_end++;
        l->since_verdict += l->since_verdict < UINT32_MAX;
        easr_verdict_propose(l, 1, 1);
        if (frames == 0) {
            note_fragment(l);
        }
    }
    give_up(l, (uint32_t)search->frame, false);
}

EASR_COLD const easr_result *easr_endpoint_partial(easr_listener *l) {
    const easr_search *search = &l->search;
    if (l->ready == l->partial) {
        return l->partial;
    }
    if (!search->count || search->tokens[0].cost >= 0 ||
        !easr_result_trace(l, search->tokens, l->partial)) {
        return NULL;
    }
    l->partial->wake = l->window.confidence ? l->window.phrase : EASR_NONE;
    return l->partial;
}

EASR_COLD void easr_endpoint_resume(easr_listener *l) {
    if (l->ready == l->sentences) {
        easr_results_clear(l, l->sentences, l->search.nbest);
    }
    l->ready = NULL;
    easr_results_clear(l, l->partial, 1);
}

static void mark_held(easr_search *search) {
    const easr_listener *l = (const easr_listener *)search;
    easr_history_mark(&search->history, l->window.phrase);
    for (uint32_t i = 0; i < EASR_HELD_RESULTS(search->nbest) - 1; i++) {
        easr_history_mark(&search->history, l->sentences[i].candidate.path.history);
        easr_history_mark(&search->history, l->sentences[i].candidate.path.rival);
        easr_history_mark(&search->history, l->sentences[i].wake);
    }
}

EASR_COLD void easr_endpoint_reset(easr_listener *l) {
    easr_search_reset(&l->search);
    l->search.mark_held = mark_held;
    l->judge.store.count = 0;
    l->judge.speaker = (easr_speaker){0};
    l->window = (easr_window){.phrase = EASR_NONE};
    easr_results_clear(l, l->sentences, EASR_HELD_RESULTS(l->search.nbest));
    l->refused = l->sentences + l->search.nbest;
    l->fragment = l->refused + 1;
    l->partial = l->fragment + 1;
    l->ready = NULL;
    l->sustain = l->past_end = l->since_examined = l->speech_end = 0;
    l->since_verdict = UINT32_MAX;
    l->open = l->heard = false;
}
