/* From what a microphone gives to the 16 kHz mono 16-bit samples that a decoder takes.
 *
 * It is all in this header, so that firmware which does not call it pays nothing, however it is
 * linked. Like the runtime it uses integers only, and any chunk size gives the same samples.
 */
#ifndef EASR_MICROPHONE_H
#define EASR_MICROPHONE_H

#include <string.h>

#include "edge_asr.h"

#define EASR_LOWEST_RATE 8000
#define EASR_HIGHEST_RATE 48000
#define EASR_MAX_CHANNELS 8
#define EASR_MAX_GAIN_BITS 8
#define EASR_MIX (-1) /* as a channel: the mean of them all */

/* All are signed and little-endian. */
typedef enum {
    EASR_S16 = 1,
    EASR_S24 = 2,       /* three bytes */
    EASR_S24_IN_32 = 3, /* in the low three of four bytes, as ALSA's S24_LE */
    EASR_S32 = 4        /* also 18 or 24 bits at the top of 32, as from an I2S microphone */
} easr_encoding;

typedef struct {
    int32_t rate; /* in Hz */
    easr_encoding encoding;
    int channels;  /* interleaved */
    int channel;   /* the one to hear, from 0, or EASR_MIX */
    int gain_bits; /* 6 dB each. Any gain also removes a constant offset, which would clip */
} easr_audio_format;

#define EASR_SINC_REACH 12 /* samples of the lower rate, on each side */
#define EASR_SINC_STEPS 24 /* table entries for each */
#define EASR_MAX_TAPS (2 * EASR_SINC_REACH * EASR_HIGHEST_RATE / EASR_SAMPLE_RATE)
#define EASR_MAX_WEIGHTS 720 /* the most that any rate takes */
#define EASR_MICROPHONE_BLOCK 80

/* Its fields are private. */
typedef struct {
    easr_audio_format format;
    size_t sample_bytes, partial_bytes;
    uint8_t partial[4 * EASR_MAX_CHANNELS]; /* a frame that a chunk ended in */
    int32_t offset_q6, has_offset;
    int32_t taps, phases, oldest;
    /* The next output's time after the middle of the window, in 16,000ths of an input. */
    int32_t due;
    int16_t weights_q14[EASR_MAX_WEIGHTS]; /* taps for each phase between two inputs, inclusive */
    int16_t inputs[2 * EASR_MAX_TAPS]; /* a ring, written twice so that the window never wraps */
    size_t unfed, block_samples;
    int16_t block[EASR_MICROPHONE_BLOCK];
} easr_microphone;

/* Returns EASR_OK, or EASR_ERROR_ARGUMENT for a format past the limits above. Call it again to
 * forget the audio so far. */
static inline int easr_microphone_init(easr_microphone *mic, const easr_audio_format *format);

/* As easr_feed(), for bytes of that format. They need no alignment, and may end within a sample. */
static inline int easr_microphone_feed(easr_microphone *mic, easr_decoder *decoder,
                                       const uint8_t **audio, size_t *bytes);

/* In place of that, for a program that wants the samples. Advances `*audio` and lowers `*bytes`,
 * and returns how many it wrote, at most `room`: call it until it returns 0. */
static inline size_t easr_microphone_convert(easr_microphone *mic, const uint8_t **audio,
                                             size_t *bytes, int16_t *samples, size_t room);

/* The rest is private. */

