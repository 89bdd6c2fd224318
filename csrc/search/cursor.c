#include "cursor.h"

EASR_COLD easr_cursor easr_at_end(const easr_search *search, const easr_path *path) {
    const easr_label *label = &search->blob->labels[path->final_label];
    return (easr_cursor){search, NULL, label, label[1].first_tag, path->history, path->history};
}

EASR_COLD bool easr_step_back(easr_cursor *at) {
    const easr_blob *blob = at->search->blob;
    while (at->tags_end == at->label->first_tag) {
        if (at->earlier == EASR_NONE) {
            return false;
        }
        const easr_backpointer *backpointer = easr_at(at->search, at->here = at->earlier);
        at->earlier = backpointer->previous;
        if (at->earlier != EASR_NONE) {
            at->label = &blob->labels[backpointer->label];
            at->tags_end = at->label[1].first_tag;
            if (easr_shown_word(blob, at->label)) {
                at->tag = NULL;
                return true;
            }
        }
    }
    at->tag = &blob->tags[--at->tags_end];
    return true;
}

EASR_COLD bool easr_step_within(easr_cursor *at, uint32_t *depth) {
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
