#include "search.h"

#include <string.h>

#include "foreground.h"
#include "frontier.h"

#define SPENT INT32_MAX    /* the cost of a non-emitting token once it has moved on */
#define MOST_EXCESS 511    /* of one frame, in 1/16 nat */
#define FARTHEST (1 << 27) /* no cost strays further from 0 between frames */

EASR_STATIC_ASSERT((MOST_EXCESS << 4) + 15 <= EASR_MOST_SUM, the_running_mean_fits_its_field);
EASR_STATIC_ASSERT(EASR_MOST_SUM >> 5 <= UINT8_MAX, the_peak_fits_a_byte);
EASR_STATIC_ASSERT(EASR_MAX_BEAM < FARTHEST && FARTHEST <= SPENT / 4, costs_do_not_overflow);

EASR_HOT int32_t senone_excess(const easr_search *s, uint32_t senone) {
    const easr_frame_costs *frame = &s->costs;
    return (senone < frame->dense_senones ? frame->costs[senone]
                                          : easr_table_senone(s->blob, frame, senone)) -
           frame->best;
}

/* Follows every arc of a token's node. */
EASR_HOT void follow_arcs(easr_search *s, const easr_token *from, const int32_t leaving_cost) {
    const easr_u32 *graph = s->blob->graph, *at = graph + from->node;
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
            target = EASR_NON_EMITTING;
            cost = SPENT;
        }
        if (!(target & EASR_NON_EMITTING)) {
            cost += senone_excess(s, target >> EASR_SENONE_SHIFT);
        }
        if (cost <= s->limit) {
            if (label || target & EASR_NON_EMITTING || !s->simple || s->low == s->high) {
                easr_frontier_place(s, from, node, cost, label);
            } else {
                place_simply(s, from, node, cost);
            }
        }
        cost = leaving_cost;
        label = 0;
    } while ((word & EASR_KIND_MASK) != EASR_NODE);
}

static void leave_non_emitting(easr_search *s, const easr_token *from) {
    s->leaving = from->history;
    follow_arcs(s, from, from->cost);
}

static void take_self_loops(easr_search *s, int32_t garbage) {
    const easr_u32 *graph = s->blob->graph;
    const uint8_t(*transition_costs)[2] = s->blob->transition_costs;
    easr_token *next = s->next;
    uint32_t low = 0;
    for (const easr_token *token = s->tokens, *end = token + s->count; token < end; token++) {
        const uint32_t senone = graph[token->node] >> EASR_SENONE_SHIFT;
        const int32_t cost = token->cost - garbage + transition_costs[senone][EASR_SELF_LOOP] +
                             senone_excess(s, senone);
        if (cost <= s->limit) {
            enter(s, token->node, low);
            next[low] = *token;
            next[low++].cost = cost;
            note_cost(s, cost);
        }
    }
    s->low = low;
}

static void leave_emitting(easr_search *s, int32_t garbage) {
    const easr_u32 *graph = s->blob->graph;
    const uint8_t(*transition_costs)[2] = s->blob->transition_costs;
    for (const easr_token *token = s->tokens, *end = token + s->count; token < end; token++) {
        follow_arcs(s, token,
                    token->cost - garbage +
                        transition_costs[graph[token->node] >> EASR_SENONE_SHIFT][EASR_FORWARD]);
    }
}

/* Level by level, which is a topological order, so that each non-emitting state is left once, by
 * its best path. */
static void follow_epsilon_arcs(easr_search *s) {
    for (uint32_t level = 0, above; level < EASR_LEVELS; level = above) {
        above = EASR_LEVELS;
        for (uint32_t i = s->capacity; i-- > s->high;) {
            const easr_token token = s->next[i];
            const uint32_t own = s->blob->graph[token.node] >> EASR_SENONE_SHIFT;
            const uint32_t drops = s->tokens_full;
            if (token.cost > s->limit) {
                continue;
            }
            if (own > level) {
                above = own < above ? own : above;
                continue;
            }
            s->next[i].cost = SPENT;
            leave_non_emitting(s, &token);
            if (drops != s->tokens_full) {
                i = s->capacity; /* They have moved. */
            }
        }
    }
}

