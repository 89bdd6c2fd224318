#include "result.h"

#include "confidence.h"

/* A place on a path. Each step back lands on a word or on a tag. */
typedef struct {
    const easr_search *search;
    const easr_backpointer *word; /* null when on a tag */
    const easr_tag *tag;
    const easr_label *label;
    uint32_t tags_end;
    uint16_t earlier;
} cursor;

static cursor at_end(const easr_result *result) {
    const easr_label *label = &result->search->blob->labels[result->final_label];
    const cursor end = {result->search, NULL, NULL, label, label[1].first_tag, result->history};
    return end;
}

/* False at the origin. */
static bool step_back(cursor *at) {
    const easr_blob *blob = at->search->blob;
    while (at->tags_end == at->label->first_tag) {
        if (at->earlier == EASR_NONE) {
            return false;
        }
        const easr_backpointer *backpointer = &at->search->history.backpointers[at->earlier];
        at->earlier = backpointer->previous;
        if (at->earlier != EASR_NONE) {
            at->label = &blob->labels[easr_label_of(backpointer)];
            at->tags_end = at->label[1].first_tag;
            if (at->label->word) {
                at->word = backpointer;
                return true;
            }
        }
    }
    at->word = NULL;
    at->tag = &blob->tags[--at->tags_end];
    return true;
}

static bool on_tag(const cursor *at, int kind) {
    return !at->word && at->tag->kind == kind;
}

/* Steps back within a span. Depth 0 is the command, which the wake phrase bounds; depth 1 is a
 * slot, which its own opening tag bounds. */
static bool step_within(cursor *at, uint32_t *depth) {
    if (!step_back(at)) {
        return false;
    }
    if (*depth == 0) {
        return !on_tag(at, EASR_TAG_WAKE);
    }
    *depth += on_tag(at, EASR_TAG_WORDS) || on_tag(at, EASR_TAG_NUMBER);
    *depth -= on_tag(at, EASR_TAG_OPEN);
    return *depth > 0;
}

/* Writes `piece` so that it ends at `end`, as far as there is room, and returns its length. */
static uint32_t write_before(const char *piece, uint32_t end, char *text, size_t size) {
    uint32_t length = 0;
    /* The bound also keeps compilers from making this a call to strlen. */
    while (length < EASR_LONGEST_TEXT && piece[length]) {
        length++;
    }
    for (uint32_t i = 0; i < length; i++) {
        if (end - length + i < size) {
            text[end - length + i] = piece[i];
        }
    }
    return length;
}

static uint32_t write_words(cursor at, uint32_t depth, uint32_t end, char *text, size_t size) {
    uint32_t length = 0;
    while (step_within(&at, &depth)) {
        if (at.word) {
            length += write_before(length ? " " : "", end - length, text, size);
            length +=
                write_before(at.search->blob->text + at.label->word, end - length, text, size);
        }
    }
    return length;
}

static int32_t terminate(uint32_t length, char *text, size_t size) {
    if (size) {
        text[length < size ? length : size - 1] = '\0';
    }
    return (int32_t)length;
}

static int32_t join_words(cursor at, uint32_t depth, char *text, size_t size) {
    const uint32_t length = write_words(at, depth, 0, NULL, 0);
    return terminate(write_words(at, depth, length, text, size), text, size);
}

/* Backwards, a scale multiplies what was added before it in its group. */
static int32_t add_up(cursor at) {
    uint32_t total = 0, of_group = 1, within_group = 1, sign = 1, depth = 1;
    while (step_within(&at, &depth)) {
        if (on_tag(&at, EASR_TAG_ADD)) {
            total += at.tag->value * within_group * of_group;
        } else if (on_tag(&at, EASR_TAG_NEGATE)) {
            sign = UINT32_MAX;
        } else if (on_tag(&at, EASR_TAG_SCALE) && at.tag->value < 1000) {
            within_group *= at.tag->value;
        } else if (on_tag(&at, EASR_TAG_SCALE)) {
            of_group = at.tag->value;
            within_group = 1;
        }
    }
    return (int32_t)(total * sign);
}

EASR_STATIC_ASSERT(EASR_TAG_KINDS <= 32, tag_kinds_fit_a_mask);

/* Moves to the last tag that fills the slot, and returns its kind. */
static int find_slot(cursor *at, int slot) {
    const uint32_t filling = 1 << EASR_TAG_WORDS | 1 << EASR_TAG_NUMBER | 1 << EASR_TAG_FIXED_TEXT |
                             1 << EASR_TAG_FIXED_NUMBER;
    while (step_back(at)) {
        if (!at->word && filling >> at->tag->kind & 1 && at->tag->name == slot) {
            return at->tag->kind;
        }
    }
    return EASR_ERROR_ABSENT;
}

