/* The one tracker of levels: the room's noise floor, and the level of each frame of codes. */
#ifndef EASR_LEVELS_H
#define EASR_LEVELS_H

#include <stdbool.h>

#include "../base/checks.h"
#include "../base/frames.h"

#define EASR_LEVEL_GROUPS 5 /* of mel bands, each with a floor of its own */
#define EASR_MOST_AHEAD 32  /* frames of the quantizer's look-ahead that are used */

typedef enum { EASR_STEADY, EASR_STIRRING, EASR_STANDING_OUT } easr_sound;

/* All zeros is the starting state. */
typedef struct {
    int32_t groups[EASR_LEVEL_GROUPS]; /* smoothed: 16 times the sum of the group's bands */
    int32_t floors[EASR_LEVEL_GROUPS];
    uint8_t recent[EASR_MOST_AHEAD + 1]; /* the levels of frames of codes, newest first */
    uint8_t pending, mel_frames;         /* the peak and the count of mel frames short of one */
    uint8_t zeros;                       /* mel frames of digital silence in a row */
    bool started;
} easr_levels;

/* Follows the floor, and says how the frame compares. After a gap, a frame counts for more. */
easr_sound easr_levels_track(easr_levels *levels, const int16_t *mel_q8, bool after_gap);

/* In dB over digital silence, up to 127. A tone has a low one, since it is no voice. */
uint8_t easr_level_of(const int16_t *mel_q8);

/* Takes each mel frame that the quantizer takes, `stride` of them to a frame of codes. */
void easr_levels_push_mel(easr_levels *levels, const int16_t *mel_q8, uint32_t stride);
void easr_levels_push(easr_levels *levels, uint8_t level);

/* The peak of the newest frames of codes. */
uint8_t easr_levels_peak(const easr_levels *levels, uint32_t frames);

#endif