static inline int32_t easr_microphone_sinc_q15(int32_t entry_q12) {
    /* 0.98 sinc(0.98 t) under a Kaiser window with a beta of 6, from t = 0. */
    static const int16_t sinc_q15[EASR_SINC_REACH * EASR_SINC_STEPS + 1] = {
        32113, 32024, 31757, 31317, 30706, 29931, 29000, 27922, 26709, 25371, 23923, 22378, 20752,
        19059, 17317, 15541, 13748, 11955, 10177, 8429,  6727,  5085,  3516,  2032,  643,   -642,
        -1813, -2864, -3792, -4591, -5260, -5799, -6210, -6493, -6655, -6699, -6632, -6462, -6197,
        -5847, -5422, -4932, -4387, -3800, -3181, -2541, -1892, -1243, -605,  12,    601,   1154,
        1663,  2122,  2526,  2872,  3156,  3377,  3533,  3625,  3655,  3623,  3534,  3391,  3198,
        2960,  2683,  2373,  2036,  1678,  1307,  928,   548,   173,   -192,  -539,  -866,  -1166,
        -1437, -1674, -1876, -2039, -2164, -2249, -2294, -2299, -2267, -2199, -2097, -1965, -1804,
        -1620, -1415, -1194, -961,  -719,  -475,  -230,  10,    241,   461,   666,   854,   1021,
        1166,  1286,  1382,  1452,  1495,  1513,  1505,  1472,  1417,  1340,  1243,  1130,  1001,
        861,   710,   554,   393,   231,   71,    -85,   -235,  -375,  -505,  -622,  -725,  -812,
        -883,  -937,  -974,  -994,  -996,  -982,  -953,  -908,  -850,  -781,  -700,  -611,  -515,
        -414,  -309,  -203,  -97,   6,     106,   201,   289,   369,   440,   501,   552,   592,
        620,   638,   644,   639,   624,   599,   565,   524,   474,   419,   359,   296,   230,
        162,   95,    28,    -37,   -98,   -155,  -208,  -255,  -296,  -331,  -358,  -379,  -392,
        -399,  -398,  -391,  -378,  -359,  -335,  -306,  -274,  -238,  -199,  -159,  -118,  -77,
        -36,   3,     41,    77,    109,   139,   164,   186,   204,   218,   227,   232,   233,
        230,   224,   214,   200,   184,   166,   146,   124,   102,   78,    55,    32,    9,
        -13,   -33,   -52,   -69,   -83,   -96,   -107,  -115,  -120,  -124,  -125,  -124,  -120,
        -115,  -109,  -101,  -91,   -81,   -69,   -58,   -46,   -34,   -22,   -10,   1,     11,
        21,    30,    37,    43,    49,    53,    56,    57,    58,    57,    56,    54,    51,
        47,    42,    38,    33,    27,    22,    17,    11,    6,     2,     -3,    -7,    -10,
        -13,   -16,   -18,   -19,   -20,   -21,   -21,   -20,   -20,   -19,   -17,   -16,   -14,
        -12,   -11,   -9};
    const int32_t away_q12 = entry_q12 < 0 ? -entry_q12 : entry_q12, entry = away_q12 >> 12;
    if (entry >= EASR_SINC_REACH * EASR_SINC_STEPS) {
        return 0;
    }
    const int32_t slope = sinc_q15[entry + 1] - sinc_q15[entry];
    return sinc_q15[entry] + ((slope * (away_q12 & 4095) + 2048) >> 12);
}

/* A polyphase filter, which passes what the lower of the two rates can hold. */
static inline void easr_microphone_design(easr_microphone *mic) {
    const int32_t rate = mic->format.rate > EASR_SAMPLE_RATE ? mic->format.rate : EASR_SAMPLE_RATE;
    const int32_t reach = (EASR_SINC_REACH * rate + EASR_SAMPLE_RATE - 1) / EASR_SAMPLE_RATE;
    const int32_t band_q15 = 32768 * EASR_SAMPLE_RATE / rate;
    const int32_t step_q12 = 4096 * EASR_SINC_STEPS * EASR_SAMPLE_RATE / rate;
    mic->taps = 2 * reach;
    mic->phases = (EASR_SINC_STEPS * EASR_SAMPLE_RATE + rate - 1) / rate;
    int16_t *weight = mic->weights_q14;
    for (int32_t phase = 0; phase <= mic->phases; phase++) {
        for (int32_t tap = 1 - reach; tap <= reach; tap++) {
            const int32_t entry_q12 = tap * step_q12 - phase * step_q12 / mic->phases;
            *weight++ = (int16_t)((easr_microphone_sinc_q15(entry_q12) * band_q15 + 32768) >> 16);
        }
    }
}

