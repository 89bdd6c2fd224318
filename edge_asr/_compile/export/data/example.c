/* Prints the commands in 16 kHz mono 16-bit audio, raw or WAV, from a file or standard input:
 *
 *     cc -O2 *.c example/main.c -o recognize
 *     arecord -q -t raw -f S16_LE -r 16000 -c 1 | ./recognize
 */
#include "../commands.h"

#include <stdio.h>
#include <string.h>

#define WAV_HEADER_SAMPLES 22

static commands_arena arena;

static void print_result(const easr_decoder *decoder) {
    const easr_result *result = easr_get_result(decoder, 0);
    if (easr_result_reason(result) != EASR_ACCEPTED) {
        return;
    }
    char text[256];
    easr_result_text(result, text, sizeof text);
    printf("%s\n", text);
    const int intent = easr_result_intent(result); /* one of enum commands_intent */
    if (intent >= 0) {
        printf("  intent: %s\n", easr_intent_name(decoder, intent));
    }
    for (int slot = 0; slot != COMMANDS_SLOTS; slot++) {
        int32_t number;
        if (easr_result_slot_number(result, slot, &number) >= 0) {
            printf("  %s: %ld\n", easr_slot_name(decoder, slot), (long)number);
        } else if (easr_result_slot_text(result, slot, text, sizeof text) >= 0) {
            printf("  %s: %s\n", easr_slot_name(decoder, slot), text);
        }
    }
    fflush(stdout);
}

int main(int argc, char **argv) {
    FILE *audio = argc > 1 ? fopen(argv[1], "rb") : stdin;
    if (audio == NULL) {
        perror(argv[1]);
        return 1;
    }
    easr_decoder *decoder;
    const int status =
        easr_init(&decoder, &arena, sizeof arena, commands_blob, COMMANDS_BLOB_BYTES, 1);
    if (status < 0) {
        fprintf(stderr, "%s\n", easr_error_text(status));
        return 1;
    }

    int16_t block[160] = {0};
    size_t count = fread(block, sizeof block[0], WAV_HEADER_SAMPLES, audio);
    if (memcmp(block, "RIFF", 4) == 0) {
        if (block[11] != 1 || block[12] != EASR_SAMPLE_RATE || block[17] != 16) {
            fprintf(stderr, "the WAV file must be 16 kHz, mono and 16-bit\n");
            return 1;
        }
        count = 0;
    }
    do {
        const int16_t *samples = block;
        while (easr_feed(decoder, &samples, &count) > 0) {
            print_result(decoder);
        }
        count = fread(block, sizeof block[0], sizeof block / sizeof block[0], audio);
    } while (count > 0);
    while (easr_finish(decoder) > 0) {
        print_result(decoder);
    }
    return 0;
}
