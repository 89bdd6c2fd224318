#include "decoder.h"

#include <string.h>

#include "wake.h"

#define HOP_MS (1000 * EASR_HOP / EASR_SAMPLE_RATE)

/* Room is kept as for 64-bit pointers, so that an arena's size is the same on every CPU. */
#define DECODER_BYTES 2368
#define RESULT_BYTES 40
EASR_STATIC_ASSERT(sizeof(easr_decoder) <= DECODER_BYTES, the_decoder_fits_its_room);
EASR_STATIC_ASSERT(sizeof(easr_result) <= RESULT_BYTES, a_result_fits_its_room);
EASR_STATIC_ASSERT(DECODER_BYTES % 8 == 0, the_arena_stays_aligned);

#define SHORTEST_TIMEOUT_MS 10
#define LONGEST_TIMEOUT_MS 600000
EASR_STATIC_ASSERT(LONGEST_TIMEOUT_MS / HOP_MS < EASR_FRAME_MASK, backpointers_outlast_timeouts);

static const uint16_t option_defaults[] = {[EASR_THRESHOLD] = EASR_CERTAIN / 2,
                                           [EASR_SINGLE_UTTERANCE] = false,
                                           [EASR_COMPLETE_PAUSE_MS] = 180,
                                           [EASR_EXTENSIBLE_PAUSE_MS] = 900,
                                           [EASR_INCOMPLETE_PAUSE_MS] = 1500,
                                           [EASR_WAKE_WINDOW_MS] = 5000,
                                           [EASR_LONGEST_MS] = 30000,
                                           [EASR_IDLE_GATE] = true,
                                           [EASR_SIMD] = true};

typedef struct {
    uint8_t *base; /* null to measure only */
    uint32_t used;
} arena_plan;

static void *take(arena_plan *plan, uint32_t bytes) {
    void *start = plan->base && bytes ? plan->base + plan->used : NULL;
    plan->used += (bytes + 7) & ~7u;
    return start;
}

static uint32_t for_lists(uint32_t count, uint32_t nbest) {
    return count * nbest < EASR_NONE ? count * nbest : EASR_NONE;
}

/* Returns the size of the arena. */
EASR_COLD static uint32_t lay_out(const easr_blob *blob, uint32_t nbest, void *arena,
                                  easr_search *search, void **quantizer_state, int32_t **scratch,
                                  easr_backlog **backlog) {
    arena_plan plan = {arena, DECODER_BYTES};
    const uint32_t tokens = for_lists(blob->settings->max_tokens, nbest);
    const uint32_t backpointers = for_lists(blob->settings->max_history, nbest);
    search->nbest = nbest;
    search->costs.dense_senones = blob->settings->dense_senones;
    search->capacity = tokens;
    search->history.size = (uint16_t)backpointers;
    search->held_count = EASR_HELD_RESULTS(nbest);
    search->bucket_shift = 28;
    while (UINT32_MAX >> search->bucket_shift < 2 * tokens - 1) {
        search->bucket_shift--;
    }
    search->bucket_mask = UINT32_MAX >> search->bucket_shift;
    *quantizer_state = take(&plan, blob->quantizer.state_bytes);
    search->held = take(&plan, search->held_count * RESULT_BYTES);
    search->active_intents = take(&plan, easr_intent_set_words(blob) * 4);
    search->tokens = take(&plan, tokens * (uint32_t)sizeof(easr_token));
    search->history.backpointers = take(&plan, backpointers * (uint32_t)sizeof(easr_backpointer));
    search->history.signatures = take(&plan, nbest > 1 ? backpointers * 4 : 0);
    search->history.notes = take(&plan, blob->rating ? backpointers * 4 : 0);
    search->levels = take(&plan, blob->rating ? sizeof(easr_levels) : 0);

    /* The front end and the search take turns with the rest. */
    arena_plan front_end = plan;
    *scratch = take(&front_end, easr_quantizer_scratch_bytes(&blob->quantizer));
    search->next = take(&plan, tokens * (uint32_t)sizeof(easr_token));
    search->buckets = take(&plan, 2 * (search->bucket_mask + 1));
    search->costs.costs = take(&plan, 2 * blob->settings->dense_senones);
    /* The backlog never makes an arena larger. Without it, every frame has its FFT. */
    *backlog =
        front_end.used + sizeof **backlog <= plan.used ? take(&front_end, sizeof **backlog) : NULL;
    return plan.used > front_end.used ? plan.used : front_end.used;
}

