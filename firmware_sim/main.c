/* Decodes a board's audio, and tells the host of each result and of the work for each block. */
#include "board.h"
#include "commands.h"
#include "update.h"

#define TEXT_BYTES 256

#if defined(UPDATE_ARENA_BYTES) /* A later blob may need more than the first. */
static uint64_t arena[UPDATE_ARENA_BYTES / 8];
#else
static uint64_t arena[COMMANDS_ARENA_BYTES / 8];
#endif
static char text[TEXT_BYTES];

static void print_number(const char *name, int64_t number) {
    char digits[22];
    char *first = &digits[sizeof digits - 1];
    uint64_t rest = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    *first = '\0';
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    board_print(name);
    board_print(number < 0 ? "\t-" : "\t");
    board_print(first);
    board_print("\n");
}

static void print_text(const char *name, const char *value) {
    board_print(name);
    board_print("\t");
    board_print(value);
    board_print("\n");
}

static void print_result(const easr_decoder *decoder) {
    const easr_result *result = easr_get_result(decoder, 0);
    easr_result_text(result, text, sizeof text);
    print_text("text", text);
    print_number("accepted", easr_result_reason(result) == EASR_ACCEPTED);
    print_number("confidence", easr_result_confidence(result));
    print_number("start_ms", easr_result_start_ms(result));
    print_number("end_ms", easr_result_end_ms(result));
    if (easr_result_intent(result) >= 0) {
        print_text("intent", easr_intent_name(decoder, easr_result_intent(result)));
    }
    for (int slot = 0; easr_slot_name(decoder, slot); slot++) {
        const int count = easr_result_slot_count(result, slot);
        if (count > 0) {
            print_text(easr_result_slot_is_list(result, slot) ? "list" : "slot",
                       easr_slot_name(decoder, slot));
        }
        for (int index = 0; index < count; index++) {
            int32_t number;
            int decimals;
            const int is_number =
                easr_result_value_number(result, slot, index, &number, &decimals) >= 0;
            if (easr_result_value_text(result, slot, index, text, sizeof text) >= 0) {
                print_text(is_number ? "decimal" : "words", text);
            } else {
                print_number("number", number);
            }
        }
    }
}

/* Returns the instructions that the decoder took, without those of printing. */
static uint32_t feed(easr_decoder *decoder, const int16_t *samples, size_t count) {
    uint32_t spent = 0;
    for (;;) {
        const uint32_t before = board_instructions();
        const int ready = easr_feed(decoder, &samples, &count);
        spent += board_instructions() - before;
        if (ready <= 0) {
            return spent;
        }
        print_result(decoder);
    }
}

static void take_update(easr_decoder **decoder) {
#if defined(UPDATE_ARENA_BYTES)
    static uint32_t block;
    const int status = update_poll(block++, decoder, &arena, sizeof arena);
    if (status) {
        print_text("update", status > 0 ? "installed" : easr_error_text(status));
    }
#else
    (void)decoder;
#endif
}

int main(void) {
    easr_decoder *decoder;
    const int status =
        easr_init(&decoder, &arena, sizeof arena, commands_blob, COMMANDS_BLOB_BYTES, 1);
    if (status < 0) {
        print_text("error", easr_error_text(status));
        return 1;
    }
    board_start();
    const int16_t *samples;
    for (size_t count; (count = board_next_block(&samples)) > 0;) {
        take_update(&decoder);
        const int64_t idle_ms = easr_count(decoder, EASR_IDLE_MS);
        const uint32_t spent = feed(decoder, samples, count);
        print_number(easr_count(decoder, EASR_IDLE_MS) > idle_ms ? "rest" : "work", spent);
    }
    /* The last easr_finish() clears the counters. */
    print_number("checksum", easr_count(decoder, EASR_SCORE_CHECKSUM));
    print_number("tokens_full", easr_count(decoder, EASR_TOKENS_FULL));
    while (easr_finish(decoder) > 0) {
        print_result(decoder);
    }
    print_number("stack_bytes", board_peak_stack_bytes());
    return 0;
}
