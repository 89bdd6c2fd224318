#include "vad.h"

#define GROUP_BANDS (EASR_BANDS / EASR_VAD_GROUPS)
#define DECIBEL (85 * GROUP_BANDS * 16) /* in a group's level */
#define MARGIN (3 * DECIBEL)
#define HANGOVER_FRAMES 50

EASR_STATIC_ASSERT(EASR_BANDS % EASR_VAD_GROUPS == 0, groups_share_the_bands_evenly);
EASR_STATIC_ASSERT(HANGOVER_FRAMES <= UINT8_MAX && EASR_VAD_FRAMES <= UINT8_MAX, counts_fit_bytes);

int16_t *easr_vad_vacancy(easr_vad *vad) {
    return vad->frames[(vad->first + vad->count) % EASR_VAD_FRAMES];
}

void easr_vad_push(easr_vad *vad) {
    const int16_t *mel_q8 = easr_vad_vacancy(vad);
    EASR_ASSERT(vad->count < EASR_VAD_FRAMES);
    vad->count++;
    if (vad->still < HANGOVER_FRAMES) {
        vad->still++;
    }
    for (int group = 0; group < EASR_VAD_GROUPS; group++) {
        int32_t now = 0, *level = &vad->levels[group], *floor = &vad->floors[group];
        for (int band = 0; band < GROUP_BANDS; band++) {
            now += *mel_q8++ * 16;
        }
        if (!vad->started) {
            *level = *floor = now;
        }
        *level += (now - *level) / 4;
        const int32_t rise = *level - *floor;
        if (rise > MARGIN) {
            vad->still = 0;
        }
        /* The floor follows the mean of steady noise, creeps up under sound, and falls at once. */
        *floor += rise < -MARGIN ? rise / 4 : (rise > MARGIN ? MARGIN : rise) / 64;
    }
    vad->started = true;
}

const int16_t *easr_vad_pop(easr_vad *vad) {
    EASR_ASSERT(vad->count > 0);
    const int16_t *oldest = vad->frames[vad->first];
    vad->first = (uint8_t)((vad->first + 1) % EASR_VAD_FRAMES);
    vad->count--;
    return oldest;
}

bool easr_vad_is_idle(const easr_vad *vad) {
    return vad->still >= HANGOVER_FRAMES;
}
