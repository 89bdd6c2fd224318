#include "search.h"

#include <string.h>

#define SPENT INT32_MAX    /* the cost of a junction's token once it has moved on */
#define MOST_EXCESS 511    /* of a frame, so that a peak fits its byte */
#define FARTHEST (1 << 27) /* no cost strays further from 0 between frames */

/* What every token does on every frame is worth inlining even when compiling for size. */
#if defined(__GNUC__)
#define HOT static inline __attribute__((always_inline))
#define COLD static __attribute__((noinline))
#else
#define HOT static inline
#define COLD static
#endif

HOT int32_t least(int32_t a, int32_t b) {
    return a < b ? a : b;
}

/* The cost of either of two paths: -log(exp(-a) + exp(-b)). */
static int32_t either(int32_t a, int32_t b) {
    static const uint8_t gain[14] = {10, 8, 7, 6, 5, 4, 3, 2, 2, 1, 1, 1, 1, 1};
    const uint32_t apart = (uint32_t)(a < b ? b - a : a - b) / 4;
    return least(a, b) - (apart < sizeof gain ? gain[apart] : 0);
}

HOT int32_t row_excess(const easr_search *s, uint32_t row) {
    const easr_frame_costs *frame = &s->costs;
    return (row < frame->dense_rows ? frame->costs[row] : easr_table_row(s->blob, frame, row)) -
           frame->best;
}

