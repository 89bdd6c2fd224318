#pragma once

#include <map>
#include <string>
#include <vector>

#include "edge_asr_export/edge_asr.h"

namespace esphome::edge_asr {

// A copy of a result, since an automation may outlast the decoder's own.
struct Command {
    std::string text;
    std::string intent;                                    // empty for a list of phrases
    float confidence = 0;                                  // 0 to 1
    std::map<std::string, std::vector<std::string>> slots; // each with one value, or a list's

    static Command read(const easr_decoder *decoder, const easr_result *result);

    // A slot's last value. It is empty, or NAN, if there is no such value.
    std::string slot(const std::string &name) const;
    float number(const std::string &name) const;
};

std::string wake_phrase(const easr_result *result);

} // namespace esphome::edge_asr
