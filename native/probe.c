#include "probe.h"

#include "listen/decoder.h"
#include "listen/wake.h"

void easr_probe_hear_level(easr_decoder *decoder, uint8_t level) {
    easr_levels_push(&decoder->levels, level);
}

void easr_probe_levels(const int16_t *mel_q8, size_t frames, uint8_t *levels) {
    for (size_t frame = 0; frame < frames; frame++) {
        levels[frame] = easr_level_of(mel_q8 + frame * EASR_BANDS);
    }
}

/* Takes one frame: its codes, then a level. False if a code is out of range. */
static bool take_frame(easr_decoder *decoder, const uint8_t **frames, size_t *count) {
    const easr_quantizer *quantizer = &decoder->quantizer;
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
    easr_endpoint_resume(&decoder->listener);
    while (*count && !decoder->listener.ready) {
        if (!take_frame(decoder, frames, count)) {
            return EASR_ERROR_ARGUMENT;
        }
    }
    return decoder->listener.ready != NULL;
}

const easr_result *easr_probe_next_verdict(easr_decoder *decoder, const uint8_t **frames,
                                           size_t *count) {
    easr_listener *listener = &decoder->listener;
    listener->options.threshold = EASR_CERTAIN + 1;
    while (*count) {
        easr_endpoint_resume(listener);
        easr_results_clear(listener, listener->refused, 1);
        if (!take_frame(decoder, frames, count)) {
            break;
        }
        const easr_result *judged = listener->ready ? listener->ready : listener->refused;
        if (easr_probe_was_rated(judged)) {
            return judged;
        }
    }
    return NULL;
}

int easr_probe_was_rated(const easr_result *result) {
    return result->rated && result->candidate.path.spoken && !result->candidate.path.decoy;
}

uint64_t easr_probe_frames(const easr_decoder *decoder) {
    return decoder->listener.search.frame;
}

int easr_probe_evidence(const easr_result *result, int16_t *evidence_q8, int most_words) {
    easr_judge *judge = &result->listener->judge;
    easr_evidence *rows = (easr_evidence *)evidence_q8;
    easr_gatherer gatherer;
    easr_gather(&gatherer, judge, &result->candidate,
                easr_sentence_of(judge, &result->candidate.path), easr_role_of(result->listener));
    if (gatherer.words > most_words) {
        return EASR_ERROR_ARGUMENT;
    }
    for (int row = gatherer.words; row--;) {
        easr_next_evidence(&gatherer, &rows[row]);
    }
    return gatherer.words;
}

int64_t easr_probe_any_speech_cost(const easr_decoder *decoder) {
    return decoder->listener.search.garbage_cost;
}

void easr_probe_skip(easr_decoder *decoder, uint64_t frames) {
    easr_search_drop(&decoder->listener.search, 0, 0);
    decoder->listener.search.frame += frames;
}

uint32_t easr_probe_awake_ms(const easr_decoder *decoder) {
    const easr_listener *l = &decoder->listener;
    const uint32_t used = easr_since(&l->search, l->window.opened);
    return l->search.awake && used < l->window.frames
               ? (l->window.frames - used) * l->search.frame_ms
               : 0;
}

void easr_probe_wake_for(easr_decoder *decoder, uint32_t ms) {
    easr_wake_by_hand(&decoder->listener, easr_frames_in(&decoder->listener.search, ms));
}
