#pragma once

#include <cstdio>
#include <utility>

#include "command.h"
#include "edge_asr_export/commands.h"
#include "edge_asr_export/easr_microphone.h"
#include "esphome/core/automation.h"
#include "esphome/core/component.h"
#include "esphome/core/defines.h"
#include "esphome/core/helpers.h"
#include "sample_queue.h"

#ifdef USE_MICROPHONE
#include "esphome/components/microphone/microphone_source.h"
#endif

namespace esphome::edge_asr {

// Decodes in the main loop, so automations run there and need no lock.
class Recognizer : public Component {
  public:
    void setup() override;
    void loop() override;
    void dump_config() override;
    float get_setup_priority() const override {
        return setup_priority::PROCESSOR; // after the microphone, which then knows its rate
    }

#ifdef USE_MICROPHONE
    void set_microphone(microphone::MicrophoneSource *source) {
        source_ = source;
    }
#endif
    void set_file(const char *path) {
        path_ = path;
    }
    void set_option(easr_option option, int32_t value) {
        options_.emplace_back(option, value);
    }

    Trigger<std::string> *on_wake() {
        return &on_wake_;
    }
    Trigger<> *on_sleep() {
        return &on_sleep_;
    }
    template <typename F> void add_on_command_callback(F &&callback) {
        on_command_.add(std::forward<F>(callback));
    }

    void wake();
    void start();
    void stop();

  protected:
    bool open_audio_();
    void read_file_();
    void forget_();
    void decode_(const int16_t *samples, size_t count);
    void report_(const easr_result *result);

#ifdef USE_MICROPHONE
    microphone::MicrophoneSource *source_ = nullptr;
    easr_microphone converter_;
#endif
    const char *path_ = nullptr;
    FILE *file_ = nullptr;
    SampleQueue queue_;
    easr_decoder *decoder_ = nullptr;
    std::vector<std::pair<easr_option, int32_t>> options_;
    bool is_open_ = false;
    bool is_listening_ = true;
    bool is_awake_ = false; // as far as the automations have been told
    int64_t earliest_start_ms_ = 0;
    Trigger<std::string> on_wake_;
    Trigger<> on_sleep_;
    CallbackManager<void(const Command &)> on_command_;
};

} // namespace esphome::edge_asr
