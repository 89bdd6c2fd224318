/* What release 0.2.0 added to the C surface. It must compile and link. */
#include "edge_asr.h"

#define HOLDS(condition) _Static_assert(condition, #condition)

HOLDS(EASR_VERSION >= 200);
HOLDS(EASR_FORMAT_VERSION >= 2);
HOLDS(EASR_FOLLOW_UP_MS == 9);
HOLDS(EASR_REPORT_WAKING == 10);
HOLDS(EASR_SPOT == 11);
HOLDS(EASR_WOKEN == 5);

/* A pointer of the released type to each function. */
int (*wake)(easr_decoder *) = easr_wake;
int (*is_awake)(const easr_decoder *) = easr_is_awake;
int (*result_slot_count)(const easr_result *, int) = easr_result_slot_count;
int (*result_slot_is_list)(const easr_result *, int) = easr_result_slot_is_list;
int32_t (*result_value_text)(const easr_result *, int, int, char *,
                             size_t) = easr_result_value_text;
int (*result_value_number)(const easr_result *, int, int, int32_t *,
                           int *) = easr_result_value_number;
int (*result_slot_confidence)(const easr_result *, int) = easr_result_slot_confidence;
int32_t (*result_wake_text)(const easr_result *, char *, size_t) = easr_result_wake_text;

int main(void) {
    return 0;
}
