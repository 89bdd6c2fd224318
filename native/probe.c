#include "probe.h"

#include "decoder.h"
#include "measures.h"
#include "result.h"
#include "sentences.h"

void easr_probe_hear_level(easr_decoder *decoder, uint8_t level) {
    if (decoder->search.levels) {
        easr_levels_push(decoder->search.levels, level < EASR_LOUDEST ? level : EASR_LOUDEST);
    }
}

void easr_probe_levels(const int16_t *mel_q8, size_t frames, uint8_t *levels) {
    for (size_t frame = 0; frame < frames; frame++) {
        levels[frame] = easr_level_of(mel_q8 + frame * EASR_BANDS);
    }
}

/* Takes one frame: its codes, then a level. False if a code is out of range. */
static bool take_frame(easr_decoder *decoder, const uint8_t **frames, size_t *count) {
    const easr_quantizer *quantizer = &decoder->blob.quantizer;
    for (size_t stream = 0; stream < quantizer->streams; stream++) {
        if ((*frames)[stream] >= quantizer->codes) {
            return false;
        }
    }
    easr_probe_hear_level(decoder, (*frames)[quantizer->streams]);
    easr_decode_codes(decoder, *frames);
    *frames += quantizer->streams + 1;
    --*count;
    return true;
}

int easr_probe_feed_codes(easr_decoder *decoder, const uint8_t **frames, size_t *count) {
    easr_endpoint_resume(&decoder->endpoint);
    while (*count && !decoder->endpoint.ready) {
        if (!take_frame(decoder, frames, count)) {
            return EASR_ERROR_ARGUMENT;
        }
    }
    return decoder->endpoint.ready;
}

const easr_result *easr_probe_next_verdict(easr_decoder *decoder, const uint8_t **frames,
                                           size_t *count) {
    easr_endpoint *endpoint = &decoder->endpoint;
    endpoint->threshold = EASR_CERTAIN + 1;
    while (*count) {
        easr_endpoint_resume(endpoint);
        easr_results_clear(&decoder->search, endpoint->refused, 1);
        if (!take_frame(decoder, frames, count)) {
            break;
        }
        const easr_result *judged = endpoint->ready ? endpoint->settled : endpoint->refused;
        if (!is_empty(judged) && judged->spoken && judged->reason == EASR_LOW_CONFIDENCE) {
            return judged;
        }
    }
    return NULL;
}

uint64_t easr_probe_frames(const easr_decoder *decoder) {
    return decoder->search.frame;
}

int easr_probe_features(const easr_result *result, int16_t *features_q8, int most_words) {
    easr_totals totals;
    easr_total(result, &totals);
    if (!result->search->levels || totals.words > (uint32_t)most_words) {
        return EASR_ERROR_ARGUMENT;
    }
    easr_sentence_features(&totals, features_q8);
    easr_surroundings_features(&totals, features_q8 + EASR_FEATURES);
    easr_margin_features(&totals, totals.closeness, features_q8 + 2 * EASR_FEATURES);
    uint32_t row = 3 + totals.words;
    for (const easr_backpointer *word = NULL; (word = easr_word_before(result, word));) {
        easr_word_features(&totals, word, features_q8 + --row * EASR_FEATURES);
    }
    return (int)totals.words;
}

int64_t easr_probe_any_speech_cost(const easr_decoder *decoder) {
    return decoder->search.garbage_cost;
}

void easr_probe_skip(easr_decoder *decoder, uint64_t frames) {
    easr_search_drop(&decoder->search, 0, 0);
    decoder->search.frame += frames;
}
