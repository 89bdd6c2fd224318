/* The values of slots, worked out from the tags on a result's path. */
#include "result.h"

#define MINUTES_A_DAY 1440
#define FIXED_VALUE_WORDS 2 /* a fixed value does not say which words gave it */
#define LONGEST_NUMERAL 12  /* a sign, ten digits and a point */

EASR_STATIC_ASSERT(EASR_TAG_KINDS <= 32, tag_kinds_fit_a_mask);

/* Moves back to the next tag that fills the slot. False if there is none. */
static bool find_slot(easr_cursor *at, int slot) {
    const uint32_t filling = 1 << EASR_TAG_WORDS | 1 << EASR_TAG_NUMBER | 1 << EASR_TAG_FIXED_TEXT |
                             1 << EASR_TAG_FIXED_NUMBER;
    while (easr_step_back(at)) {
        if (at->tag && filling >> at->tag->kind & 1 && at->tag->name == slot) {
            return true;
        }
    }
    return false;
}

static bool collects(const easr_cursor *at) {
    return at->tag->form & EASR_FORM_COLLECTS;
}

static int form_of(const easr_cursor *at) {
    return at->tag->form & EASR_FORM_MASK;
}

static bool holds_number(const easr_cursor *at) {
    return at->tag->kind == EASR_TAG_NUMBER || at->tag->kind == EASR_TAG_FIXED_NUMBER;
}

/* A tag that does not collect replaces what came before it, and is replaced by what follows. */
EASR_COLD int easr_result_slot_count(const easr_result *result, int slot) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    int count = 0;
    for (easr_cursor at = easr_end_of(result); find_slot(&at, slot); count++) {
        if (!collects(&at)) {
            return count ? count : 1;
        }
    }
    return count;
}

EASR_COLD int easr_result_slot_is_list(const easr_result *result, int slot) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_cursor at = easr_end_of(result);
    return find_slot(&at, slot) && collects(&at);
}

static bool find_value(const easr_result *result, int slot, int index, easr_cursor *at) {
    int later = easr_result_slot_count(result, slot);
    if (index < 0 || index >= later) {
        return false;
    }
    for (*at = easr_end_of(result); later > index; later--) {
        find_slot(at, slot);
    }
    return true;
}

/* Backwards, a scale multiplies what was added before it in its group. */
static int32_t add_up(easr_cursor at) {
    uint32_t total = 0, of_group = 1, within_group = 1, sign = 1, depth = 1;
    if (at.tag->kind == EASR_TAG_FIXED_NUMBER) {
        return (int32_t)at.tag->value;
    }
    while (easr_step_within(&at, &depth)) {
        if (easr_on_tag(&at, EASR_TAG_ADD)) {
            total += at.tag->value * within_group * of_group;
        } else if (easr_on_tag(&at, EASR_TAG_NEGATE)) {
            sign = UINT32_MAX;
        } else if (easr_on_tag(&at, EASR_TAG_SCALE) && at.tag->value < 1000) {
            within_group *= at.tag->value;
        } else if (easr_on_tag(&at, EASR_TAG_SCALE)) {
            of_group = at.tag->value;
            within_group = 1;
        }
    }
    return (int32_t)(total * sign);
}

static char last_digit(uint32_t value) {
    return (char)('0' + value % 10);
}

/* Each addition is one digit. */
static uint32_t write_digits(easr_cursor at, uint32_t end, char *text, size_t size) {
    uint32_t length = 0, depth = 1;
    while (easr_step_within(&at, &depth)) {
        if (easr_on_tag(&at, EASR_TAG_ADD) && end - ++length < size) {
            text[end - length] = last_digit(at.tag->value);
        }
    }
    return length;
}

/* These two write backwards from `end`, and return where the text begins. */
static char *time_before(char *end, int32_t minutes) {
    const uint32_t of_day = (uint32_t)(minutes % MINUTES_A_DAY + MINUTES_A_DAY) % MINUTES_A_DAY;
    *--end = last_digit(of_day);
    *--end = last_digit(of_day % 60 / 10);
    *--end = ':';
    *--end = last_digit(of_day / 60);
    *--end = last_digit(of_day / 600);
    return end;
}

static char *decimal_before(char *end, int32_t number, int decimals) {
    uint32_t rest = number < 0 ? 0u - (uint32_t)number : (uint32_t)number;
    for (; decimals > 1 && rest % 10 == 0; decimals--) {
        rest /= 10;
    }
    for (; rest || decimals >= 0; rest /= 10) {
        *--end = last_digit(rest);
        if (--decimals == 0) {
            *--end = '.';
        }
    }
    if (number < 0) {
        *--end = '-';
    }
    return end;
}