static void start_sentences(easr_search *s, int32_t garbage) {
    int32_t cost = s->start_cost;
    easr_note note = {0};
    easr_backpointer origin = {.payload = s->cost_offset & EASR_PAYLOAD_MASK,
                               .frame = s->frame & EASR_FRAME_MASK,
                               .previous = EASR_NONE,
                               .excess = s->spotting ? 0 : easr_saturate16(cost)};
    cost = s->levels ? easr_foreground_origin(s, &origin, &note) : cost;
    easr_token start = {.cost = (s->spotting ? 0 : cost) - garbage};
    if (start.cost > s->limit) {
        return;
    }
    start.history = easr_frontier_remember(s, &origin, note, 0);
    if (start.history != EASR_NONE) {
        leave_non_emitting(s, &start);
        if (s->awake) {
            start.node = s->blob->awake_node;
            leave_non_emitting(s, &start);
        }
    }
}

static void put_first(easr_search *s, easr_token *best) {
    const easr_token first = s->tokens[0];
    s->tokens[0] = *best;
    *best = first;
}

/* Copies a token, and adds the frame to its confidence measures. Reading only the original spares
 * the CPU a stall on the fields that it has just written. */
EASR_HOT void measure(const easr_search *s, const easr_token *token, uint32_t senone,
                      easr_token *kept) {
    int32_t excess = least(most(senone ? senone_excess(s, senone) : s->pause_cost, 0), MOST_EXCESS);
    int32_t run = (int32_t)token->run;
    if (!s->levels) {
        const uint32_t memory = s->gap > 12 ? 4 : 3; /* log2 of about a gap */
        run += (excess << 4 >> memory) - (run >> memory);
    } else {
        const int32_t rise = (excess - s->blob->rating->allowance) * s->blob->rating->scale_q8 / 32;
        run = least(most(run + rise, 0), (int32_t)EASR_MOST_SUM);
    }
    const int32_t summed = (int32_t)token->excess + (!senone || token->entered ? excess : 0);
    const int32_t peak = most(run >> 5, (int32_t)token->peak);
    *kept = (easr_token){.node = token->node,
                         .cost = token->cost,
                         .excess = (uint32_t)least(summed, (int32_t)EASR_MOST_SUM) & EASR_MOST_SUM,
                         .run = (uint32_t)run & EASR_MOST_SUM,
                         .closeness = token->closeness,
                         .history = token->history,
                         .peak = (uint8_t)peak,
                         .states = token->states};
}

/* Whether a path in a pause goes on. After the wake phrase, a gap wipes out what it has heard. */
static bool keeps_waiting(const easr_search *s, easr_token *token, uint32_t word) {
    if (word & EASR_AWAKE && s->quiet >= s->gap) {
        token->excess = 0;
    }
    return s->history.notes[token->history].peak >= s->outshouted || s->forced;
}

/* Keeps the tokens within the beam, and measures them. */
static void prune(easr_search *s) {
    const easr_u32 *graph = s->blob->graph;
    const int32_t limit = s->limit;
    int32_t least_cost = INT32_MAX;
    easr_token *kept = s->tokens, *best = kept;
    uint32_t flags = 0;
    for (easr_token *token = s->next, *end = token + s->low; token < end; token++) {
        if (token->cost > limit) {
            continue;
        }
        const uint32_t word = graph[token->node], senone = word >> EASR_SENONE_SHIFT;
        EASR_ASSERT(!(word & EASR_NON_EMITTING) && token->history < s->history.size);
        if (!senone && s->levels && !keeps_waiting(s, token, word)) {
            continue;
        }
        flags |= word;
        if (token->cost <= least_cost) {
            least_cost = token->cost;
            best = kept;
        }
        measure(s, token, senone, kept++);
    }
    s->count = (uint32_t)(kept - s->tokens);
    s->has_final = flags & EASR_FINAL;
    put_first(s, best);
    EASR_ASSERT(s->count <= s->capacity);
}