/* At 8 kHz the filter's edge lies within speech, and a gentle one loses words. */
static inline void easr_microphone_design_steep(easr_microphone *mic) {
    /* 0.95 sinc(0.95 t) under a Kaiser window with a beta of 8, at every half input from t = 0. */
    static const int16_t sinc_q14[EASR_MAX_TAPS + 1] = {
        15565, 10391, 813, -3359, -797, 1893, 769, -1226, -732, 831,  686,  -564, -633, 371,  576,
        -226,  -514,  116, 451,   -33,  -389, -28, 328,   72,   -270, -100, 216,  117,  -168, -124,
        125,   124,   -88, -118,  58,   108,  -33, -95,   14,   82,   0,    -68,  -10,  54,   16,
        -42,   -19,   31,  19,    -22,  -19,  15,  17,    -10,  -14,  5,    12,   -2,   -9,   1,
        7,     0,     -5,  -1,    3,    1,    -2,  -1,    1,    1,    -1,   0,    0};
    mic->taps = EASR_MAX_TAPS;
    mic->phases = 2;
    int16_t *weight = mic->weights_q14;
    for (int32_t phase = 0; phase < mic->phases; phase++) {
        for (int32_t half = 2 - EASR_MAX_TAPS - phase; half <= EASR_MAX_TAPS; half += 2) {
            *weight++ = sinc_q14[half < 0 ? -half : half];
        }
    }
}

static inline int easr_microphone_init(easr_microphone *mic, const easr_audio_format *format) {
    if (!mic || !format) {
        return EASR_ERROR_ARGUMENT;
    }
    memset(mic, 0, sizeof *mic);
    if (format->rate < EASR_LOWEST_RATE || format->rate > EASR_HIGHEST_RATE ||
        format->encoding < EASR_S16 || format->encoding > EASR_S32 || format->channels < 1 ||
        format->channels > EASR_MAX_CHANNELS || format->channel < EASR_MIX ||
        format->channel >= format->channels || format->gain_bits < 0 ||
        format->gain_bits > EASR_MAX_GAIN_BITS) {
        return EASR_ERROR_ARGUMENT;
    }
    mic->format = *format;
    mic->sample_bytes = format->encoding == EASR_S16 ? 2 : format->encoding == EASR_S24 ? 3 : 4;
    if (2 * format->rate == EASR_SAMPLE_RATE) {
        easr_microphone_design_steep(mic);
    } else {
        easr_microphone_design(mic);
    }
    mic->due = (mic->taps / 2 + 1) * EASR_SAMPLE_RATE;
    return EASR_OK;
}