static int32_t open_and_measure(easr_blob *blob, const void *data, size_t bytes, int nbest) {
    easr_search search;
    void *quantizer_state;
    int32_t *scratch;
    easr_backlog *backlog;
    const int error = nbest < 1 || nbest > EASR_MAX_NBEST ? EASR_ERROR_ARGUMENT
                                                          : easr_blob_open(blob, data, bytes);
    return error ? error
                 : (int32_t)lay_out(blob, (uint32_t)nbest, NULL, &search, &quantizer_state,
                                    &scratch, &backlog);
}

int32_t easr_arena_size(const void *blob, size_t blob_bytes, int nbest) {
    easr_blob opened;
    return open_and_measure(&opened, blob, blob_bytes, nbest);
}

EASR_COLD int easr_init(easr_decoder **decoder, void *arena, size_t arena_bytes, const void *blob,
                        size_t blob_bytes, int nbest) {
    if (!decoder) {
        return EASR_ERROR_ARGUMENT;
    }
    *decoder = NULL;
    easr_blob opened;
    const int32_t needed = open_and_measure(&opened, blob, blob_bytes, nbest);
    if (needed < 0 || !arena) {
        return needed < 0 ? (int)needed : EASR_ERROR_ARGUMENT;
    }
    if ((uintptr_t)arena % 8) {
        return EASR_ERROR_ALIGNMENT;
    }
    if (arena_bytes < (size_t)needed) {
        return EASR_ERROR_ARENA;
    }
    arena = easr_retype(arena);
    easr_decoder *d = *decoder = memset(arena, 0, (size_t)needed);
    d->blob = opened;
    lay_out(&d->blob, (uint32_t)nbest, arena, &d->search, &d->quantizer_state, &d->scratch,
            &d->backlog);
    d->search.blob = &d->blob;
    d->search.frame_ms = HOP_MS * (uint32_t)opened.quantizer.stride;
    d->search.gap = (EASR_GAP_MS + d->search.frame_ms - 1) / d->search.frame_ms;
    d->endpoint.search = &d->search;
    for (size_t option = 0; option < sizeof option_defaults / sizeof *option_defaults; option++) {
        easr_set(d, (easr_option)option, option_defaults[option]);
    }
    easr_activate(d, EASR_ALL_INTENTS, true);
    return easr_reset(d);
}

EASR_COLD int easr_set(easr_decoder *d, easr_option option, int32_t value) {
    const bool is_flag = value == 0 || value == 1;
    const uint32_t timeout = (uint32_t)option - EASR_COMPLETE_PAUSE_MS;
    if (!d) {
        return EASR_ERROR_ARGUMENT;
    }
    const uint32_t frames = ((uint32_t)value + d->search.frame_ms - 1) / d->search.frame_ms;
    if (option == EASR_THRESHOLD && value >= 0 && value <= EASR_CERTAIN) {
        d->endpoint.threshold = (uint16_t)value;
    } else if (timeout < EASR_TIMEOUTS && value >= SHORTEST_TIMEOUT_MS &&
               value <= LONGEST_TIMEOUT_MS) {
        d->endpoint.timeouts[timeout] = frames;
    } else if (option == EASR_FOLLOW_UP_MS && value >= 0 && value <= LONGEST_TIMEOUT_MS) {
        d->endpoint.window.follow_up = frames;
    } else if (option == EASR_REPORT_WAKING && is_flag) {
        d->endpoint.window.reported = value;
    } else if (option == EASR_SPOT && is_flag) {
        d->search.spotting = value;
    } else if (option == EASR_SINGLE_UTTERANCE && is_flag) {
        d->single_utterance = value;
    } else if (option == EASR_IDLE_GATE && is_flag) {
        d->gated = value;
    } else if (option == EASR_SIMD && is_flag) {
        d->simd = value && easr_has_simd();
    } else {
        return EASR_ERROR_ARGUMENT;
    }
    d->search.forced = d->single_utterance && d->endpoint.threshold == 0;
    return EASR_OK;
}

EASR_COLD int easr_activate(easr_decoder *d, int intent, int active) {
    if (!d || intent < EASR_ALL_INTENTS || intent >= d->blob.intents) {
        return EASR_ERROR_ARGUMENT;
    }
    d->search.restricted = false;
    for (int i = 0; i < d->blob.intents; i++) {
        uint32_t *word = &d->search.active_intents[i / 32], bit = 1u << i % 32;
        if (intent == i || intent == EASR_ALL_INTENTS) {
            *word = active ? *word | bit : *word & ~bit;
        }
        d->search.restricted = d->search.restricted || !(*word & bit);
    }
    return EASR_OK;
}

