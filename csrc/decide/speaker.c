#include "speaker.h"

#define WHOLE 16 /* of a share */

static int32_t share_of(const easr_judge *j, int32_t amount, int32_t level, int32_t background) {
    const int32_t ramp = j->search->blob->scorer->ramp_db;
    return background > 0
               ? amount * easr_clamp((level - background) * WHOLE / ramp, 0, WHOLE) / WHOLE
               : amount;
}

EASR_COLD int32_t easr_background(const easr_judge *j, int32_t peak, int32_t talk) {
    const easr_scorer *scorer = j->search->blob->scorer;
    /* Talk about as loud as the speaker may be the speaker's own. */
    const bool is_apart = talk + scorer->ramp_db <= peak;
    return easr_max(peak - scorer->faint_db,
                    is_apart ? easr_min(talk + scorer->swell_db, peak - scorer->close_db) : 0);
}

EASR_COLD uint8_t easr_peak(const easr_judge *j, uint32_t newest, uint32_t oldest, int32_t speech) {
    int32_t peak = 0;
    for (uint32_t age = newest, end = easr_within(&j->store, oldest); age < end; age++) {
        const easr_stored *frame = easr_store_at(&j->store, age);
        peak = easr_max(peak, frame->speech >= speech ? frame->level : 0);
    }
    return (uint8_t)peak;
}

EASR_COLD uint8_t easr_talk_before(const easr_judge *j, uint32_t age) {
    /* What is nearer may be a soft word of the speaker's, such as "don't". */
    return easr_peak(j, age + j->far, age + j->talk, j->search->blob->scorer->sure_speech);
}

EASR_COLD int32_t easr_unexplained(const easr_judge *j, uint32_t newest, uint32_t oldest,
                                   int32_t background) {
    int32_t sum = 0;
    for (uint32_t age = newest, end = easr_within(&j->store, oldest); age < end; age++) {
        const easr_stored *frame = easr_store_at(&j->store, age);
        sum += frame->speech ? share_of(j, frame->speech, frame->level, background) : 0;
    }
    return sum;
}

EASR_COLD void easr_explain(easr_judge *j, const easr_path *path) {
    const uint32_t end = easr_within(&j->store, easr_since(j->search, path->start) + j->near / 2);
    const uint32_t after = easr_since(j->search, path->end);
    for (uint32_t age = after > j->near / 2 ? after - j->near / 2 : 0; age < end; age++) {
        easr_store_at(&j->store, age)->speech = 0;
    }
}

EASR_COLD easr_prices easr_hear_frame(easr_judge *j, const uint8_t *codes, uint8_t level,
                                      uint8_t coming, uint32_t start) {
    const easr_search *search = j->search;
    const easr_settings *settings = search->blob->settings;
    const int32_t garbage = easr_min(search->silence, (int32_t)settings->speech_penalty);
    const int32_t pause = search->silence - garbage;
    easr_speaker *speaker = &j->speaker;
    if (speaker->start != start) {
        const uint32_t age = easr_since(search, start);
        *speaker = (easr_speaker){start, easr_peak(j, 0, age, 1), easr_talk_before(j, age)};
    }
    speaker->peak = (uint8_t)easr_max(speaker->peak, pause ? level : 0);

    /* The look-ahead may hold clatter, so it speaks only for a sentence that has yet to start. */
    const int32_t background = easr_background(j, speaker->peak, speaker->talk);
    const int32_t to_come = easr_background(j, easr_max(speaker->peak, coming), speaker->talk);
    const int32_t left_out = easr_min(easr_unexplained(j, 0, j->near, to_come), UINT16_MAX);
    /* Faint sounds next to the speaker's own are still worth explaining: they are consonants. */
    const int32_t around = easr_max(easr_max(level, coming), easr_peak(j, 0, j->near, 0));

    easr_stored *frame = easr_store_add(&j->store, search->blob, codes);
    frame->best = (uint16_t)search->costs.best;
    frame->level = level & 0x7Fu;
    frame->speech = easr_byte((easr_scaled(j, pause) + 3) / 4);
    return (easr_prices){
        .garbage = share_of(j, garbage, around + search->blob->scorer->ramp_db, background),
        .pause = share_of(j, pause, level, background),
        .start = easr_min(left_out * 1024 / search->blob->scorer->scale_q8,
                          (int32_t)settings->restart_penalty)};
}
