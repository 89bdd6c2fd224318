#include "margin.h"

/* The low bits of a meaning say whether the words that follow will belong to it. */
enum { DEPTH_MASK = 3, IN_NUMBER = 4, HASH_SHIFT = 3 };

static uint32_t mixed(uint32_t meaning, uint32_t value) {
    const uint32_t hash = ((meaning >> HASH_SHIFT) * 0x01000193u + value + 1) * 0x9E3779B1u;
    return hash >> (32 - EASR_MEANING_BITS + HASH_SHIFT) << HASH_SHIFT |
           (meaning & (DEPTH_MASK | IN_NUMBER));
}

uint32_t easr_meaning_after(const easr_search *search, uint16_t history, uint32_t label) {
    const easr_blob *blob = search->blob;
    const easr_label *crossed = &blob->labels[label];
    uint32_t meaning = search->history.notes[history].meaning;
    for (uint32_t i = crossed->first_tag; i < crossed[1].first_tag; i++) {
        const easr_tag *tag = &blob->tags[i];
        switch (tag->kind) {
        case EASR_TAG_GUARD:
            continue;
        case EASR_TAG_SKIP:
            return meaning;
        case EASR_TAG_WAKE:
            meaning = 0;
            continue;
        case EASR_TAG_OPEN:
            meaning += (meaning & DEPTH_MASK) < DEPTH_MASK;
            continue;
        case EASR_TAG_WORDS:
        case EASR_TAG_NUMBER:
            meaning = (meaning & ~(uint32_t)IN_NUMBER) - ((meaning & DEPTH_MASK) > 0);
            break;
        case EASR_TAG_ADD:
            meaning |= IN_NUMBER;
            break;
        default:
            break;
        }
        meaning = mixed(meaning, tag->value * 0x10001u + tag->name * 16u + tag->kind);
    }
    const bool is_text = blob->slots == 0 && blob->intents <= 1;
    const bool counts = is_text || (meaning & DEPTH_MASK && !(meaning & IN_NUMBER));
    return crossed->word && counts ? mixed(meaning, crossed->word) : meaning;
}
