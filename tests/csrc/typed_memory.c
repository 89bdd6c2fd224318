/* Decodes with a blob and an arena that were declared, and written, as types that the runtime never
 * uses. Prints each accepted text, then the checksum of the scores. */
#include <stdio.h>

#include "edge_asr.h"

static long long blob[1 << 15];
static double arena[1 << 13];
static int16_t audio[1 << 17];

int main(int argc, char **argv) {
    FILE *blob_file = fopen(argv[argc - 2], "rb"), *audio_file = fopen(argv[argc - 1], "rb");
    size_t words = 0;
    for (long long word = 0; fread(&word, 1, sizeof word, blob_file) > 0;) {
        blob[words++] = word;
    }
    for (size_t i = 0; i < sizeof arena / sizeof *arena; i++) {
        arena[i] = -1.1;
    }
    easr_decoder *decoder;
    if (easr_init(&decoder, arena, sizeof arena, blob, words * sizeof *blob, 1) < 0) {
        return 1;
    }
    const int16_t *samples = audio;
    size_t count = fread(audio, sizeof *audio, sizeof audio / sizeof *audio, audio_file);
    while (easr_feed(decoder, &samples, &count) > 0) {
        const easr_result *result = easr_get_result(decoder, 0);
        char text[64];
        easr_result_text(result, text, sizeof text);
        if (easr_result_reason(result) == EASR_ACCEPTED) {
            puts(text);
        }
    }
    printf("%lld\n", (long long)easr_count(decoder, EASR_SCORE_CHECKSUM));
    return 0;
}
