#include "evidence.h"

#include "align.h"
#include "speaker.h"

#define ALONE_DB 32     /* the range of `talker` */
#define FEW_SENONES 128 /* With fewer, it is the model that is small, and not the blob. */
#define SAME_END_MS 100 /* two paths that end a word this close together agree on it */

/* Of a value in 16ths. Exact at powers of two and straight between them. */
static int16_t lg_q8(int32_t value_q4) {
    int32_t whole = 4;
    for (value_q4 += 16; value_q4 >= 512; value_q4 >>= 1) {
        whole++;
    }
    for (; value_q4 < 256; value_q4 <<= 1) {
        whole--;
    }
    return (int16_t)(whole * 256 + value_q4 - 256);
}

/* The newest word at or before a backpointer, or `bound`. */
static uint16_t word_from(const easr_search *search, uint16_t at, uint16_t bound) {
    while (at != bound && at != EASR_NONE && !easr_word_at(search, at)) {
        at = easr_at(search, at)->previous;
    }
    return at == EASR_NONE ? bound : at;
}

static uint16_t word_before(const easr_search *search, uint16_t word, uint16_t bound) {
    return word_from(search, easr_at(search, word)->previous, bound);
}

#define EACH_WORD(word, search, span)                                                              \
    for (uint16_t word = word_from(search, (span).last, (span).bound); word != (span).bound;       \
         word = word_before(search, word, (span).bound))

static uint32_t start_age(const easr_search *search, uint16_t word) {
    return easr_age(search, easr_at(search, word)->previous);
}

static int32_t frames_of(const easr_search *search, uint16_t word) {
    return easr_clamp((int32_t)(start_age(search, word) - easr_age(search, word)), 1, 0xFFF);
}

static uint8_t speech_in(const easr_judge *j, uint32_t newest, uint32_t oldest, uint32_t limit,
                         int32_t background) {
    const int32_t sum = easr_unexplained(j, newest, oldest < limit ? oldest : limit, background);
    return easr_byte(easr_timed(j, sum) / 4);
}

/* Aligns a path's words. Those that began `age` frames ago or more also get their surroundings, now
 * that it is known how loud the speaker is. */
static void examine(easr_judge *j, uint16_t history, uint32_t age) {
    const easr_search *search = j->search;
    const easr_span path = {history, EASR_NONE};
    int32_t peak = 0;
    EACH_WORD(word, search, path) {
        if (!easr_at(search, word)->examined) {
            easr_at(search, word)->examined = EASR_ALIGNED;
            easr_align(j, word);
        }
        peak = easr_max(peak, j->notes[word].level);
    }
    const uint16_t origin =
        (uint16_t)(easr_history_origin(&search->history, history) - easr_at(search, 0));
    EACH_WORD(word, search, path) {
        const uint32_t start = start_age(search, word);
        if (start < age || easr_at(search, word)->examined == EASR_SURROUNDED) {
            continue;
        }
        if (!easr_at(search, origin)->examined) {
            j->notes[origin].path_talk = easr_talk_before(j, easr_age(search, origin));
        }
        easr_at(search, origin)->examined = easr_at(search, word)->examined = EASR_SURROUNDED;
        const int32_t background = easr_background(j, peak, j->notes[origin].path_talk);
        const uint16_t previous = word_before(search, word, EASR_NONE);
        const uint32_t limit = previous == EASR_NONE ? UINT32_MAX : easr_age(search, previous);
        easr_note *note = &j->notes[word];
        note->before = speech_in(j, start, start + j->near, limit, background);
        note->earlier = speech_in(j, start + j->near, start + j->far, limit, background);
        note->talk = speech_in(j, start + j->far, start + j->talk, limit, background);
        note->talker =
            easr_peak(j, start + j->near / 2, start + j->talk < limit ? start + j->talk : limit,
                      search->blob->scorer->sure_speech / 2);
    }
}

EASR_COLD void easr_examine_in_time(easr_judge *j, uint16_t history) {
    const easr_search *search = j->search;
    const uint32_t age = 3 * easr_examining_period(j);
    EACH_WORD(word, search, ((easr_span){history, EASR_NONE})) {
        if (start_age(search, word) >= age) {
            if (easr_at(search, word)->examined != EASR_SURROUNDED) {
                examine(j, history, age);
            }
            return;
        }
    }
}

EASR_COLD void easr_watch(const easr_judge *j, easr_candidate *c) {
    const uint32_t age = easr_since(j->search, c->path.end);
    if (age <= j->far) {
        const int32_t background = easr_background(j, j->speaker.peak, j->speaker.talk);
        const uint32_t beyond_near = age > j->near ? age - j->near : 0;
        c->after = speech_in(j, beyond_near, age, age, background);
        c->later = speech_in(j, 0, beyond_near, age, background);
    }
}

static bool rival_has(const easr_search *search, const easr_path *path, uint16_t word) {
    EACH_WORD(other, search, ((easr_span){path->rival, EASR_NONE})) {
        const uint32_t reach = easr_frames_in(search, SAME_END_MS);
        if (easr_word_at(search, other) == easr_word_at(search, word) &&
            easr_age(search, other) - easr_age(search, word) + reach <= 2 * reach) {
            return true;
        }
    }
    return false;
}