static int64_t ms_of(const easr_search *search, uint32_t age) {
    return (int64_t)((search->frame - age) * search->frame_ms);
}

const easr_backpointer *easr_result_backpointer(const easr_result *result, int index) {
    int32_t later = -1;
    uint32_t depth = 0;
    for (cursor at = at_end(result); step_within(&at, &depth);) {
        later += at.word != NULL;
    }
    for (cursor at = at_end(result); step_within(&at, &depth);) {
        if (at.word && later-- == index) {
            return at.word;
        }
    }
    return NULL;
}

uint16_t easr_result_wake(const easr_result *result) {
    for (cursor at = at_end(result); step_back(&at);) {
        if (on_tag(&at, EASR_TAG_WAKE)) {
            return at.earlier;
        }
    }
    return EASR_NONE;
}

int easr_result_reason(const easr_result *result) {
    return result ? result->reason : EASR_ERROR_ARGUMENT;
}

int easr_result_confidence(const easr_result *result) {
    return result ? result->confidence : EASR_ERROR_ARGUMENT;
}

int32_t easr_result_score(const easr_result *result) {
    return result ? -result->cost : 0;
}

int easr_result_intent(const easr_result *result) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    for (cursor at = at_end(result); step_back(&at);) {
        if (on_tag(&at, EASR_TAG_INTENT)) {
            return at.tag->name;
        }
    }
    return EASR_ERROR_ABSENT;
}

int64_t easr_result_start_ms(const easr_result *result) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    int64_t start = ms_of(result->search, (uint32_t)result->search->frame - result->start);
    if (result->reason == EASR_ACCEPTED) {
        easr_result_word(result, 0, &start, NULL, NULL);
    }
    return start;
}

int64_t easr_result_end_ms(const easr_result *result) {
    return result ? ms_of(result->search, (uint32_t)result->search->frame - result->end)
                  : EASR_ERROR_ARGUMENT;
}

int32_t easr_result_text(const easr_result *result, char *text, size_t size) {
    return result && (text || !size) ? join_words(at_end(result), 0, text, size)
                                     : EASR_ERROR_ARGUMENT;
}

int32_t easr_result_slot_text(const easr_result *result, int slot, char *text, size_t size) {
    if (!result || (!text && size)) {
        return EASR_ERROR_ARGUMENT;
    }
    cursor at = at_end(result);
    const int kind = find_slot(&at, slot);
    if (kind == EASR_TAG_FIXED_TEXT) {
        const char *fixed = at.search->blob->text + at.tag->value;
        return terminate(write_before(fixed, write_before(fixed, 0, NULL, 0), text, size), text,
                         size);
    }
    return kind == EASR_TAG_WORDS ? join_words(at, 1, text, size) : EASR_ERROR_ABSENT;
}

int easr_result_slot_number(const easr_result *result, int slot, int32_t *number) {
    if (!result || !number) {
        return EASR_ERROR_ARGUMENT;
    }
    cursor at = at_end(result);
    const int kind = find_slot(&at, slot);
    if (kind != EASR_TAG_NUMBER && kind != EASR_TAG_FIXED_NUMBER) {
        return EASR_ERROR_ABSENT;
    }
    *number = kind == EASR_TAG_NUMBER ? add_up(at) : (int32_t)at.tag->value;
    return EASR_OK;
}

const char *easr_result_word(const easr_result *result, int index, int64_t *start_ms,
                             int64_t *end_ms, int *confidence) {
    const easr_backpointer *word = result ? easr_result_backpointer(result, index) : NULL;
    if (!word) {
        return NULL;
    }
    const easr_search *search = result->search;
    /* Words that ran over the end of the input are cut to the end of the result. */
    const uint32_t least_age = (uint32_t)search->frame - result->end;
    const uint32_t start = easr_search_age(search, &search->history.backpointers[word->previous]);
    const uint32_t end = easr_search_age(search, word);
    if (start_ms) {
        *start_ms = ms_of(search, start > least_age ? start : least_age);
    }
    if (end_ms) {
        *end_ms = ms_of(search, end > least_age ? end : least_age);
    }
    if (confidence) {
        int16_t features_q8[EASR_FEATURES];
        easr_word_features(search, word, features_q8);
        *confidence = easr_confidence(&search->blob->settings->word, features_q8);
    }
    return search->blob->text + search->blob->labels[easr_label_of(word)].word;
}
