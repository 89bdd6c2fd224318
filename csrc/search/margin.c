#include "margin.h"

#define DEEPEST 3

static easr_meaning mixed(easr_meaning meaning, uint32_t value) {
    const uint32_t hash = ((meaning.hash + 1u) * 0x01000193u ^ value) * 0x9E3779B1u;
    meaning.hash = (hash ^ hash >> 15) & 0x7FFFFFF;
    return meaning;
}

easr_meaning easr_meaning_after(const easr_blob *blob, easr_meaning meaning, uint32_t label) {
    const easr_label *crossed = &blob->labels[label];
    bool has_word = crossed->word;
    for (uint32_t i = crossed->first_tag; i < crossed[1].first_tag; i++) {
        const easr_tag *tag = &blob->tags[i];
        switch (tag->kind) {
        case EASR_TAG_GUARD:
            continue;
        case EASR_TAG_SKIP:
            has_word = false;
            continue;
        case EASR_TAG_WAKE:
            meaning = (easr_meaning){.hash = meaning.decoy, .decoy = meaning.decoy, .woken = true};
            continue;
        case EASR_TAG_OPEN:
            meaning.depth = (uint32_t)(meaning.depth + (meaning.depth < DEEPEST)) & DEEPEST;
            continue;
        case EASR_TAG_WORDS:
        case EASR_TAG_NUMBER:
            meaning.depth = (uint32_t)(meaning.depth - (meaning.depth > 0)) & DEEPEST;
            meaning.in_number = false;
            break;
        case EASR_TAG_ADD:
            meaning.in_number = true;
            break;
        case EASR_TAG_DECOY:
            meaning.decoy = true;
            break;
        default:
            break;
        }
        meaning = mixed(mixed(meaning, tag->name * 256u + tag->kind), tag->value);
    }
    const bool is_text = blob->slots == 0 && blob->intents <= 1;
    const bool counts = is_text || (meaning.depth && !meaning.in_number);
    return has_word && counts ? mixed(meaning, crossed->word) : meaning;
}