/* Paths that differ in a word meet after it: in the tags, the pause or the word that follow. */
static int32_t closeness_of(const easr_gatherer *g) {
    const easr_search *search = g->judge->search;
    const easr_path *path = &g->candidate->path;
    const bool is_whole = g->role != EASR_PART;
    int32_t found = is_whole ? path->rival_closeness : 0, onward = path->closeness;
    bool inside = false;
    for (uint16_t at = path->history; at != g->rest.bound && at != EASR_NONE;
         at = easr_at(search, at)->previous) {
        const bool is_word = easr_word_at(search, at);
        inside = inside || at == g->rest.last;
        if (is_whole || (inside && is_word)) {
            found = easr_max(found, onward);
        }
        if (inside && is_word && path->rival_closeness && !rival_has(search, path, at)) {
            found = easr_max(found, path->rival_closeness);
        }
        onward = easr_max(is_word ? 0 : onward, (int32_t)easr_at(search, at)->closeness);
    }
    return is_whole ? easr_max(found, onward) : found;
}

EASR_COLD easr_span easr_sentence_of(const easr_judge *j, const easr_path *path) {
    return (easr_span){path->history, easr_history_wake(&j->search->history, path->history)};
}

EASR_COLD void easr_gather(easr_gatherer *g, easr_judge *j, const easr_candidate *candidate,
                           easr_span span, easr_role role) {
    const easr_search *search = j->search;
    const easr_span sentence = easr_sentence_of(j, &candidate->path);
    *g = (easr_gatherer){j, candidate, span, .role = role, .is_last = true};
    examine(j, sentence.last, role == EASR_ALONE ? 0 : UINT32_MAX);
    EACH_WORD(word, search, sentence) {
        g->first = &j->notes[word];
        if (easr_is_wildcard(search, word)) {
            continue;
        }
        const int32_t frames = g->frames < 0xFFFF ? frames_of(search, word) : 0;
        g->words++;
        g->frames += frames;
        g->excess += frames * j->notes[word].mean;
        g->peak = easr_max(g->peak, j->notes[word].level);
    }
    g->closeness = closeness_of(g);
}

EASR_COLD bool easr_next_evidence(easr_gatherer *g, easr_evidence *e) {
    const easr_search *search = g->judge->search;
    uint16_t word;
    /* A wildcard explains its speech, and is no evidence for or against the other words. */
    do {
        word = word_from(search, g->rest.last, g->rest.bound);
        if (word == g->rest.bound) {
            return false;
        }
        g->rest.last = easr_at(search, word)->previous;
    } while (easr_is_wildcard(search, word));
    const easr_note *note = &g->judge->notes[word];
    const int32_t frames = frames_of(search, word), frame_ms = (int32_t)search->frame_ms;
    /* One made-up word, at half the allowance, stands in for the others when they are few. */
    const int32_t made_up = (int32_t)search->gap, allowance = search->blob->scorer->allowance;
    const int32_t others = easr_max(g->excess - frames * note->mean, 0) + made_up * allowance / 2;
    *e = (easr_evidence){
        .mean = (int16_t)(16 * note->mean),
        .state_mean = (int16_t)(16 * note->state_mean),
        .lg_stretch = lg_q8(4 * note->stretch),
        .lg_length = lg_q8(frames * frame_ms * 4 / 25),
        .brevity = (int16_t)easr_min(64000 / (frames * frame_ms), 1024),
        .pace = (int16_t)easr_min(note->states * 20 * 256 / (frames * frame_ms), 1024),
        .lg_speech = lg_q8(4 * note->speech),
        .others_mean =
            (int16_t)easr_min(16 * others / (easr_max(g->frames - frames, 0) + made_up), 4096),
        .lg_others = lg_q8(16 * easr_max(g->words - 1, 0)),
        .lg_duration = lg_q8(g->frames * frame_ms * 4 / 25),
        .lg_senones = lg_q8(easr_max((int32_t)search->blob->settings->dense_senones, FEW_SENONES)),
        .spotted = g->role == EASR_SPOTTED ? 256 : 0};
    if (g->is_last) {
        e->closeness = (int16_t)(4 * g->closeness);
    }
    if (g->role == EASR_ALONE) {
        e->before = lg_q8(4 * note->before);
        e->earlier = lg_q8(4 * note->earlier);
        e->talk = lg_q8(4 * easr_max(note->talk, g->first->talk));
        e->talker = (int16_t)(16 * easr_clamp(g->first->talker + ALONE_DB - g->peak, 0, ALONE_DB) *
                              (g->first->talker > 0));
        if (g->is_last) {
            e->after = lg_q8(4 * g->candidate->after);
            e->later = lg_q8(4 * g->candidate->later);
            e->lag = lg_q8(4 * g->candidate->lag);
        }
    }
    g->is_last = false;
    return true;
}
