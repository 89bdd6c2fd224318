#include "search.h"

#include <string.h>

#include "frontier.h"

#define SPENT INT32_MAX    /* the cost of a junction's token once it has moved on */
#define MOST_EXCESS 511    /* of a frame, so that a peak fits its byte */
#define FARTHEST (1 << 27) /* no cost strays further from 0 between frames */

EASR_HOT int32_t row_excess(const easr_search *s, uint32_t row) {
    const easr_frame_costs *frame = &s->costs;
    return (row < frame->dense_rows ? frame->costs[row] : easr_table_row(s->blob, frame, row)) -
           frame->best;
}

/* Follows every arc of a token's node. */
EASR_HOT void leave(easr_search *s, const easr_token *from, const int32_t leaving_cost) {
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
                easr_frontier_place(s, from, node, cost, label);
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
        const easr_token start = {.cost = cost, .history = easr_frontier_record(s, &origin, 0)};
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
        const int32_t before = token->recent_q8 & (int32_t)~EASR_ENTERED;
        const int32_t recent = before - (before >> memory) + (excess << 4 >> memory);
        const int32_t counted = !row || token->recent_q8 & EASR_ENTERED ? excess : 0;
        flags |= word;
        best = token->cost == least_cost ? kept : best;
        *kept = *token;
        kept->excess = (uint16_t)least(token->excess + counted, UINT16_MAX);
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
    /* In a gap, new sentences get the beam that they would have after a false start. */
    const bool in_gap = !s->forced && s->quiet >= s->gap && s->pause_cost == 0;
    s->limit =
        in_gap ? (int32_t)(blob->settings->beam - blob->settings->restart_penalty) : FARTHEST;
    s->best = FARTHEST;
    s->low = 0;
    s->high = s->capacity;
    s->leaving = EASR_NONE;
    s->short_of_history = false;
    easr_frontier_clear(s);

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
        easr_frontier_narrow(s, s->low - s->low / 4);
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