EASR_COLD int32_t easr_result_value_text(const easr_result *result, int slot, int index, char *text,
                                         size_t size) {
    if (!result || (!text && size)) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_cursor at;
    if (!find_value(result, slot, index, &at) || (holds_number(&at) && !form_of(&at))) {
        return EASR_ERROR_ABSENT;
    }
    char numeral[LONGEST_NUMERAL + 1];
    const char *whole;
    numeral[LONGEST_NUMERAL] = '\0';
    if (at.tag->kind == EASR_TAG_WORDS) {
        return easr_join_words(at, 1, text, size);
    } else if (at.tag->kind == EASR_TAG_FIXED_TEXT) {
        whole = at.search->blob->text + at.tag->value;
    } else if (form_of(&at) == EASR_FORM_DIGITS) {
        const uint32_t length = write_digits(at, 0, NULL, 0);
        return easr_terminate(write_digits(at, length, text, size), text, size);
    } else if (form_of(&at) == EASR_FORM_TIME) {
        whole = time_before(numeral + LONGEST_NUMERAL, add_up(at));
    } else {
        whole = decimal_before(numeral + LONGEST_NUMERAL, add_up(at), form_of(&at));
    }
    const uint32_t length = easr_write_before(whole, 0, NULL, 0);
    return easr_terminate(easr_write_before(whole, length, text, size), text, size);
}

EASR_COLD int easr_result_value_number(const easr_result *result, int slot, int index,
                                       int32_t *number, int *decimals) {
    if (!result || !number || !decimals) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_cursor at;
    if (!find_value(result, slot, index, &at) || !holds_number(&at) ||
        form_of(&at) >= EASR_FORM_TIME) {
        return EASR_ERROR_ABSENT;
    }
    *number = add_up(at);
    *decimals = form_of(&at);
    return EASR_OK;
}

EASR_COLD int easr_result_value_times(const easr_result *result, int slot, int index,
                                      int64_t *start_ms, int64_t *end_ms) {
    if (!result || !start_ms || !end_ms) {
        return EASR_ERROR_ARGUMENT;
    }
    int status = EASR_ERROR_ABSENT;
    easr_cursor at;
    if (find_value(result, slot, index, &at) && at.tag->kind == EASR_TAG_WORDS) {
        for (uint32_t depth = 1; easr_step_within(&at, &depth);) {
            if (!at.tag) {
                if (status != EASR_OK) {
                    *end_ms = easr_ms_of(result, easr_at(at.search, at.here)->frame);
                }
                *start_ms = easr_ms_of(result, easr_at(at.search, at.earlier)->frame);
                status = EASR_OK;
            }
        }
    }
    return status;
}

EASR_COLD int32_t easr_result_slot_text(const easr_result *result, int slot, char *text,
                                        size_t size) {
    const int last = easr_result_slot_count(result, slot) - 1;
    return easr_result_value_text(result, slot, last, text, size);
}

EASR_COLD int easr_result_slot_number(const easr_result *result, int slot, int32_t *number) {
    if (!result || !number) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_cursor at = easr_end_of(result);
    if (!find_slot(&at, slot) || !holds_number(&at) || form_of(&at)) {
        return EASR_ERROR_ABSENT;
    }
    *number = add_up(at);
    return EASR_OK;
}

/* The words that gave the value at the cursor. A fixed value's tag lies in the label of its last
 * word, or soon after, and its other words are taken to reach back to the tag before. */
static easr_span words_of_value(easr_cursor at) {
    if (at.tag->kind == EASR_TAG_WORDS || at.tag->kind == EASR_TAG_NUMBER) {
        const uint16_t last = at.earlier;
        for (uint32_t depth = 1; easr_step_within(&at, &depth);) {
        }
        return (easr_span){last, at.earlier};
    }
    easr_span span = {at.here, at.here};
    for (int words = 0; words < FIXED_VALUE_WORDS && span.bound != EASR_NONE;) {
        const easr_backpointer *backpointer = easr_at(at.search, span.bound);
        const easr_label *label = &at.search->blob->labels[backpointer->label];
        if (words && label->first_tag != label[1].first_tag) {
            break;
        }
        words += label->word != 0;
        span.bound = backpointer->previous;
    }
    return span;
}

EASR_COLD int easr_result_slot_confidence(const easr_result *result, int slot) {
    if (!result) {
        return EASR_ERROR_ARGUMENT;
    }
    int32_t confidence = EASR_CERTAIN;
    easr_cursor at = easr_end_of(result);
    int count = easr_result_slot_count(result, slot);
    if (count == 0) {
        return EASR_ERROR_ABSENT;
    }
    while (count-- && find_slot(&at, slot)) {
        confidence = confidence *
                     easr_confidence(&result->listener->judge, &result->candidate,
                                     words_of_value(at), EASR_PART) /
                     EASR_CERTAIN;
    }
    return (int)confidence;
}
