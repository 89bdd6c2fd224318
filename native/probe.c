#include "probe.h"

#include "confidence.h"
#include "decoder.h"
#include "result.h"

int easr_probe_feed_codes(easr_decoder *decoder, const uint8_t **codes, size_t *bytes) {
    const easr_quantizer *quantizer = &decoder->blob.quantizer;
    easr_endpoint_resume(&decoder->endpoint);
    while (*bytes >= quantizer->streams && !decoder->endpoint.ready) {
        for (size_t stream = 0; stream < quantizer->streams; stream++) {
            if ((*codes)[stream] >= quantizer->codes) {
                return EASR_ERROR_ARGUMENT;
            }
        }
        easr_decode_codes(decoder, *codes);
        *codes += quantizer->streams;
        *bytes -= quantizer->streams;
    }
    return decoder->endpoint.ready;
}

uint64_t easr_probe_frames(const easr_decoder *decoder) {
    return decoder->search.frame;
}

void easr_probe_features(const easr_result *result, int word, int16_t *features_q8) {
    if (word < 0) {
        easr_result_features(result, features_q8);
    } else {
        easr_word_features(result->search, easr_result_backpointer(result, word), features_q8);
    }
}

int64_t easr_probe_any_speech_cost(const easr_decoder *decoder) {
    return decoder->search.garbage_cost;
}

void easr_probe_skip(easr_decoder *decoder, uint64_t frames) {
    easr_search_drop(&decoder->search, 0);
    decoder->search.frame += frames;
}
