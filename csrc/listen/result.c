#include "result.h"

EASR_COLD void easr_results_clear(easr_listener *listener, easr_result *results, uint32_t count) {
    while (count--) {
        results[count] = (easr_result){.listener = listener,
                                       .candidate.path = {.history = EASR_NONE, .rival = EASR_NONE},
                                       .wake = EASR_NONE,
                                       .reason = EASR_INCOMPLETE};
    }
}

EASR_COLD bool easr_result_trace(easr_listener *listener, const easr_token *token,
                                 easr_result *result) {
    easr_results_clear(listener, result, 1);
    const bool has_word = easr_path_trace(&listener->search, token, &result->candidate.path);
    result->start = result->candidate.path.start;
    result->end = result->candidate.path.end;
    return has_word;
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
        if (!at.tag) {
            length += easr_write_before(length ? " " : "", end - length, text, size);
            length +=
                easr_write_before(at.search->blob->text + at.label->word, end - length, text, size);
        }
    }
    return length;
}

EASR_COLD int32_t easr_terminate(uint32_t length, char *text, size_t size) {
    if (size) {
        text[length < size ? length : size - 1] = '\0';
    }
    return (int32_t)length;
}

EASR_COLD int32_t easr_join_words(easr_cursor at, uint32_t depth, char *text, size_t size) {
    const uint32_t length = write_words(at, depth, 0, NULL, 0);
    return easr_terminate(write_words(at, depth, length, text, size), text, size);
}

EASR_COLD int64_t easr_ms_of(const easr_result *result, uint32_t frame) {
    const easr_search *search = &result->listener->search;
    const uint32_t age = easr_since(search, frame), least = result->listener->past_end;
    return (int64_t)((search->frame - (age > least ? age : least)) * search->frame_ms);
}

/* The backpointer of a word, counted from the first after the wake phrase. */
static uint16_t find_word(const easr_result *result, int index) {
    int32_t later = -1;
    uint32_t depth = 0;
    for (easr_cursor at = easr_end_of(result); easr_step_within(&at, &depth);) {
        later += !at.tag;
    }
    for (easr_cursor at = easr_end_of(result); easr_step_within(&at, &depth);) {
        if (!at.tag && later-- == index) {
            return at.here;
        }
    }
    return EASR_NONE;
}

EASR_COLD int easr_result_reason(const easr_result *result) {
    return result ? result->reason : EASR_ERROR_ARGUMENT;
}

EASR_COLD int easr_result_confidence(const easr_result *result) {
    return result ? result->confidence : EASR_ERROR_ARGUMENT;
}

EASR_COLD int32_t easr_result_score(const easr_result *result) {
    return result ? -result->candidate.path.cost : 0;
}

EASR_COLD int easr_result_intent(const easr_result *result) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    for (easr_cursor at = easr_end_of(result); easr_step_back(&at);) {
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
    int64_t start = easr_ms_of(result, result->start);
    if (result->reason == EASR_ACCEPTED) {
        easr_result_word(result, 0, &start, NULL, NULL);
    }
    return start;
}

EASR_COLD int64_t easr_result_end_ms(const easr_result *result) {
    return result ? easr_ms_of(result, result->end) : EASR_ERROR_ARGUMENT;
}

EASR_COLD int32_t easr_result_text(const easr_result *result, char *text, size_t size) {
    return result && (text || !size) ? easr_join_words(easr_end_of(result), 0, text, size)
                                     : EASR_ERROR_ARGUMENT;
}

EASR_COLD int32_t easr_result_wake_text(const easr_result *result, char *text, size_t size) {
    if (!result || (!text && size)) {
        return EASR_ERROR_ARGUMENT;
    }
    const easr_path phrase = {.history = result->wake};
    return result->wake == EASR_NONE
               ? EASR_ERROR_ABSENT
               : easr_join_words(easr_at_end(&result->listener->search, &phrase), 0, text, size);
}

EASR_COLD const char *easr_result_word(const easr_result *result, int index, int64_t *start_ms,
                                       int64_t *end_ms, int *confidence) {
    const uint16_t word = result ? find_word(result, index) : EASR_NONE;
    if (word == EASR_NONE) {
        return NULL;
    }
    const easr_search *search = &result->listener->search;
    const easr_span span = {word, easr_at(search, word)->previous};
    if (start_ms) {
        *start_ms = easr_ms_of(result, easr_at(search, span.bound)->frame);
    }
    if (end_ms) {
        *end_ms = easr_ms_of(result, easr_at(search, word)->frame);
    }
    if (confidence) {
        *confidence =
            easr_confidence(&result->listener->judge, &result->candidate, span, EASR_PART);
    }
    return search->blob->text + easr_word_at(search, word);
}
