/* The second pass: what the stored frames say for and against each word of a candidate. */
#ifndef EASR_EVIDENCE_H
#define EASR_EVIDENCE_H

#include "judge.h"

/* A path, and what came after it. */
typedef struct {
    easr_path path;
    uint8_t after, later; /* the speaker's speech, near and far, in scaled nats */
    uint8_t lag;          /* the most by which an unfinished path has led it, likewise */
} easr_candidate;

/* Some of a candidate's words: those after the backpointer `bound`, up to `last`. */
typedef struct {
    uint16_t last, bound;
} easr_span;

/* In 256ths. "lg" is log2 of one more than the amount. */
typedef struct {
    /* How the word matches. */
    int16_t mean, state_mean; /* as in its note */
    int16_t lg_stretch;
    int16_t lg_length; /* in tenths of a second */
    int16_t brevity;   /* a quarter of a second over that length, up to 4 */
    int16_t pace;      /* states in 20 ms */
    int16_t lg_speech;
    /* The sentence that it is in. */
    int16_t others_mean; /* of the other words, which tells of the noise and the accent */
    int16_t lg_others;   /* their number */
    int16_t lg_duration; /* of all the words, in tenths of a second */
    int16_t lg_senones;  /* over 16: the best of fewer is worse, and leaves less excess */
    int16_t spotted;
    /* The span's best rival, which counts once, at its last word. */
    int16_t closeness; /* 0 for a margin of 32 or more, and 4 for none */
    /* Speech that a sentence said alone leaves unexplained, each as lg of a quarter of it. */
    int16_t before, earlier;   /* next to this word */
    int16_t talk;              /* beyond that, or before the sentence */
    int16_t after, later, lag; /* at the last word only */
    /* How near any speech before such a sentence came to its level: 0 at 32 dB below, 2 at none.
     */
    int16_t talker;
} easr_evidence;

EASR_STATIC_ASSERT(sizeof(easr_evidence) == 2 * EASR_EVIDENCE, all_evidence_has_a_weight);

/* What a span is taken for. */
typedef enum {
    EASR_PART,   /* some words of a sentence */
    EASR_ALONE,  /* all that the speaker said */
    EASR_SPOTTED /* a phrase amid other talk */
} easr_role;

/* Goes through a span from its last word to its first. */
typedef struct {
    easr_judge *judge;
    const easr_candidate *candidate;
    easr_span rest;
    const easr_note *first;              /* of the sentence */
    int32_t words, frames, excess, peak; /* likewise */
    int32_t closeness;                   /* of the span */
    easr_role role;
    bool is_last;
} easr_gatherer;

/* A candidate's words, without its wake phrase. */
easr_span easr_sentence_of(const easr_judge *judge, const easr_path *path);

void easr_gather(easr_gatherer *g, easr_judge *judge, const easr_candidate *candidate,
                 easr_span span, easr_role role);

/* False once there are no more words. */
bool easr_next_evidence(easr_gatherer *g, easr_evidence *evidence);

/* Call it on each frame while a sentence is held. */
void easr_watch(const easr_judge *judge, easr_candidate *candidate);

/* Examines a path if it has a word that will soon be among the oldest stored frames. Call it on
 * every live path, at least once in easr_examining_period() frames. */
void easr_examine_in_time(easr_judge *judge, uint16_t history);

static inline uint32_t easr_examining_period(const easr_judge *judge) {
    return judge->store.size / 8;
}

#endif