static void advance(easr_search *s, int32_t garbage, bool audible) {
    const easr_blob *blob = s->blob;
    /* A forced choice may lie far behind silence, so while nothing leads only the cap prunes. */
    const bool wide = s->forced && (s->count == 0 || s->tokens[0].cost >= 0);
    s->beam =
        least(s->beam + s->beam / 8 + 1, wide ? EASR_MAX_BEAM : (int32_t)blob->settings->beam);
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
        take_self_loops(s, garbage);
    }
    if (s->spotting) {
        /* A phrase in talk needs one frame of its final pause. */
        s->costs.costs[0] = (uint16_t)(s->costs.best + garbage);
    }
    leave_emitting(s, garbage);
    if (audible) {
        start_sentences(s, garbage);
    }
    follow_epsilon_arcs(s);
    if (s->short_of_history) {
        s->history_full++;
        s->high = s->capacity;
        easr_frontier_narrow(s, s->low - s->low / 4);
    }
    prune(s);
}

/* Caps the lead of the best path, by adding to every cost, so that a sentence that starts now is
 * within the beam. */
static void offset_costs(easr_search *s, int32_t lead) {
    const int32_t surplus = s->count ? -lead - s->tokens[0].cost : 0;
    if (surplus > 0) {
        s->cost_offset += (uint32_t)surplus;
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
        s->next = easr_retype(s->next); /* The front end had it. */
        easr_table_score(s->blob, codes, simd, &s->costs);
        const int32_t silence = senone_excess(s, 0);
        const int32_t garbage = least(silence, (int32_t)settings->speech_penalty);
        s->pause_cost = silence - garbage;
        if (s->levels) {
            easr_foreground_weigh_frame(s);
            s->costs.costs[0] = (uint16_t)(s->costs.best + garbage + s->pause_cost);
        }
        s->garbage_cost += (int64_t)settings->table_offset + s->costs.best + garbage;
        advance(s, garbage, true);
        s->token_frames += s->count;
        s->checksum = (s->checksum * 31 + (uint32_t)s->costs.best) * 31 + (uint32_t)s->best;
    } else if (s->levels) {
        easr_levels_note_speech(s->levels, 4 * s->levels->speech[0]);
    }
    s->frame++;
    s->quiet = s->pause_cost ? 0 : s->quiet + (s->quiet < EASR_FRAME_MASK);
    s->start_cost = s->quiet >= s->gap ? 0 : least(s->start_cost + s->pause_cost, FARTHEST / 2);
    offset_costs(s,
                 s->quiet >= s->gap || s->spotting ? (int32_t)settings->restart_penalty : FARTHEST);
}

void easr_search_overrun(easr_search *s) {
    s->next = easr_retype(s->next);
    easr_table_blank((uint16_t)(2 * s->blob->settings->speech_penalty), &s->costs);
    s->pause_cost = 0;
    advance(s, 0, false);
    s->frame++;
    s->quiet++;
    offset_costs(s, FARTHEST);
}

void easr_search_drop(easr_search *s, uint32_t age, uint32_t flags) {
    const uint32_t count = s->count;
    easr_token *best = s->tokens;
    s->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (easr_search_age(s, easr_history_origin(&s->history, s->tokens[i].history)) < age &&
            !(s->blob->graph[s->tokens[i].node] & flags)) {
            easr_token *kept = &s->tokens[s->count++];
            *kept = s->tokens[i];
            best = kept->cost < best->cost ? kept : best;
        }
    }
    put_first(s, best);
}

void easr_search_reset(easr_search *s) {
    easr_history_clear(&s->history);
    s->count = s->cost_offset = s->checksum = s->tokens_full = s->history_full = 0;
    s->frame = s->token_frames = 0;
    s->garbage_cost = s->start_cost = s->pause_cost = 0;
    s->beam = EASR_MAX_BEAM;
    s->quiet = s->gap;
    s->repeats = UINT8_MAX;
    s->wake = EASR_NONE;
    s->wake_level = 0;
    s->awake = false;
    if (s->levels) {
        const easr_quantizer *quantizer = &s->blob->quantizer;
        *s->levels = (easr_levels){.ahead = (uint8_t)least(quantizer->delay, EASR_MOST_AHEAD),
                                   .stride = quantizer->stride,
                                   .gap = (uint8_t)s->gap};
    }
    s->simple = s->nbest == 1 && !s->blob->settings->sum_paths;
}
