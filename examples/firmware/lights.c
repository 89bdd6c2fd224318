/* Prints the commands of examples/lights.jsgf, and switches a lamp by them. */
#include <stdio.h>

#include "board.h"
#include "commands.h"
#include "easr_microphone.h"

/* Speech that starts sooner after a gap may have begun within it. */
#define SENTENCE_PAUSE_MS 500

static commands_arena arena;
static easr_decoder *decoder;
static easr_microphone microphone;

/* A MEMS microphone's full scale is near 120 dB SPL, so speech lies in its low bits. */
static const easr_audio_format format = {
    .rate = BOARD_RATE, .encoding = EASR_S32, .channels = 1, .gain_bits = 3};

static void act(const easr_result *result) {
    char text[128];
    easr_result_text(result, text, sizeof text);
    printf("%s\n", text);
    int32_t level;
    switch (easr_result_intent(result)) {
    case COMMANDS_INTENT_SWITCH:
        board_set_lamp(commands_value(decoder, result, COMMANDS_SLOT_STATE, 0) ==
                       COMMANDS_VALUE_STATE_ON);
        break;
    case COMMANDS_INTENT_DIM:
        if (easr_result_slot_number(result, COMMANDS_SLOT_LEVEL, &level) == EASR_OK) {
            board_set_lamp(level > 0);
        }
        break;
    default:
        break;
    }
}

void lights_run(void) {
    int status = easr_init(&decoder, &arena, sizeof arena, commands_blob, COMMANDS_BLOB_BYTES, 1);
    status = status < 0 ? status : easr_microphone_init(&microphone, &format);
    board_start();
    const uint8_t *audio;
    bool after_gap;
    int64_t earliest_start_ms = 0;
    for (size_t bytes; status >= 0 && (bytes = board_read(&audio, &after_gap)) > 0;) {
        if (after_gap) { /* A sentence with a part missing could mean something else. */
            printf("audio was lost\n");
            easr_reset(decoder);
            easr_microphone_init(&microphone, &format);
            earliest_start_ms = SENTENCE_PAUSE_MS;
        }
        while ((status = easr_microphone_feed(&microphone, decoder, &audio, &bytes)) > 0) {
            const easr_result *result = easr_get_result(decoder, 0);
            if (easr_result_reason(result) == EASR_ACCEPTED &&
                easr_result_start_ms(result) >= earliest_start_ms) {
                act(result);
            }
        }
    }
    if (status < 0) {
        printf("%s\n", easr_error_text(status));
    }
}
