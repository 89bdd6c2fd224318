/* The shapes of what the stages hand to one another. */
#ifndef EASR_FRAMES_H
#define EASR_FRAMES_H

#define EASR_HOP 160    /* samples from one mel frame to the next */
#define EASR_WINDOW 400 /* samples in a mel frame */
#define EASR_BANDS 40
#define EASR_DECIBEL_Q8 85     /* in a band of a mel frame */
#define EASR_MAX_DIMENSIONS 64 /* of the vector that is quantized */
#define EASR_MAX_STREAMS 16    /* codes in a frame of codes */

/* One stage at a time uses the scratch, which is at least this large. */
#define EASR_SCRATCH_WORDS 1024

#endif
