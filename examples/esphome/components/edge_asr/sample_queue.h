#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace esphome::edge_asr {

// From the microphone's task to the main loop, with no lock.
class SampleQueue {
  public:
    void push(const int16_t *samples, size_t count) {
        uint32_t end = pushed_;
        if (end - popped_ + count > SIZE) {
            has_gap_ = true;
            return;
        }
        for (size_t i = 0; i < count; i++) {
            ring_[end++ % SIZE] = samples[i];
        }
        pushed_ = end;
    }

    size_t pop(int16_t *samples, size_t room) {
        size_t count = 0;
        uint32_t start = popped_;
        for (const uint32_t end = pushed_; start != end && count < room;) {
            samples[count++] = ring_[start++ % SIZE];
        }
        popped_ = start;
        return count;
    }

    // Whether samples were lost since the last clear().
    bool has_gap() const {
        return has_gap_;
    }

    void clear() {
        popped_ = pushed_.load();
        has_gap_ = false;
    }

  protected:
    static constexpr uint32_t SIZE = 8192; // half a second, for which another component may block
    int16_t ring_[SIZE];
    std::atomic<uint32_t> pushed_{0}, popped_{0};
    std::atomic<bool> has_gap_{false};
};

} // namespace esphome::edge_asr