int easr_wake(easr_decoder *d) {
    if (!d) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_wake_by_hand(&d->endpoint);
    return EASR_OK;
}

int easr_is_awake(const easr_decoder *d) {
    return d ? d->search.awake : EASR_ERROR_ARGUMENT;
}

int easr_reset(easr_decoder *d) {
    if (!d) {
        return EASR_ERROR_ARGUMENT;
    }
    memset(&d->filterbank, 0, sizeof d->filterbank);
    memset(&d->vad, 0, sizeof d->vad);
    easr_quantizer_reset(&d->blob.quantizer, d->quantizer_state);
    easr_search_reset(&d->search);
    easr_endpoint_reset(&d->endpoint);
    d->scratch = easr_retype(d->scratch);
    d->last_mel = NULL;
    d->idle_frames = d->drained = d->skipped = 0;
    d->resting = d->finishing = d->finished = false;
    return EASR_OK;
}

void easr_decode_codes(easr_decoder *d, const uint8_t *codes) {
    easr_search_step(&d->search, codes, d->simd);
    d->scratch = easr_retype(d->scratch); /* The search had it. */
    easr_endpoint_observe(&d->endpoint);
    if (!d->single_utterance) {
        const bool was_open = d->endpoint.state != EASR_IDLE;
        easr_endpoint_decide(&d->endpoint);
        if (was_open && d->endpoint.state == EASR_IDLE) {
            easr_quantizer_new_utterance(&d->blob.quantizer, d->quantizer_state);
        }
    }
}

static void decode_mel(easr_decoder *d, const int16_t *mel_q8) {
    uint8_t codes[EASR_MAX_STREAMS];
    if (d->search.levels) {
        easr_levels_push_mel(d->search.levels, mel_q8);
    }
    if (easr_quantizer_push(&d->blob.quantizer, d->quantizer_state, d->simd, d->scratch, mel_q8,
                            codes)) {
        easr_decode_codes(d, codes);
    }
}

/* Keeps the clock true while the VAD drops frames. */
static void pass_over(easr_decoder *d) {
    easr_vad_pop(&d->vad);
    if (++d->skipped == d->blob.quantizer.stride) {
        d->skipped = 0;
        d->search.frame++;
        d->idle_frames++;
        if (d->search.levels) {
            easr_levels_note_speech(d->search.levels, 0);
        }
        easr_wake_expire(&d->endpoint);
    }
}

static void queue_frame(easr_decoder *d) {
    int16_t *mel_q8 = easr_vad_vacancy(&d->vad);
    const int16_t *hop = easr_filterbank_newest(&d->filterbank);
    const bool may_defer = d->resting && d->backlog;
    if (may_defer) {
        easr_backlog_add(d->backlog, hop);
    }
    if (!may_defer || !easr_vad_defer(&d->vad, hop)) {
        easr_mel_frame(d->filterbank.samples, d->simd, d->scratch, mel_q8);
        easr_vad_push(&d->vad);
    }
    easr_filterbank_slide(&d->filterbank);
    d->last_mel = mel_q8;
}

EASR_STATIC_ASSERT(EASR_VAD_ALERT_FRAMES >= EASR_OVERLAP_HOPS, the_backlog_fills_before_its_use);

static void start_backlog(easr_decoder *d) {
    d->backlog = easr_retype(d->backlog); /* The search had it. */
    if (d->backlog) {
        d->backlog->newest = 0;
        d->vad.alert = EASR_VAD_ALERT_FRAMES;
    }
}

/* Writes the frames that were deferred, before the search takes back the backlog's memory. */
static void clear_backlog(easr_decoder *d) {
    for (uint32_t age = 0; age < d->vad.count; age++) {
        if (d->vad.deferred >> age & 1) {
            easr_mel_frame(easr_backlog_window(d->backlog, age), d->simd, d->scratch,
                           easr_vad_queued(&d->vad, age));
        }
    }
    d->vad.deferred = 0;
}

