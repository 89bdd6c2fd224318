#include "result.h"

#include "confidence.h"

easr_cursor easr_at_end(const easr_result *result) {
    const easr_label *label = &result->search->blob->labels[result->final_label];
    const easr_cursor end = {result->search,     NULL,           NULL, label,
                             label[1].first_tag, result->history};
    return end;
}

bool easr_step_back(easr_cursor *at) {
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
            if (easr_shown_word(blob, at->label)) {
                at->word = backpointer;
                return true;
            }
        }
    }
    at->word = NULL;
    at->tag = &blob->tags[--at->tags_end];
    return true;
}

bool easr_step_within(easr_cursor *at, uint32_t *depth) {
    if (!easr_step_back(at)) {
        return false;
    }
    if (*depth == 0) {
        return !easr_on_tag(at, EASR_TAG_WAKE);
    }
    *depth += easr_on_tag(at, EASR_TAG_WORDS) || easr_on_tag(at, EASR_TAG_NUMBER);
    *depth -= easr_on_tag(at, EASR_TAG_OPEN);
    return *depth > 0;
}

EASR_COLD uint32_t easr_write_before(const char *piece, uint32_t end, char *text, size_t size) {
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

static uint32_t write_words(easr_cursor at, uint32_t depth, uint32_t end, char *text, size_t size) {
    uint32_t length = 0;
    while (easr_step_within(&at, &depth)) {
        if (at.word) {
            length += easr_write_before(length ? " " : "", end - length, text, size);
            length +=
                easr_write_before(at.search->blob->text + at.label->word, end - length, text, size);
        }
    }
    return length;
}

int32_t easr_terminate(uint32_t length, char *text, size_t size) {
    if (size) {
        text[length < size ? length : size - 1] = '\0';
    }
    return (int32_t)length;
}

EASR_COLD int32_t easr_join_words(easr_cursor at, uint32_t depth, char *text, size_t size) {
    const uint32_t length = write_words(at, depth, 0, NULL, 0);
    return easr_terminate(write_words(at, depth, length, text, size), text, size);
}

static int64_t ms_of(const easr_search *search, uint32_t age) {
    return (int64_t)((search->frame - age) * search->frame_ms);
}

const easr_backpointer *easr_result_backpointer(const easr_result *result, int index) {
    int32_t later = -1;
    uint32_t depth = 0;
    for (easr_cursor at = easr_at_end(result); easr_step_within(&at, &depth);) {
        later += at.word != NULL;
    }
    for (easr_cursor at = easr_at_end(result); easr_step_within(&at, &depth);) {
        if (at.word && later-- == index) {
            return at.word;
        }
    }
    return NULL;
}

uint16_t easr_result_wake(const easr_result *result) {
    for (easr_cursor at = easr_at_end(result); easr_step_back(&at);) {
        if (easr_on_tag(&at, EASR_TAG_WAKE)) {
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
    for (easr_cursor at = easr_at_end(result); easr_step_back(&at);) {
        if (easr_on_tag(&at, EASR_TAG_INTENT)) {
            return at.tag->name;
        }
    }
    return EASR_ERROR_ABSENT;
}

EASR_COLD int64_t easr_result_start_ms(const easr_result *result) {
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
    return result && (text || !size) ? easr_join_words(easr_at_end(result), 0, text, size)
                                     : EASR_ERROR_ARGUMENT;
}

EASR_COLD const char *easr_result_word(const easr_result *result, int index, int64_t *start_ms,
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
        *confidence = easr_word_confidence(result, word);
    }
    return search->blob->text + search->blob->labels[easr_label_of(word)].word;
}
