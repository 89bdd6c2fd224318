#pragma once

#include <chrono>
#include <cstdio>
#include <thread>

#include "esphome/components/microphone/microphone.h"
#include "esphome/core/component.h"

namespace esphome {

// Plays microphone.raw, 48 kHz stereo of 32 bits, in real time. As on an ESP32, a thread calls
// back.
class FileMicrophone : public microphone::Microphone, public Component {
  public:
    void setup() override {
        audio_stream_info_ = audio::AudioStreamInfo(32, 2, 48000);
        std::thread([this] { play_(); }).detach();
    }
    void start() override {
        state_ = microphone::STATE_RUNNING;
    }
    void stop() override {
        state_ = microphone::STATE_STOPPED;
    }

  protected:
    void play_() {
        FILE *file = fopen("microphone.raw", "rb");
        std::vector<uint8_t> block(audio_stream_info_.ms_to_bytes(16));
        do {
            std::this_thread::sleep_for(std::chrono::milliseconds(16));
            if (is_running()) {
                data_callbacks_.call(block);
            }
        } while (fread(block.data(), block.size(), 1, file));
    }
};

} // namespace esphome
