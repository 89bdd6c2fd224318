#include "command.h"

#include <cmath>

#include "esphome/core/helpers.h"

namespace esphome::edge_asr {

// Empty if `write`, one of the runtime's calls for text, gives an error.
template <typename Write, typename... Arguments>
static std::string text_of(Write write, Arguments... arguments) {
    std::string text(std::max<int32_t>(write(arguments..., nullptr, 0), 0), '\0');
    write(arguments..., text.data(), text.size() + 1);
    return text;
}

Command Command::read(const easr_decoder *decoder, const easr_result *result) {
    Command command;
    command.text = text_of(easr_result_text, result);
    if (const int intent = easr_result_intent(result); intent >= 0) {
        command.intent = easr_intent_name(decoder, intent);
    }
    command.confidence = static_cast<float>(easr_result_confidence(result)) / EASR_CERTAIN;
    for (int slot = 0; const char *name = easr_slot_name(decoder, slot); slot++) {
        for (int index = 0; index < easr_result_slot_count(result, slot); index++) {
            int32_t number;
            int decimals;
            const bool is_integer =
                easr_result_value_number(result, slot, index, &number, &decimals) == EASR_OK &&
                decimals == 0;
            command.slots[name].push_back(
                is_integer ? std::to_string(number)
                           : text_of(easr_result_value_text, result, slot, index));
        }
    }
    return command;
}

std::string Command::slot(const std::string &name) const {
    const auto found = slots.find(name);
    return found == slots.end() ? "" : found->second.back();
}

float Command::number(const std::string &name) const {
    return parse_number<float>(slot(name)).value_or(NAN);
}

std::string wake_phrase(const easr_result *result) {
    return text_of(easr_result_wake_text, result);
}

} // namespace esphome::edge_asr
