#include "frontier.h"

#include <string.h>

/* The cost of either of two paths: -log(exp(-a) + exp(-b)). */
static int32_t log_add(int32_t a, int32_t b) {
    static const uint8_t gain[14] = {10, 8, 7, 6, 5, 4, 3, 2, 2, 1, 1, 1, 1, 1};
    const uint32_t apart = (uint32_t)(a < b ? b - a : a - b) / 4;
    return easr_min(a, b) - (apart < sizeof gain ? gain[apart] : 0);
}

bool easr_search_passable(const easr_search *s, uint32_t label) {
    const easr_blob *blob = s->blob;
    const easr_label *labels = &blob->labels[label];
    for (uint32_t i = labels[0].first_tag;
         (s->restricted || s->no_decoys) && i < labels[1].first_tag; i++) {
        const easr_tag *tag = &blob->tags[i];
        uint32_t open =
            tag->kind > EASR_TAG_GUARD && !(s->no_decoys && tag->kind == EASR_TAG_DECOY);
        if (tag->kind == EASR_TAG_INTENT) {
            open = s->active_intents[tag->name / 32] >> tag->name % 32 & 1;
        } else if (tag->kind == EASR_TAG_GUARD) {
            for (uint32_t word = 0; word < easr_intent_set_words(blob); word++) {
                open |= s->active_intents[word] & blob->guards[tag->value + word];
            }
        }
        if (!open) {
            return false;
        }
    }
    return true;
}

static void mark_tokens(easr_search *s, const easr_token *tokens, uint32_t count) {
    while (count--) {
        easr_history_mark(&s->history, tokens[count].history);
    }
}

uint16_t easr_frontier_remember(easr_search *s, const easr_backpointer *backpointer,
                                uint32_t signature) {
    if (s->history.first_free == EASR_NONE && !s->short_of_history) {
        mark_tokens(s, s->tokens, s->count);
        mark_tokens(s, s->next, s->low);
        mark_tokens(s, s->next + s->high, s->capacity - s->high);
        easr_history_mark(&s->history, s->leaving);
        s->mark_held(s);
        s->short_of_history = easr_history_sweep(&s->history) < s->history.size / 8u;
    }
    return easr_history_add(&s->history, backpointer, signature);
}

void easr_frontier_clear(easr_search *s) {
    memset(s->buckets, 0xFF, sizeof *s->buckets * (s->bucket_mask + 1));
}

void easr_frontier_narrow(easr_search *s, uint32_t quota) {
    int32_t tight = easr_min(s->best, s->limit), loose = tight;
    for (uint32_t i = 0; i < s->capacity; i++) {
        if ((i < s->low || i >= s->high) && s->next[i].cost <= s->limit) {
            tight = easr_min(tight, s->next[i].cost);
            loose = loose > s->next[i].cost ? loose : s->next[i].cost;
        }
    }
    for (int32_t trial = loose; tight < loose; trial = tight + (loose - tight + 1) / 2) {
        uint32_t within = 0;
        for (uint32_t i = 0; i < s->low; i++) {
            within += s->next[i].cost <= trial;
        }
        for (uint32_t i = s->high; i < s->capacity; i++) {
            within += s->next[i].cost <= trial;
        }
        if (within > quota) {
            loose = trial - 1;
        } else {
            tight = trial;
            loose = within >= quota - quota / 8 ? trial : loose;
        }
    }
    s->limit = tight;
    s->beam = easr_min(s->beam, tight > s->best ? tight - s->best : 0);
}

static void keep(easr_search *s, uint32_t from, uint32_t to) {
    s->next[to] = s->next[from];
    enter(s, s->next[to].node, to);
}

static void drop_worst(easr_search *s) {
    const uint32_t low = s->low, high = s->high;
    uint32_t room = s->capacity - s->capacity / 8;
    easr_frontier_narrow(s, room);
    easr_frontier_clear(s);
    s->tokens_full++;
    s->low = 0;
    s->high = s->capacity;
    for (uint32_t i = 0; i < low && room; i++) {
        if (s->next[i].cost <= s->limit) {
            keep(s, i, s->low++);
            room--;
        }
    }
    for (uint32_t i = s->capacity; i-- > high && room;) {
        if (s->next[i].cost <= s->limit) {
            keep(s, i, --s->high);
            room--;
        }
    }
}

/* A node holds up to `nbest` tokens, of different sentences. Returns the one that a newcomer must
 * beat; or null, with the bucket for a new one. */
static easr_token *find_rival(easr_search *s, uint32_t node, uint32_t signature, uint32_t *bucket) {
    easr_token *worst = NULL;
    uint32_t room = s->nbest;
    uint32_t at = first_bucket(s, node);
    for (; s->buckets[at] != EASR_NONE; at = next_bucket(s, at)) {
        easr_token *token = &s->next[s->buckets[at]];
        if (token->node == node) {
            if (s->nbest == 1 || s->history.signatures[token->history] == signature) {
                return token;
            }
            worst = worst && worst->cost >= token->cost ? worst : token;
            if (--room == 0) {
                return worst;
            }
        }
    }
    *bucket = at;
    return NULL;
}

static uint32_t signature_after(const easr_search *s, uint16_t history, uint32_t label) {
    const uint32_t before = s->history.signatures[history];
    const uint32_t word = easr_shown_word(s->blob, &s->blob->labels[label]);
    return word ? ((before << 13 | before >> 19) ^ word) * 0x9E3779B1u : before;
}

void easr_frontier_place(easr_search *s, const easr_token *from, uint32_t node, int32_t cost,
                         uint32_t label) {
    const uint32_t word = s->blob->graph[node];
    const bool emits = !(word & EASR_NON_EMITTING);
    if (label && !easr_search_passable(s, label)) {
        return;
    }
    if (s->low == s->high) {
        drop_worst(s);
    }
    easr_meaning meaning = easr_at(s, from->history)->meaning;
    uint8_t closeness = from->closeness;
    if (label) {
        meaning = easr_meaning_after(s->blob, meaning, label);
        closeness = 0;
    }
    const uint32_t signature = s->nbest > 1 ? signature_after(s, from->history, label) : 0;
    uint32_t bucket = 0;
    easr_token *token = find_rival(s, node, signature, &bucket);
    if (token) {
        const bool wins = cost < token->cost;
        token->closeness = closeness = contest(s, token, cost, meaning, closeness);
        if (s->blob->settings->sum_paths && emits && !easr_is_pause(word) &&
            (s->nbest == 1 || s->history.signatures[token->history] == signature)) {
            token->cost = cost = log_add(cost, token->cost);
            note_cost(s, cost);
        }
        if (!wins) {
            return;
        }
    }

    easr_token moved = {node, cost, from->history, closeness};
    if (label) {
        const easr_backpointer backpointer = {.label = label & (EASR_MAX_LABELS - 1),
                                              .closeness = from->closeness,
                                              .frame = (uint32_t)s->frame,
                                              .meaning = meaning,
                                              .from.node = from->node,
                                              .previous = from->history};
        moved.history = easr_frontier_remember(s, &backpointer, signature);
        if (moved.history == EASR_NONE) {
            return;
        }
    }
    if (!token) {
        EASR_ASSERT(s->low < s->high);
        s->buckets[bucket] = (uint16_t)(emits ? s->low++ : --s->high);
        token = &s->next[s->buckets[bucket]];
    }
    *token = moved;
    if (emits) {
        note_cost(s, cost);
    }
}
