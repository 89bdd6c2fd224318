#include "recognizer.h"

#include "esphome/core/log.h"

namespace esphome::edge_asr {

static const char *const TAG = "edge_asr";
static constexpr size_t BLOCK_SAMPLES = 160;
// It catches up at several times real time, and still lets the other components run.
static constexpr int BLOCKS_PER_LOOP = 6;
// Speech that starts sooner after a gap may have begun within it.
static constexpr int64_t SENTENCE_PAUSE_MS = 500;

static commands_arena arena;

void Recognizer::setup() {
    int status = easr_init(&decoder_, &arena, sizeof arena, commands_blob, COMMANDS_BLOB_BYTES, 1);
    set_option(EASR_REPORT_WAKING, 1);
    for (const auto &[option, value] : options_) {
        status = status < 0 ? status : easr_set(decoder_, option, value);
    }
    if (status < 0) {
        ESP_LOGE(TAG, "%s", easr_error_text(status));
    }
    if (status < 0 || !open_audio_()) {
        mark_failed();
    } else if (is_listening_) {
        start();
    }
}

bool Recognizer::open_audio_() {
#ifdef USE_MICROPHONE
    if (source_) {
        const auto rate = static_cast<int32_t>(source_->get_audio_stream_info().get_sample_rate());
        const easr_audio_format format = {rate, EASR_S16, 1, 0, 0};
        if (easr_microphone_init(&converter_, &format) < 0) {
            ESP_LOGE(TAG, "The microphone's sample rate must be 8 to 48 kHz");
            return false;
        }
        source_->add_data_callback([this](const std::vector<uint8_t> &data) {
            const uint8_t *audio = data.data();
            size_t bytes = data.size();
            int16_t block[BLOCK_SAMPLES];
            while (const size_t count =
                       easr_microphone_convert(&converter_, &audio, &bytes, block, BLOCK_SAMPLES)) {
                queue_.push(block, count);
            }
        });
        is_open_ = true;
        return true;
    }
#endif
    if (!(file_ = fopen(path_, "rb"))) {
        ESP_LOGE(TAG, "Cannot open %s", path_);
    }
    return is_open_ = file_ != nullptr;
}

// Silence follows the file, so that its last command ends.
void Recognizer::read_file_() {
    int16_t block[BLOCK_SAMPLES] = {};
    if (fread(block, sizeof block[0], BLOCK_SAMPLES, file_) == 0 && ferror(file_)) {
        mark_failed();
    }
    queue_.push(block, BLOCK_SAMPLES);
}

void Recognizer::loop() {
    for (int blocks = 0; blocks < BLOCKS_PER_LOOP && is_listening_; blocks++) {
        if (file_) {
            read_file_();
        }
        int16_t block[BLOCK_SAMPLES];
        const size_t count = queue_.pop(block, BLOCK_SAMPLES);
        if (queue_.has_gap()) { // A sentence with a part missing could mean something else.
            ESP_LOGW(TAG, "Audio was lost, since the main loop was held up");
            forget_();
            earliest_start_ms_ = SENTENCE_PAUSE_MS;
        } else {
            decode_(block, count);
        }
    }
    if (is_awake_ && !easr_is_awake(decoder_)) {
        is_awake_ = false;
        on_sleep_.trigger();
    }
}

void Recognizer::decode_(const int16_t *samples, size_t count) {
    while (is_listening_ && easr_feed(decoder_, &samples, &count) > 0) {
        report_(easr_get_result(decoder_, 0));
    }
}

void Recognizer::report_(const easr_result *result) {
    const int reason = easr_result_reason(result);
    if (reason == EASR_WOKEN) {
        is_awake_ = true;
        on_wake_.trigger(wake_phrase(result));
        return;
    }
    if (easr_result_start_ms(result) < earliest_start_ms_) {
        return;
    }
    const Command command = Command::read(decoder_, result);
    ESP_LOGD(TAG, "%s \"%s\", confidence %.2f", reason == EASR_ACCEPTED ? "Heard" : "Rejected",
             command.text.c_str(), command.confidence);
    if (reason == EASR_ACCEPTED) {
        on_command_.call(command);
    }
}

void Recognizer::forget_() {
    queue_.clear();
    easr_reset(decoder_);
    earliest_start_ms_ = 0;
}

void Recognizer::wake() {
    if (is_listening_ && easr_wake(decoder_) >= 0 && easr_is_awake(decoder_) && !is_awake_) {
        is_awake_ = true;
        on_wake_.trigger("");
    }
}

void Recognizer::start() {
    if (!std::exchange(is_listening_, true)) {
        queue_.clear();
    }
#ifdef USE_MICROPHONE
    if (source_ && is_open_) {
        source_->start();
    }
#endif
}

void Recognizer::stop() {
    is_listening_ = false;
#ifdef USE_MICROPHONE
    if (source_) {
        source_->stop();
    }
#endif
    forget_();
}

void Recognizer::dump_config() {
    ESP_LOGCONFIG(TAG, "edge-asr:\n  Blob: %u bytes\n  Arena: %zu bytes", COMMANDS_BLOB_BYTES,
                  sizeof arena);
}

} // namespace esphome::edge_asr
