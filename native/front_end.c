#include "front_end.h"

#include <stdlib.h>
#include <string.h>

#include "frontend/filterbank.h"
#include "frontend/quantizer.h"
#include "include/edge_asr.h"

void host_mel_frames(const int16_t *samples, size_t count, bool simd, int16_t *mel_q8) {
    easr_filterbank bank = {0};
    int32_t scratch[EASR_SCRATCH_WORDS];
    const easr_kernels *kernels = easr_choose_kernels(simd);
    for (size_t done = 0; done < count;) {
        done += easr_filterbank_fill(&bank, samples + done, count - done);
        if (bank.filled == EASR_WINDOW) {
            kernels->spectrum(bank.samples, scratch, mel_q8);
            easr_filterbank_slide(&bank);
            mel_q8 += EASR_BANDS;
        }
    }
}

bool host_quantize(const uint8_t *section, size_t bytes, const int16_t *mel_q8, size_t frames,
                   bool simd, size_t dimensions, int8_t *vectors, uint8_t *codes) {
    easr_quantizer quantizer;
    if (easr_quantizer_open(&quantizer, section, bytes) != EASR_OK) {
        return false;
    }
    const size_t scratch_bytes = easr_quantizer_scratch_bytes(&quantizer);
    int32_t *scratch = malloc(scratch_bytes + quantizer.state_bytes);
    if (!scratch) {
        return false;
    }
    void *state = (char *)scratch + scratch_bytes;
    easr_quantizer_reset(&quantizer, state);
    const easr_kernels *kernels = easr_choose_kernels(simd);
    size_t drained = frames ? frames + (size_t)quantizer.delay * quantizer.stride : 0;
    for (size_t frame = 0; frame < drained; frame++) {
        const int16_t *row = mel_q8 + (frame < frames ? frame : frames - 1) * EASR_BANDS;
        if (easr_quantizer_push(&quantizer, state, kernels, scratch, row, codes)) {
            memcpy(vectors, easr_quantizer_vector(state), dimensions);
            vectors += dimensions;
            codes += quantizer.streams;
        }
    }
    free(scratch);
    return true;
}