bool easr_search_passable(const easr_search *s, uint32_t label) {
    const easr_blob *blob = s->blob;
    const easr_label *labels = &blob->labels[label];
    for (uint32_t i = labels[0].first_tag; s->restricted && i < labels[1].first_tag; i++) {
        const easr_tag *tag = &blob->tags[i];
        uint32_t open = tag->kind > EASR_TAG_GUARD;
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

static uint16_t add_record(easr_search *s, const easr_record *record, uint32_t signature) {
    if (s->history.first_free == EASR_NONE && !s->short_of_history) {
        mark_tokens(s, s->tokens, s->count);
        mark_tokens(s, s->next, s->low);
        mark_tokens(s, s->next + s->high, s->capacity - s->high);
        easr_history_mark(&s->history, s->leaving);
        for (uint32_t i = 0; i < s->held_count; i++) {
            easr_history_mark(&s->history, s->held[i].history);
        }
        s->short_of_history = easr_history_sweep(&s->history) < s->history.size / 8u;
    }
    return easr_history_add(&s->history, record, signature);
}

HOT uint32_t first_bucket(const easr_search *s, uint32_t node) {
    return node * 0x9E3779B1u >> s->bucket_shift;
}

HOT uint32_t next_bucket(const easr_search *s, uint32_t bucket) {
    return (bucket + 1) & s->bucket_mask;
}

static void clear_buckets(easr_search *s) {
    memset(s->buckets, 0xFF, sizeof *s->buckets * (s->bucket_mask + 1));
}

/* Enters a token that has no rival. */
HOT void enter(easr_search *s, uint32_t node, uint32_t index) {
    uint32_t bucket = first_bucket(s, node);
    while (s->buckets[bucket] != EASR_NONE) {
        bucket = next_bucket(s, bucket);
    }
    s->buckets[bucket] = (uint16_t)index;
}

HOT void note_cost(easr_search *s, int32_t cost) {
    if (cost < s->best) {
        s->best = cost;
        s->limit = least(s->limit, cost + s->width);
    }
}

/* Lowers the limit until about `quota` tokens lie within it. */
static void narrow(easr_search *s, uint32_t quota) {
    int32_t tight = least(s->best, s->limit), loose = tight;
    for (uint32_t i = 0; i < s->capacity; i++) {
        if ((i < s->low || i >= s->high) && s->next[i].cost <= s->limit) {
            tight = least(tight, s->next[i].cost);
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
    s->width = least(s->width, tight > s->best ? tight - s->best : 0);
}

static void keep(easr_search *s, uint32_t from, uint32_t to) {
    s->next[to] = s->next[from];
    enter(s, s->next[to].node, to);
}

COLD void drop_worst(easr_search *s) {
    const uint32_t low = s->low, high = s->high;
    uint32_t room = s->capacity - s->capacity / 8;
    narrow(s, room);
    clear_buckets(s);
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
    const uint32_t before = s->history.signatures[history], word = s->blob->labels[label].word;
    return word ? ((before << 13 | before >> 19) ^ word) * 0x9E3779B1u : before;
}

/* Any move: across a label, to a junction, in an n-best list, or summing. */
COLD void place(easr_search *s, const easr_token *from, uint32_t node, int32_t cost,
                uint32_t label) {
    const uint32_t word = s->blob->graph[node];
    const bool emits = !(word & EASR_JUNCTION);
    if (label && !easr_search_passable(s, label)) {
        return;
    }
    if (s->low == s->high) {
        drop_worst(s);
    }
    const uint32_t signature = s->nbest > 1 ? signature_after(s, from->history, label) : 0;
    uint32_t bucket = 0;
    easr_token *token = find_rival(s, node, signature, &bucket);
    if (token) {
        const bool wins = cost < token->cost;
        if (s->blob->settings->sum_paths && emits && !easr_is_pause(word) &&
            (s->nbest == 1 || s->history.signatures[token->history] == signature)) {
            token->cost = cost = either(cost, token->cost);
            note_cost(s, cost);
        }
        if (!wins) {
            return;
        }
    }

    easr_token moved = *from;
    if (label) {
        const easr_record record = {.label = label & EASR_LABEL_MASK,
                                    .states = from->states,
                                    .frame = s->frame & EASR_FRAME_MASK,
                                    .peak_q3 = from->peak_q3,
                                    .previous = from->history,
                                    .excess = from->excess};
        moved.history = add_record(s, &record, signature);
        moved.excess = moved.peak_q3 = moved.states = 0;
        if (moved.history == EASR_NONE) {
            return;
        }
    }
    if (emits && moved.states < UINT8_MAX) {
        moved.states++;
    }
    moved.node = node;
    moved.cost = cost;
    if (!token) {
        s->buckets[bucket] = (uint16_t)(emits ? s->low++ : --s->high);
        token = &s->next[s->buckets[bucket]];
    }
    *token = moved;
    if (emits) {
        note_cost(s, cost);
    }
}

/* The usual move, to a state within a word, of which the best is kept. */
HOT void place_simply(easr_search *s, const easr_token *from, uint32_t node, int32_t cost) {
    uint32_t bucket = first_bucket(s, node), index;
    while ((index = s->buckets[bucket]) != EASR_NONE && s->next[index].node != node) {
        bucket = next_bucket(s, bucket);
    }
    if (index == EASR_NONE) {
        index = s->low++;
        s->buckets[bucket] = (uint16_t)index;
    } else if (cost >= s->next[index].cost) {
        return;
    }
    easr_token *token = &s->next[index];
    *token = *from;
    token->node = node;
    token->cost = cost;
    token->states = (uint8_t)(from->states + (from->states < UINT8_MAX));
    note_cost(s, cost);
}

/* Follows every arc of a token's node. */
HOT void leave(easr_search *s, const easr_token *from, const int32_t leaving_cost) {
    const uint32_t *graph = s->blob->graph, *at = graph + from->node;
    const uint32_t own = *at;
    int32_t cost = leaving_cost;
    uint32_t label = 0, word;
    do {
        word = *++at;
        uint32_t node = word >> EASR_KIND_BITS, target = word;
        if ((word & EASR_KIND_MASK) == EASR_NODE) {
            if (!(own & EASR_FALLS_THROUGH)) {
                return;
            }
            node = (uint32_t)(at - graph);
        } else if ((word & EASR_KIND_MASK) == EASR_COST) {
            cost = leaving_cost + easr_arc_cost(word);
            continue;
        } else if ((word & EASR_KIND_MASK) == EASR_LABEL) {
            label = node;
            continue;
        } else if (node != EASR_END) {
            target = graph[node];
        } else {
            target = EASR_JUNCTION;
            cost = SPENT;
        }
        if (!(target & EASR_JUNCTION)) {
            cost += row_excess(s, target >> EASR_ROW_SHIFT);
        }
        if (cost <= s->limit) {
            if (label || target & EASR_JUNCTION || !s->simple || s->low == s->high) {
                place(s, from, node, cost, label);
            } else {
                place_simply(s, from, node, cost);
            }
        }
        cost = leaving_cost;
        label = 0;
    } while ((word & EASR_KIND_MASK) != EASR_NODE);
}

static void leave_junction(easr_search *s, const easr_token *from) {
    s->leaving = from->history;
    leave(s, from, from->cost);
}

static void stay_in_states(easr_search *s, int32_t any_speech) {
    const uint32_t *graph = s->blob->graph;
    const uint8_t(*tolls)[2] = s->blob->transitions;
    easr_token *next = s->next;
    uint32_t low = 0;
    for (const easr_token *token = s->tokens, *end = token + s->count; token < end; token++) {
        const uint32_t row = graph[token->node] >> EASR_ROW_SHIFT;
        const int32_t cost = token->cost - any_speech + tolls[row][0] + row_excess(s, row);
        if (cost <= s->limit) {
            enter(s, token->node, low);
            next[low] = *token;
            next[low++].cost = cost;
            note_cost(s, cost);
        }
    }
    s->low = low;
}

static void leave_states(easr_search *s, int32_t any_speech) {
    const uint32_t *graph = s->blob->graph;
    const uint8_t(*tolls)[2] = s->blob->transitions;
    for (const easr_token *token = s->tokens, *end = token + s->count; token < end; token++) {
        leave(s, token, token->cost - any_speech + tolls[graph[token->node] >> EASR_ROW_SHIFT][1]);
    }
}

/* Level by level, so that each junction is left once, by its best path. */
static void leave_junctions(easr_search *s) {
    for (uint32_t level = 0, above; level < EASR_LEVELS; level = above) {
        above = EASR_LEVELS;
        for (uint32_t i = s->capacity; i-- > s->high;) {
            const easr_token token = s->next[i];
            const uint32_t own = s->blob->graph[token.node] >> EASR_ROW_SHIFT;
            const uint32_t drops = s->tokens_full;
            if (token.cost > s->limit) {
                continue;
            }
            if (own > level) {
                above = own < above ? own : above;
                continue;
            }
            s->next[i].cost = SPENT;
            leave_junction(s, &token);
            if (drops != s->tokens_full) {
                i = s->capacity; /* They have moved. */
            }
        }
    }
}

static void start_sentences(easr_search *s, int32_t cost) {
    const easr_record origin = {.label = s->forgiven & EASR_LABEL_MASK,
                                .frame = s->frame & EASR_FRAME_MASK,
                                .previous = EASR_NONE,
                                .excess = easr_saturate16(s->lead)};
    if (cost <= s->limit) {
        const easr_token start = {.cost = cost, .history = add_record(s, &origin, 0)};
        if (start.history != EASR_NONE) {
            leave_junction(s, &start);
        }
    }
}

static void put_first(easr_search *s, easr_token *best) {
    const easr_token first = s->tokens[0];
    s->tokens[0] = *best;
    *best = first;
}

static void keep_survivors(easr_search *s) {
    const uint32_t memory = s->gap > 12 ? 4 : 3; /* log2 of about a gap */
    const uint32_t *graph = s->blob->graph;
    const int32_t limit = s->limit, least_cost = s->best;
    easr_token *kept = s->tokens, *best = kept;
    uint32_t flags = 0;
    for (const easr_token *token = s->next, *end = token + s->low; token < end; token++) {
        if (token->cost > limit) {
            continue;
        }
        const uint32_t word = graph[token->node], row = word >> EASR_ROW_SHIFT;
        const int32_t behind = row ? row_excess(s, row) : s->pause_cost;
        const int32_t excess = least(behind < 0 ? 0 : behind, MOST_EXCESS);
        const int32_t recent =
            token->recent_q8 - (token->recent_q8 >> memory) + (excess << 4 >> memory);
        flags |= word;
        best = token->cost == least_cost ? kept : best;
        *kept = *token;
        kept->excess = (uint16_t)least(token->excess + excess, UINT16_MAX);
        kept->recent_q8 = (uint16_t)recent;
        kept->peak_q3 = (uint8_t)(recent >> 5 > token->peak_q3 ? recent >> 5 : token->peak_q3);
        kept++;
    }
    s->count = (uint32_t)(kept - s->tokens);
    s->has_final = flags & EASR_FINAL;
    put_first(s, best);
}

static void advance(easr_search *s, int32_t any_speech, bool audible) {
    const easr_blob *blob = s->blob;
    /* A forced choice may lie far behind silence, so while nothing leads only the cap prunes. */
    const bool wide = s->forced && (s->count == 0 || s->tokens[0].cost >= 0);
    s->width =
        least(s->width + s->width / 8 + 1, wide ? EASR_MAX_BEAM : (int32_t)blob->settings->beam);
    s->best = s->limit = FARTHEST;
    s->low = 0;
    s->high = s->capacity;
    s->leaving = EASR_NONE;
    s->short_of_history = false;
    clear_buckets(s);

    if (audible) {
        stay_in_states(s, any_speech);
    }
    leave_states(s, any_speech);
    if (audible) {
        start_sentences(s, s->lead - any_speech);
    }
    leave_junctions(s);
    if (s->short_of_history) {
        s->history_full++;
        s->high = s->capacity;
        narrow(s, s->low - s->low / 4);
    }
    keep_survivors(s);
}

/* Caps the lead of the best path, so that a sentence that starts now is within the beam. */
static void forgive(easr_search *s, int32_t most) {
    const int32_t surplus = s->count ? -most - s->tokens[0].cost : 0;
    if (surplus > 0) {
        s->forgiven += (uint32_t)surplus;
        for (uint32_t i = 0; i < s->count; i++) {
            s->tokens[i].cost += surplus;
        }
    }
}

static bool skip_repeat(easr_search *s, const uint8_t *codes) {
    const size_t streams = s->blob->quantizer.streams;
    if (s->repeats < s->blob->settings->skip_repeats && !memcmp(codes, s->last_codes, streams)) {
        s->repeats++;
        return true;
    }
    memcpy(s->last_codes, codes, streams);
    s->repeats = 0;
    return false;
}

void easr_search_step(easr_search *s, const uint8_t *codes, bool simd) {
    const easr_settings *settings = s->blob->settings;
    if (!skip_repeat(s, codes)) {
        easr_table_score(s->blob, codes, simd, &s->costs);
        const int32_t silence = row_excess(s, 0);
        const int32_t any_speech = least(silence, (int32_t)settings->speech_penalty);
        s->pause_cost = silence - any_speech;
        s->any_speech_cost += (int64_t)settings->cost_offset + s->costs.best + any_speech;
        advance(s, any_speech, true);
        s->token_frames += s->count;
        s->checksum = (s->checksum * 31 + (uint32_t)s->costs.best) * 31 + (uint32_t)s->best;
    }
    s->frame++;
    s->quiet = s->pause_cost ? 0 : s->quiet + (s->quiet < EASR_FRAME_MASK);
    s->lead = s->quiet >= s->gap ? 0 : least(s->lead + s->pause_cost, FARTHEST / 2);
    forgive(s, s->quiet >= s->gap ? (int32_t)settings->restart_penalty : FARTHEST);
}

void easr_search_overrun(easr_search *s) {
    easr_table_blank((uint16_t)(2 * s->blob->settings->speech_penalty), &s->costs);
    s->pause_cost = 0;
    advance(s, 0, false);
    s->frame++;
    s->quiet++;
    forgive(s, FARTHEST);
}

void easr_search_drop(easr_search *s, uint32_t age) {
    const uint32_t count = s->count;
    easr_token *best = s->tokens;
    s->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (easr_search_age(s, easr_history_origin(&s->history, s->tokens[i].history)) < age) {
            easr_token *kept = &s->tokens[s->count++];
            *kept = s->tokens[i];
            best = kept->cost < best->cost ? kept : best;
        }
    }
    put_first(s, best);
}

void easr_search_reset(easr_search *s) {
    easr_history_clear(&s->history);
    s->count = s->forgiven = s->checksum = s->tokens_full = s->history_full = 0;
    s->frame = s->token_frames = 0;
    s->any_speech_cost = s->lead = s->pause_cost = 0;
    s->width = EASR_MAX_BEAM;
    s->quiet = s->gap;
    s->repeats = UINT8_MAX;
    s->simple = s->nbest == 1 && !s->blob->settings->sum_paths;
}
