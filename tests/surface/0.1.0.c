/* The C surface of release 0.1.0, with an export of cepstra-v1.easr. It must compile and link. */
#include "commands.h"
#include "edge_asr.h"

#define HOLDS(condition) _Static_assert(condition, #condition)

HOLDS(EASR_SAMPLE_RATE == 16000);
HOLDS(EASR_FORMAT_VERSION >= 1);
HOLDS(EASR_MAX_NBEST == 32);
HOLDS(EASR_CERTAIN == 10000);
HOLDS(EASR_ALL_INTENTS == -1);

easr_error an_easr_error;
HOLDS(EASR_OK == 0);
HOLDS(EASR_ERROR_ARGUMENT == -1);
HOLDS(EASR_ERROR_ALIGNMENT == -2);
HOLDS(EASR_ERROR_ARENA == -3);
HOLDS(EASR_ERROR_NOT_BLOB == -4);
HOLDS(EASR_ERROR_VERSION == -5);
HOLDS(EASR_ERROR_DAMAGED == -6);
HOLDS(EASR_ERROR_MALFORMED == -7);
HOLDS(EASR_ERROR_ABSENT == -8);

easr_option an_easr_option;
HOLDS(EASR_THRESHOLD == 0);
HOLDS(EASR_SINGLE_UTTERANCE == 1);
HOLDS(EASR_COMPLETE_PAUSE_MS == 2);
HOLDS(EASR_EXTENSIBLE_PAUSE_MS == 3);
HOLDS(EASR_INCOMPLETE_PAUSE_MS == 4);
HOLDS(EASR_WAKE_WINDOW_MS == 5);
HOLDS(EASR_LONGEST_MS == 6);
HOLDS(EASR_IDLE_GATE == 7);
HOLDS(EASR_SIMD == 8);

easr_counter an_easr_counter;
HOLDS(EASR_AUDIO_MS == 0);
HOLDS(EASR_IDLE_MS == 1);
HOLDS(EASR_TOKEN_FRAMES == 2);
HOLDS(EASR_TOKENS_FULL == 3);
HOLDS(EASR_HISTORY_FULL == 4);
HOLDS(EASR_SCORE_CHECKSUM == 5);

easr_reason an_easr_reason;
HOLDS(EASR_ACCEPTED == 0);
HOLDS(EASR_NO_SPEECH == 1);
HOLDS(EASR_LOW_CONFIDENCE == 2);
HOLDS(EASR_INCOMPLETE == 3);
HOLDS(EASR_TOO_LONG == 4);

typedef struct easr_decoder easr_decoder;
typedef struct easr_result easr_result;

/* A pointer of the released type to each function. */
const char *(*error_text)(int) = easr_error_text;
int32_t (*arena_size)(const void *, size_t, int) = easr_arena_size;
int (*init)(easr_decoder **, void *, size_t, const void *, size_t, int) = easr_init;
int (*set)(easr_decoder *, easr_option, int32_t) = easr_set;
int (*activate)(easr_decoder *, int, int) = easr_activate;
int (*reset)(easr_decoder *) = easr_reset;
int (*feed)(easr_decoder *, const int16_t **, size_t *) = easr_feed;
int (*finish)(easr_decoder *) = easr_finish;
int64_t (*count)(const easr_decoder *, easr_counter) = easr_count;
const char *(*intent_name)(const easr_decoder *, int) = easr_intent_name;
const char *(*slot_name)(const easr_decoder *, int) = easr_slot_name;
const easr_result *(*get_result)(const easr_decoder *, int) = easr_get_result;
const easr_result *(*get_partial)(easr_decoder *) = easr_get_partial;
int (*result_reason)(const easr_result *) = easr_result_reason;
int (*result_confidence)(const easr_result *) = easr_result_confidence;
int (*result_intent)(const easr_result *) = easr_result_intent;
int64_t (*result_start_ms)(const easr_result *) = easr_result_start_ms;
int64_t (*result_end_ms)(const easr_result *) = easr_result_end_ms;
int32_t (*result_score)(const easr_result *) = easr_result_score;
int32_t (*result_text)(const easr_result *, char *, size_t) = easr_result_text;
int32_t (*result_slot_text)(const easr_result *, int, char *, size_t) = easr_result_slot_text;
int (*result_slot_number)(const easr_result *, int, int32_t *) = easr_result_slot_number;
const char *(*result_word)(const easr_result *, int, int64_t *, int64_t *,
                           int *) = easr_result_word;

const uint8_t *const *blob = &commands_blob;
HOLDS(COMMANDS_BLOB_BYTES == 5272);
HOLDS(sizeof(((commands_arena *)0)->bytes) == COMMANDS_ARENA_BYTES);
enum commands_intent an_intent;
HOLDS(COMMANDS_INTENT_PAINT == 0 && COMMANDS_INTENT_POWER == 1 && COMMANDS_INTENTS == 2);
enum commands_slot a_slot;
HOLDS(COMMANDS_SLOT_STATE == 0 && COMMANDS_SLOT_LEVEL == 2 && COMMANDS_SLOTS == 3);

int main(void) {
    return 0;
}
