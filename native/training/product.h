/* Matrix products in 16-bit fixed point, which AVX2 does twice as fast as in floating point. Each
 * row and column is scaled to a length of 2^15 first, so no sum can overflow, and the result is
 * good to about one part in 3,000. */
#include <stdbool.h>
#include <stdint.h>

#define PRODUCT_MULTIPLE 16

typedef struct {
    int32_t rows, depth, columns;
    int32_t left_stride; /* floats from one row of `left`, as stored, to the next */
    bool is_transposed;  /* `left` is stored [depth][rows] */
} product_shape;

/* `right` is [depth][columns]. The depth is even, and both matrices are stored in rows of some
 * PRODUCT_MULTIPLE floats. Writes nothing and returns false without AVX2, or memory. */
bool product(const product_shape *shape, const float *left, const float *right, float *result);
