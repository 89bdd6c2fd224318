#pragma once

#include "recognizer.h"

namespace esphome::edge_asr {

class CommandTrigger : public Trigger<Command> {
  public:
    // An empty `intent` stands for all.
    CommandTrigger(Recognizer *recognizer, const char *intent) : intent_(intent) {
        recognizer->add_on_command_callback([this](const Command &command) {
            if (!*intent_ || command.intent == intent_) {
                trigger(command);
            }
        });
    }

  protected:
    const char *intent_;
};

template <void (Recognizer::*Verb)(), typename... Ts>
class RecognizerAction : public Action<Ts...>, public Parented<Recognizer> {
  public:
    void play(const Ts &...) override {
        (this->parent_->*Verb)();
    }
};

template <typename... Ts> using WakeAction = RecognizerAction<&Recognizer::wake, Ts...>;
template <typename... Ts> using StartAction = RecognizerAction<&Recognizer::start, Ts...>;
template <typename... Ts> using StopAction = RecognizerAction<&Recognizer::stop, Ts...>;

} // namespace esphome::edge_asr
