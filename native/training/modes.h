/* The best path through a transcript whose states are crossed with a chain of modes. */
#include <stdint.h>

/* Scores are log probabilities. Every node may also stay where it is. */
typedef struct {
    int32_t frames, nodes, edges, rows, modes;
    const int32_t *sources, *targets; /* by edge */
    const int32_t *node_rows;
    const uint8_t *is_entry, *is_final;
    const float *emissions;    /* [frame][row][mode] */
    const float *stay, *leave; /* [row][mode] */
    const float *switches;     /* [mode][next mode] */
} modes_trellis;

/* Returns the path's score, or minus infinity if there is none, and writes each frame's
 * node * modes + mode to `path`. `scores` is scratch for 2 * nodes * modes values, and `origins`
 * for (frames + 1) * nodes * modes. */
double modes_best_path(const modes_trellis *trellis, double *scores, int32_t *origins,
                       int32_t *path);