static inline int16_t easr_microphone_clip(int32_t value) {
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

/* On a scale of 24 bits. */
static inline int32_t easr_microphone_read(easr_encoding encoding, const uint8_t *at) {
    if (encoding == EASR_S16) {
        return (int8_t)at[1] * 65536 + at[0] * 256;
    }
    at += encoding == EASR_S32;
    return (int8_t)at[2] * 65536 + at[1] * 256 + at[0];
}

static inline int16_t easr_microphone_mono(easr_microphone *mic, const uint8_t *frame) {
    const easr_audio_format *format = &mic->format;
    int32_t value = 0;
    if (format->channel == EASR_MIX) {
        for (int i = 0; i < format->channels; i++, frame += mic->sample_bytes) {
            value += easr_microphone_read(format->encoding, frame);
        }
        value /= format->channels;
    } else {
        frame += (size_t)format->channel * mic->sample_bytes;
        value = easr_microphone_read(format->encoding, frame);
    }
    if (format->gain_bits) { /* A high-pass filter, at 15 Hz or lower. */
        mic->offset_q6 += (value * 64 - mic->offset_q6) >> (mic->has_offset ? 9 : 0);
        mic->has_offset = 1;
        value -= mic->offset_q6 >> 6;
    }
    const int shift = 8 - format->gain_bits;
    return easr_microphone_clip((value + (1 << shift >> 1)) >> shift);
}

/* The weights' magnitudes add up to under 3, so this cannot overflow. */
static inline int32_t easr_microphone_sum_q14(const easr_microphone *mic, int32_t phase) {
    const int16_t *input = mic->inputs + mic->oldest;
    const int16_t *weight = mic->weights_q14 + phase * mic->taps;
    int32_t sum = 0;
    for (const int16_t *end = input + mic->taps; input != end; input += 2, weight += 2) {
        sum += input[0] * weight[0] + input[1] * weight[1];
    }
    return sum;
}

/* At 8, 32 and 48 kHz every output falls on a phase. */
static inline int16_t easr_microphone_filter(easr_microphone *mic) {
    const int32_t phase_q9 = mic->due * mic->phases * 512 / EASR_SAMPLE_RATE;
    int32_t sum_q14 = easr_microphone_sum_q14(mic, phase_q9 >> 9);
    if (phase_q9 & 511) {
        const int32_t next_q14 = easr_microphone_sum_q14(mic, (phase_q9 >> 9) + 1);
        sum_q14 += ((next_q14 - sum_q14) >> 9) * (phase_q9 & 511);
    }
    mic->due += mic->format.rate;
    return easr_microphone_clip((sum_q14 + 8192) >> 14);
}

/* Null if no whole frame is left. */
static inline const uint8_t *easr_microphone_frame(easr_microphone *mic, const uint8_t **audio,
                                                   size_t *bytes) {
    const size_t whole = mic->sample_bytes * (size_t)mic->format.channels;
    if (!mic->partial_bytes && *bytes >= whole) {
        *audio += whole;
        *bytes -= whole;
        return *audio - whole;
    }
    for (; *bytes && mic->partial_bytes < whole; --*bytes) {
        mic->partial[mic->partial_bytes++] = *(*audio)++;
    }
    if (mic->partial_bytes < whole) {
        return NULL;
    }
    mic->partial_bytes = 0;
    return mic->partial;
}

static inline size_t easr_microphone_convert(easr_microphone *mic, const uint8_t **audio,
                                             size_t *bytes, int16_t *samples, size_t room) {
    size_t count = 0;
    while (count < room && mic->taps) { /* which is 0 after a failed start */
        if (mic->due < EASR_SAMPLE_RATE) {
            samples[count++] = easr_microphone_filter(mic);
            continue;
        }
        const uint8_t *frame = easr_microphone_frame(mic, audio, bytes);
        if (!frame) {
            break;
        }
        const int16_t sample = easr_microphone_mono(mic, frame);
        if (mic->format.rate == EASR_SAMPLE_RATE) {
            samples[count++] = sample;
            continue;
        }
        mic->inputs[mic->oldest] = mic->inputs[mic->oldest + mic->taps] = sample;
        mic->oldest = mic->oldest + 1 == mic->taps ? 0 : mic->oldest + 1;
        mic->due -= EASR_SAMPLE_RATE;
    }
    return count;
}

static inline int easr_microphone_feed(easr_microphone *mic, easr_decoder *decoder,
                                       const uint8_t **audio, size_t *bytes) {
    if (!mic || !mic->taps || !audio || !bytes || (!*audio && *bytes)) {
        return EASR_ERROR_ARGUMENT;
    }
    do {
        const int16_t *samples = mic->block + (mic->block_samples - mic->unfed);
        const int status = easr_feed(decoder, &samples, &mic->unfed);
        if (status) {
            return status;
        }
        mic->unfed = mic->block_samples =
            easr_microphone_convert(mic, audio, bytes, mic->block, EASR_MICROPHONE_BLOCK);
    } while (mic->unfed);
    return 0;
}

#endif
