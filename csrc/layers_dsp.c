/* The dense layer for Cortex-M4, M7 and M33: two products an instruction. */
#include "layers.h"

#if defined(EASR_DSP)

/* Written out because compilers spill the sums. Four outputs at a time leave them registers to
 * spare at any optimisation level. */
#define TWO_OUTPUTS(offset, first, second)                                                         \
    "ldrd %[w0], %[w1], [%[weights], #" #offset "]\n"                                              \
    "uxtb16 %[half], %[w0]\n"                                                                      \
    "smlad %[" #first "], %[half], %[even], %[" #first "]\n"                                       \
    "uxtb16 %[half], %[w0], ror #8\n"                                                              \
    "smlad %[" #first "], %[half], %[odd], %[" #first "]\n"                                        \
    "uxtb16 %[half], %[w1]\n"                                                                      \
    "smlad %[" #second "], %[half], %[even], %[" #second "]\n"                                     \
    "uxtb16 %[half], %[w1], ror #8\n"                                                              \
    "smlad %[" #second "], %[half], %[odd], %[" #second "]\n"

#define FOUR_INPUTS(offset, next)                                                                  \
    "ldrd %[even], %[odd], [%[spread]], #8\n" TWO_OUTPUTS(offset, a, b) TWO_OUTPUTS(next, c, d)

void easr_dense_simd(const uint8_t *weights, const int8_t *input, size_t inputs, size_t outputs,
                     int32_t start, int32_t *sums) {
    /* Inputs as 16 bits, in the order in which uxtb16 hands out the weights. */
    int16_t *widened = easr_retype(sums + outputs);
    for (size_t i = 0; i < inputs; i += 4) {
        widened[i] = input[i];
        widened[i + 1] = input[i + 2];
        widened[i + 2] = input[i + 1];
        widened[i + 3] = input[i + 3];
    }
    for (size_t done = 0; done < outputs; done += 4) {
        const uint8_t *block = weights + (done & ~(size_t)7) * inputs + (done & 4) * 4;
        const int16_t *spread = widened;
        int32_t a = start, b = start, c = start, d = start, w0, w1, half, even, odd;
        do {
            __asm__(FOUR_INPUTS(0, 8) FOUR_INPUTS(32, 40) FOUR_INPUTS(64, 72) FOUR_INPUTS(96, 104)
                    : [a] "+r"(a), [b] "+r"(b), [c] "+r"(c), [d] "+r"(d), [spread] "+r"(spread),
                      [w0] "=&r"(w0), [w1] "=&r"(w1), [half] "=&r"(half), [even] "=&r"(even),
                      [odd] "=&r"(odd)
                    : [weights] "r"(block)
                    : "memory");
            block += 128;
        } while (spread < widened + inputs);
        sums[done] = a;
        sums[done + 1] = b;
        sums[done + 2] = c;
        sums[done + 3] = d;
    }
}

#endif
