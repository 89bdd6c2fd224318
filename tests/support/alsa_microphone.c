/* An ALSA plug-in that records a file in real time (times `speed`), in one fixed format, and can
 * overflow, stall or be unplugged at a given frame. After the file it records silence. */
#define _GNU_SOURCE
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

typedef struct {
    snd_pcm_ioplug_t io;
    FILE *file;
    long speed, overflow_at, unplug_at, stall_at, delivered;
    struct timespec started;
} microphone;

static int has_reached(const microphone *mic, long frame) {
    return frame > 0 && mic->delivered >= frame;
}

static int start(snd_pcm_ioplug_t *io) {
    microphone *mic = io->private_data;
    clock_gettime(CLOCK_MONOTONIC, &mic->started);
    return has_reached(mic, mic->unplug_at) ? -ENODEV : 0;
}

static int stop(snd_pcm_ioplug_t *io) {
    (void)io;
    return 0;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io) {
    microphone *mic = io->private_data;
    if (has_reached(mic, mic->unplug_at) || has_reached(mic, mic->overflow_at)) {
        mic->overflow_at = 0;
        return -EPIPE;
    }
    if (io->state != SND_PCM_STATE_RUNNING || has_reached(mic, mic->stall_at))
        return (snd_pcm_sframes_t)io->hw_ptr;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    double seconds = (double)(now.tv_sec - mic->started.tv_sec) +
                     (double)(now.tv_nsec - mic->started.tv_nsec) / 1e9;
    snd_pcm_uframes_t due = (snd_pcm_uframes_t)(seconds * (double)(io->rate * mic->speed));
    /* A busy test machine delays the audio instead of losing it. */
    snd_pcm_uframes_t room = io->appl_ptr + io->buffer_size - 1;
    return (snd_pcm_sframes_t)(due < room ? due : room);
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
    microphone *mic = io->private_data;
    size_t frame_bytes = 2 * io->channels;
    char *out = (char *)areas->addr + offset * frame_bytes;
    size_t found = fread(out, frame_bytes, frames, mic->file);
    memset(out + found * frame_bytes, 0, (frames - found) * frame_bytes);
    mic->delivered += (long)frames;
    return (snd_pcm_sframes_t)frames;
}

static int poll_revents(snd_pcm_ioplug_t *io, struct pollfd *fds, unsigned count,
                        unsigned short *events) {
    uint64_t ticks;
    (void)count;
    (void)!read(fds->fd, &ticks, sizeof ticks);
    snd_pcm_sframes_t available = snd_pcm_avail_update(io->pcm);
    *events = available < 0 ? POLLERR : available > 0 ? POLLIN : 0;
    return 0;
}

static int release(snd_pcm_ioplug_t *io) {
    microphone *mic = io->private_data;
    close(io->poll_fd);
    fclose(mic->file);
    free(mic);
    return 0;
}

static long number(snd_config_t *config, const char *key) {
    long value = 0;
    if (snd_config_search(config, key, &config) == 0)
        snd_config_get_integer(config, &value);
    return value;
}

static void allow_only(snd_pcm_ioplug_t *io, int parameter, long value) {
    unsigned only = (unsigned)value;
    snd_pcm_ioplug_set_param_list(io, parameter, 1, &only);
}

SND_PCM_PLUGIN_DEFINE_FUNC(microphone) {
    static const snd_pcm_ioplug_callback_t callbacks = {
        .start = start,
        .stop = stop,
        .pointer = pointer,
        .transfer = transfer,
        .poll_revents = poll_revents,
        .close = release,
    };
    static const struct itimerspec tick = {{0, 2000000}, {0, 2000000}};
    snd_config_t *entry;
    const char *path;
    (void)root;
    if (stream != SND_PCM_STREAM_CAPTURE || snd_config_search(conf, "infile", &entry) < 0 ||
        snd_config_get_string(entry, &path) < 0)
        return -EINVAL;
    microphone *mic = calloc(1, sizeof *mic);
    mic->file = fopen(path, "rb");
    mic->speed = number(conf, "speed");
    mic->overflow_at = number(conf, "overflow_at");
    mic->unplug_at = number(conf, "unplug_at");
    mic->stall_at = number(conf, "stall_at");
    mic->io = (snd_pcm_ioplug_t){
        .version = SND_PCM_IOPLUG_VERSION,
        .name = "test microphone",
        .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
        .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK),
        .poll_events = POLLIN,
        .callback = &callbacks,
        .private_data = mic,
    };
    timerfd_settime(mic->io.poll_fd, 0, &tick, NULL);
    int status = snd_pcm_ioplug_create(&mic->io, name, stream, mode);
    if (status < 0)
        return status;
    allow_only(&mic->io, SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED);
    allow_only(&mic->io, SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S16_LE);
    allow_only(&mic->io, SND_PCM_IOPLUG_HW_RATE, number(conf, "rate"));
    allow_only(&mic->io, SND_PCM_IOPLUG_HW_CHANNELS, number(conf, "channels"));
    snd_pcm_ioplug_set_param_minmax(&mic->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 128, 1 << 16);
    snd_pcm_ioplug_set_param_minmax(&mic->io, SND_PCM_IOPLUG_HW_PERIODS, 2, 32);
    *pcmp = mic->io.pcm;
    return 0;
}
SND_PCM_PLUGIN_SYMBOL(microphone)
