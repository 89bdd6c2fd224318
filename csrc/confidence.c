#include "confidence.h"

#include <string.h>

#define WAKE_ODDS 4u /* what a command after it says for a wake phrase */

enum { MEAN, WORST_WORD, WORST_STRETCH, BREVITY, LENGTH, PACE, UNEXPLAINED, ADJACENT, GAIN, LAG };
EASR_STATIC_ASSERT(LAG + 1 == EASR_FEATURES, every_feature_has_a_weight);

/* Over the words of a path. */
typedef struct {
    uint32_t frames, states;
    uint32_t excess;        /* in 1/16 nat */
    uint32_t worst_word_q8; /* the highest excess per state of any word, in 1/256 nat */
    uint32_t peak_q3;       /* the highest running mean excess, in 1/8 nat */
} totals;

static int16_t clipped(uint32_t value) {
    return (int16_t)(value < INT16_MAX ? value : INT16_MAX);
}

/* In nats. */
static int16_t mean_q8(uint32_t cost, uint32_t count) {
    return clipped((cost < 1u << 27 ? cost : 1u << 27) * 16 / (count + (count == 0)));
}

/* Exact at powers of two and straight between them. */
static int16_t log2_q8(uint32_t value_q4) {
    int32_t whole = 4;
    for (; value_q4 >= 512; value_q4 >>= 1) {
        whole++;
    }
    for (; value_q4 < 256; value_q4 <<= 1) {
        whole--;
    }
    return (int16_t)(whole * 256 + (int32_t)value_q4 - 256);
}

static void add_word(const easr_search *search, const easr_backpointer *word, totals *sum) {
    const easr_backpointer *before = &search->history.backpointers[word->previous];
    uint32_t frames = (uint32_t)(word->frame - before->frame) & EASR_FRAME_MASK;
    frames += frames == 0;
    const uint32_t mean = (uint32_t)mean_q8(word->excess, word->states);
    sum->frames += frames < 0xFFFF ? frames : 0xFFFF;
    sum->states += word->states;
    sum->excess += word->excess;
    sum->worst_word_q8 = mean > sum->worst_word_q8 ? mean : sum->worst_word_q8;
    sum->peak_q3 = word->peak_q3 > sum->peak_q3 ? word->peak_q3 : sum->peak_q3;
}

static void describe_words(const easr_search *search, const totals *sum, int16_t *features_q8) {
    const uint32_t ms = (sum->frames < 0xFFFF ? sum->frames : 0xFFFF) * search->frame_ms;
    memset(features_q8, 0, EASR_FEATURES * sizeof *features_q8);
    features_q8[MEAN] = mean_q8(sum->excess, sum->states);
    features_q8[WORST_WORD] = clipped(sum->worst_word_q8);
    features_q8[WORST_STRETCH] = clipped(sum->peak_q3 << 5);
    features_q8[BREVITY] = clipped(256000 / ms);
    features_q8[LENGTH] = log2_q8(16 + ms * 4 / 25);
    features_q8[PACE] = clipped(sum->states * 256 / sum->frames);
}

void easr_word_features(const easr_search *search, const easr_backpointer *word,
                        int16_t *features_q8) {
    totals sum = {0};
    add_word(search, word, &sum);
    describe_words(search, &sum, features_q8);
}

/* Adds every word of a history, and returns the excess of its pauses. */
static uint32_t add_words(const easr_search *search, uint16_t index, totals *sum) {
    uint32_t unexplained = 0;
    while (index != EASR_NONE) {
        const easr_backpointer *backpointer = &search->history.backpointers[index];
        index = backpointer->previous;
        if (index != EASR_NONE && search->blob->labels[easr_label_of(backpointer)].word) {
            add_word(search, backpointer, sum);
        } else if (unexplained < 1u << 27) {
            unexplained += backpointer->excess;
        }
    }
    sum->frames += sum->frames == 0;
    return unexplained;
}

uint16_t easr_wake_confidence(const easr_search *search, uint16_t history) {
    totals sum = {0};
    int16_t features_q8[EASR_FEATURES];
    add_words(search, history, &sum);
    describe_words(search, &sum, features_q8);
    const uint32_t alone = easr_confidence(&search->blob->settings->word, features_q8);
    return (uint16_t)(EASR_CERTAIN * WAKE_ODDS * alone / (EASR_CERTAIN + (WAKE_ODDS - 1) * alone));
}

void easr_result_features(const easr_result *result, int16_t *features_q8) {
    const easr_search *search = result->search;
    totals sum = {0};
    const uint32_t unexplained = result->trailing + add_words(search, result->history, &sum);
    describe_words(search, &sum, features_q8);
    features_q8[UNEXPLAINED] = mean_q8(unexplained, sum.frames);
    features_q8[ADJACENT] = log2_q8(16 + unexplained);
    features_q8[GAIN] = result->cost < 0 ? mean_q8((uint32_t)-result->cost, sum.frames)
                                         : (int16_t)-mean_q8((uint32_t)result->cost, sum.frames);
    features_q8[LAG] = log2_q8(16u + result->lag);
}

uint16_t easr_confidence(const easr_logistic *logistic, const int16_t *features_q8) {
    /* The logistic function at 0, -0.5, -1 and so on. */
    static const uint16_t curve[] = {5000, 3775, 2689, 1824, 1192, 759, 474, 293, 180, 110, 67,
                                     41,   25,   15,   9,    6,    3,   2,   1,   1,   0};
    const uint32_t last = sizeof curve / sizeof *curve - 1;
    int32_t logit_q8 = logistic->bias_q8;
    for (int i = 0; i < EASR_FEATURES; i++) {
        logit_q8 += (int32_t)logistic->weights_q10[i] * features_q8[i] / 1024;
    }
    const uint32_t size = (uint32_t)(logit_q8 < 0 ? -logit_q8 : logit_q8);
    const uint32_t step = size / 128, part = size % 128;
    const uint32_t tail =
        step < last ? (curve[step] * (128 - part) + curve[step + 1] * part) / 128 : 0;
    return (uint16_t)(logit_q8 < 0 ? tail : EASR_CERTAIN - tail);
}
