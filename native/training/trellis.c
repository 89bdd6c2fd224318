#include "trellis.h"

#include <math.h>
#include <stdlib.h>

static const double LEAST_POSTERIOR = 0.005;

/* A node within the beam: its probability before and after the frame's emission. */
typedef struct {
    double arriving, forward;
    int32_t node;
} cell;

typedef struct {
    const trellis_graph *graph;
    const trellis_model *model;
    bool viterbi;
    cell *cells;
    size_t capacity;
    size_t *frame_starts;
    double *by_node; /* zeros between frames */
} trellis;

static double emission(const trellis_model *model, int32_t state, const uint8_t *codes) {
    double best = 0;
    for (int32_t row = state; row < (state ? state + 1 : model->silence_states); row++) {
        const float *table = model->tables + (size_t)row * (size_t)(model->streams * model->codes);
        double product = 1;
        for (int32_t stream = 0; stream < model->streams; stream++) {
            product *= table[stream * model->codes + codes[stream]];
        }
        best = product > best ? product : best;
    }
    return best;
}

static double join(const trellis *t, double a, double b) {
    return !t->viterbi ? a + b : a > b ? a : b;
}

/* Points `targets` at the node's successors, using `next` for storage, and counts them. */
static int32_t successors(const trellis_graph *graph, int32_t node, int32_t *next,
                          const int32_t **targets) {
    int32_t count = graph->first_link[node + 1] - graph->first_link[node];
    *next = node + 1;
    *targets = count ? graph->links + graph->first_link[node] : next;
    return count ? count : !graph->is_final[node];
}

/* Moves by_node[low..high] into the frame's cells. Returns the best, or 0 on failure. */
static double emit(trellis *t, int32_t frame, int32_t low, int32_t high, const uint8_t *codes) {
    size_t count = t->frame_starts[frame], needed = count + (size_t)t->graph->nodes;
    if (needed > t->capacity) {
        cell *grown = realloc(t->cells, 2 * needed * sizeof *grown);
        if (!grown) {
            return 0;
        }
        t->cells = grown;
        t->capacity = 2 * needed;
    }
    double best = 0;
    for (int32_t node = low; node <= high; node++) {
        double arriving = t->by_node[node];
        if (arriving > 0) {
            double forward = arriving * emission(t->model, t->graph->states[node], codes);
            t->cells[count++] = (cell){arriving, forward, node};
            best = forward > best ? forward : best;
            t->by_node[node] = 0;
        }
    }
    t->frame_starts[frame + 1] = count;
    return best;
}

static bool run_forward(trellis *t, const uint8_t *codes, int32_t frames, double beam,
                        double *log_likelihood) {
    int32_t low = 0, high = t->graph->nodes - 1;
    for (int32_t node = low; node <= high; node++) {
        t->by_node[node] = t->graph->is_entry[node];
    }
    for (int32_t frame = 0; frame < frames; frame++, codes += t->model->streams) {
        double best = emit(t, frame, low, high, codes);
        if (!(best > 0)) {
            return false;
        }
        *log_likelihood += log(best);
        size_t kept = t->frame_starts[frame];
        high = 0;
        for (size_t i = kept; i < t->frame_starts[frame + 1]; i++) {
            cell alive = t->cells[i];
            alive.forward /= best;
            if (alive.forward < beam) {
                continue;
            }
            t->cells[kept++] = alive;
            if (frame + 1 == frames) {
                continue;
            }
            double stay = t->model->stay[t->graph->states[alive.node]];
            t->by_node[alive.node] = join(t, t->by_node[alive.node], alive.forward * stay);
            high = alive.node > high ? alive.node : high;
            const int32_t *targets;
            int32_t next;
            for (int32_t n = successors(t->graph, alive.node, &next, &targets); n-- > 0;) {
                double *target = t->by_node + targets[n];
                *target = join(t, *target, alive.forward * (1 - stay));
                high = targets[n] > high ? targets[n] : high;
            }
        }
        t->frame_starts[frame + 1] = kept;
        low = t->cells[t->frame_starts[frame]].node;
    }
    return true;
}

/* Turns a frame's `forward` into posteriors, and returns their total before normalising. On entry
 * by_node holds the next frame's posteriors over their `arriving`. */
static double weigh_frame(trellis *t, cell *first, cell *end, bool is_last, float *visits) {
    double total = 0, best_leaving = 0;
    cell *best = first;
    for (cell *at = first; at < end; at++) {
        double stay = t->model->stay[t->graph->states[at->node]];
        double onward = is_last && t->graph->is_final[at->node];
        const int32_t *targets;
        int32_t next;
        for (int32_t n = successors(t->graph, at->node, &next, &targets); n-- > 0;) {
            onward += (1 - stay) * t->by_node[targets[n]];
        }
        double leaving = at->forward * onward;
        at->forward = leaving + at->forward * stay * t->by_node[at->node];
        total = join(t, total, at->forward);
        if (at == first || at->forward > best->forward) {
            best = at;
            best_leaving = leaving;
        }
        if (!t->viterbi && !is_last) {
            visits[at->node] += (float)leaving;
        }
    }
    for (cell *at = first; total > 0 && at < end; at++) {
        at->forward = t->viterbi ? at == best : at->forward / total;
        if (is_last || (t->viterbi && best_leaving > 0)) {
            visits[at->node] += (float)at->forward;
        }
    }
    return total;
}

static bool run_backward(trellis *t, int32_t frames, trellis_posteriors *out) {
    for (int32_t frame = frames; frame-- > 0;) {
        cell *first = t->cells + t->frame_starts[frame];
        cell *end = t->cells + t->frame_starts[frame + 1];
        bool is_last = frame + 1 == frames;
        double total = weigh_frame(t, first, end, is_last, out->visits);
        if (!(total > 0)) {
            return false;
        }
        out->log_likelihood += is_last ? log(total) : 0;
        for (cell *at = end; !is_last && at < t->cells + t->frame_starts[frame + 2]; at++) {
            t->by_node[at->node] = 0;
        }
        for (cell *at = first; at < end; at++) {
            t->by_node[at->node] = at->forward / at->arriving;
            if (at->forward > LEAST_POSTERIOR && out->count < out->capacity) {
                out->frames[out->count] = frame;
                out->nodes[out->count] = at->node;
                out->weights[out->count++] = (float)at->forward;
            }
        }
    }
    return true;
}

bool trellis_run(const trellis_graph *graph, const trellis_model *model, const uint8_t *codes,
                 int32_t frames, double beam, bool viterbi, trellis_posteriors *posteriors) {
    trellis t = {graph, model, viterbi, NULL, 0, NULL, NULL};
    t.frame_starts = calloc((size_t)frames + 1, sizeof *t.frame_starts);
    t.by_node = calloc((size_t)graph->nodes, sizeof *t.by_node);
    posteriors->count = 0;
    posteriors->log_likelihood = 0;
    bool found = frames > 0 && t.frame_starts && t.by_node &&
                 run_forward(&t, codes, frames, beam, &posteriors->log_likelihood) &&
                 run_backward(&t, frames, posteriors);
    free(t.cells);
    free(t.frame_starts);
    free(t.by_node);
    return found;
}