static void take_frame(easr_decoder *d) {
    const bool idle = d->gated && !d->single_utterance && d->endpoint.state == EASR_IDLE &&
                      easr_vad_is_idle(&d->vad);
    if (idle && !d->resting) {
        easr_search_drop(&d->search, 0, 0);
        start_backlog(d);
    } else if (!idle && d->resting) {
        clear_backlog(d);
        easr_quantizer_new_utterance(&d->blob.quantizer, d->quantizer_state);
    }
    d->resting = idle;
    if (idle && d->vad.count == EASR_VAD_FRAMES) {
        pass_over(d);
    }
    for (int i = easr_vad_quota(&d->vad); i > 0 && !idle && d->vad.count && !d->endpoint.ready;
         i--) {
        decode_mel(d, easr_vad_pop(&d->vad));
    }
}

int easr_feed(easr_decoder *d, const int16_t **samples, size_t *count) {
    if (!d || !samples || !count || (!*samples && *count)) {
        return EASR_ERROR_ARGUMENT;
    }
    if (d->finishing) {
        easr_reset(d);
    }
    easr_endpoint_resume(&d->endpoint);
    while (*count && !d->endpoint.ready) {
        const size_t taken = easr_filterbank_fill(&d->filterbank, *samples, *count);
        *samples += taken;
        *count -= taken;
        if (d->filterbank.filled == EASR_WINDOW) {
            queue_frame(d);
            take_frame(d);
        }
    }
    return d->endpoint.ready;
}

int easr_finish(easr_decoder *d) {
    if (!d) {
        return EASR_ERROR_ARGUMENT;
    }
    const uint32_t delay = (uint32_t)d->blob.quantizer.delay * d->blob.quantizer.stride;
    d->finishing = true;
    clear_backlog(d);
    easr_endpoint_resume(&d->endpoint);
    while (!d->endpoint.ready && !d->finished) {
        if (d->vad.count) {
            decode_mel(d, easr_vad_pop(&d->vad));
        } else if (d->last_mel && d->drained < delay) {
            d->drained++;
            decode_mel(d, d->last_mel);
        } else {
            d->finished = true;
            easr_endpoint_finish(&d->endpoint, d->single_utterance);
        }
    }
    return d->endpoint.ready ? 1 : easr_reset(d);
}

int64_t easr_count(const easr_decoder *d, easr_counter counter) {
    if (!d) {
        return EASR_ERROR_ARGUMENT;
    }
    switch (counter) {
    case EASR_AUDIO_MS:
        return (int64_t)(d->search.frame * d->search.frame_ms);
    case EASR_IDLE_MS:
        return (int64_t)(d->idle_frames * d->search.frame_ms);
    case EASR_TOKEN_FRAMES:
        return (int64_t)d->search.token_frames;
    case EASR_TOKENS_FULL:
        return d->search.tokens_full;
    case EASR_HISTORY_FULL:
        return d->search.history_full;
    case EASR_SCORE_CHECKSUM:
        return d->search.checksum;
    default:
        return EASR_ERROR_ARGUMENT;
    }
}

const char *easr_intent_name(const easr_decoder *d, int intent) {
    return d && intent >= 0 && intent < d->blob.intents
               ? d->blob.text + d->blob.intent_names[intent]
               : NULL;
}

const char *easr_slot_name(const easr_decoder *d, int slot) {
    return d && slot >= 0 && slot < d->blob.slots ? d->blob.text + d->blob.slot_names[slot] : NULL;
}

const easr_result *easr_get_result(const easr_decoder *d, int rank) {
    if (!d || !d->endpoint.ready || rank < 0 || (uint32_t)rank >= d->search.nbest) {
        return NULL;
    }
    if (d->endpoint.window.waking) {
        return rank == 0 ? d->endpoint.partial : NULL;
    }
    const easr_result *result = &d->endpoint.settled[rank];
    return rank == 0 || result->history != EASR_NONE ? result : NULL;
}

const easr_result *easr_get_partial(easr_decoder *d) {
    return d ? easr_endpoint_partial(&d->endpoint) : NULL;
}

const char *easr_error_text(int error) {
    static const char *const texts[] = {"no error",
                                        "invalid argument",
                                        "blob or arena is misaligned",
                                        "arena is too small",
                                        "not an edge-asr blob",
                                        "blob needs a newer edge-asr",
                                        "blob is truncated or damaged",
                                        "blob is malformed",
                                        "no such intent, slot or word"};
    return error <= 0 && error >= EASR_ERROR_ABSENT ? texts[-error] : "unknown error";
}
