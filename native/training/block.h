/* The parts of a network block between its matrix products, fused for training on a CPU, where
 * PyTorch spends longer on them than on the products. Arrays are [rows][frames][channels]. */
#include <stdint.h>

typedef struct {
    int32_t rows, frames, channels, dilation, ahead_taps;
} block_shape;

void block_filter(const block_shape *shape, const float *input, const float *taps, float *filtered);

/* Writes each channel's mean, then each one's mean square. */
void block_moments(const block_shape *shape, const float *mixed, float *moments);

/* output = max(0, mixed * gain + bias + the input of the frame described) */
void block_finish(const block_shape *shape, const float *mixed, const float *gain,
                  const float *bias, const float *input, float *output);

/* Of the gradient that passes the rectifier, writes each channel's sum, then its sum times mixed.
 */
void block_gradient_sums(const block_shape *shape, const float *gradient, const float *output,
                         const float *mixed, float *sums);

/* Gives mixed the gradient passed * terms[0] + mixed * terms[1] + terms[2], and starts the input's
 * with what the skip passes. */
void block_unfinish(const block_shape *shape, const float *gradient, const float *output,
                    const float *mixed, const float *terms, float *mixed_gradient,
                    float *input_gradient);

/* Adds to both gradients. */
void block_unfilter(const block_shape *shape, const float *filtered_gradient, const float *input,
                    const float *taps, float *input_gradient, float *taps_gradient);
