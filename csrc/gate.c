#include "gate.h"

#define GROUP_BANDS (EASR_BANDS / EASR_GATE_GROUPS)
#define DECIBEL (85 * GROUP_BANDS * 16) /* in a group's level */
#define MARGIN (3 * DECIBEL)
#define STILL_FRAMES 50

int16_t *easr_gate_vacancy(easr_gate *gate) {
    return gate->frames[(gate->first + gate->count) % EASR_GATE_FRAMES];
}

void easr_gate_push(easr_gate *gate) {
    const int16_t *mel_q8 = easr_gate_vacancy(gate);
    gate->count++;
    if (gate->still < STILL_FRAMES) {
        gate->still++;
    }
    for (int group = 0; group < EASR_GATE_GROUPS; group++) {
        int32_t now = 0, *level = &gate->levels[group], *floor = &gate->floors[group];
        for (int band = 0; band < GROUP_BANDS; band++) {
            now += *mel_q8++ * 16;
        }
        if (!gate->started) {
            *level = *floor = now;
        }
        *level += (now - *level) / 4;
        const int32_t rise = *level - *floor;
        if (rise > MARGIN) {
            gate->still = 0;
        }
        /* The floor follows the mean of steady noise, creeps up under sound, and falls at once. */
        *floor += rise < -MARGIN ? rise / 4 : (rise > MARGIN ? MARGIN : rise) / 64;
    }
    gate->started = true;
}

const int16_t *easr_gate_pop(easr_gate *gate) {
    const int16_t *oldest = gate->frames[gate->first];
    gate->first = (uint8_t)((gate->first + 1) % EASR_GATE_FRAMES);
    gate->count--;
    return oldest;
}

bool easr_gate_is_still(const easr_gate *gate) {
    return gate->still >= STILL_FRAMES;
}
