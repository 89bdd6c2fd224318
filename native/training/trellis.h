/* The inner loop of training: forward-backward or Viterbi over one transcript. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every link goes to a later node. A node with no links that is not final leads to the next. */
typedef struct {
    int32_t nodes;
    const int32_t *states, *first_link, *links;
    const uint8_t *is_entry, *is_final;
} trellis_graph;

typedef struct {
    const float *tables; /* probabilities, [state][stream][code] */
    const float *stay;
    int32_t streams, codes, silence_states;
} trellis_model;

/* Which nodes hold each frame, last frame first. `visits` is by node, and starts as zeros. */
typedef struct {
    size_t capacity, count;
    int32_t *frames, *nodes;
    float *weights, *visits;
    double log_likelihood;
} trellis_posteriors;

/* False if no path stays within `beam`, a ratio of probabilities, or if memory runs out. */
bool trellis_run(const trellis_graph *graph, const trellis_model *model, const uint8_t *codes,
                 int32_t frames, double beam, bool viterbi, trellis_posteriors *posteriors);
