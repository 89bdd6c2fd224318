#include "modes.h"

#include <math.h>
#include <stddef.h>

/* Stay or follow an edge, as the mode of the frame just heard has it. */
static void move(const modes_trellis *t, const double *scores, double *moved, int32_t *origins) {
    for (int32_t node = 0, cell = 0; node < t->nodes; node++) {
        const float *stay = t->stay + t->node_rows[node] * t->modes;
        for (int32_t mode = 0; mode < t->modes; mode++, cell++) {
            moved[cell] = scores[cell] + stay[mode];
            origins[cell] = cell;
        }
    }
    for (int32_t edge = 0; edge < t->edges; edge++) {
        const float *leave = t->leave + t->node_rows[t->sources[edge]] * t->modes;
        int32_t from = t->sources[edge] * t->modes, to = t->targets[edge] * t->modes;
        for (int32_t mode = 0; mode < t->modes; mode++, from++, to++) {
            if (scores[from] + leave[mode] > moved[to]) {
                moved[to] = scores[from] + leave[mode];
                origins[to] = from;
            }
        }
    }
}

static void switch_and_emit(const modes_trellis *t, const float *emissions, const double *moved,
                            const int32_t *moved_from, double *scores, int32_t *origins) {
    for (int32_t node = 0; node < t->nodes; node++) {
        const int32_t first = node * t->modes;
        for (int32_t mode = 0; mode < t->modes; mode++) {
            double best = -INFINITY;
            int32_t chosen = 0;
            for (int32_t before = 0; before < t->modes; before++) {
                double score = moved[first + before] + t->switches[before * t->modes + mode];
                chosen = score > best ? before : chosen;
                best = score > best ? score : best;
            }
            scores[first + mode] = best + emissions[t->node_rows[node] * t->modes + mode];
            origins[first + mode] = moved_from[first + chosen];
        }
    }
}

double modes_best_path(const modes_trellis *t, double *scores, int32_t *origins, int32_t *path) {
    const size_t cells = (size_t)t->nodes * (size_t)t->modes;
    double *moved = scores + cells, best = -INFINITY;
    int32_t *moved_from = origins + (size_t)t->frames * cells, cell = 0;
    if (t->frames == 0) {
        return best;
    }
    for (int32_t at = 0; at < (int32_t)cells; at++) {
        const int32_t node = at / t->modes, row = t->node_rows[node];
        scores[at] = t->is_entry[node] ? t->emissions[row * t->modes + at % t->modes] : -INFINITY;
    }
    for (size_t frame = 1; frame < (size_t)t->frames; frame++) {
        const float *emissions = t->emissions + frame * (size_t)(t->rows * t->modes);
        move(t, scores, moved, moved_from);
        switch_and_emit(t, emissions, moved, moved_from, scores, origins + frame * cells);
    }
    for (int32_t at = 0; at < (int32_t)cells; at++) {
        if (t->is_final[at / t->modes] && scores[at] > best) {
            best = scores[at];
            cell = at;
        }
    }
    for (size_t frame = (size_t)t->frames; frame-- > 0;) {
        path[frame] = cell;
        cell = frame ? origins[frame * cells + (size_t)cell] : 0;
    }
    return best;
}
