esphome:
  name: lights-microphone
  on_boot:
    priority: -100
    then:
      - edge_asr.wake:

host:

logger:

external_components:
  - source: components
  - source: stand_ins

microphone:
  - platform: file_microphone
    id: both

edge_asr:
  export: speech
  microphone: {microphone: both, channels: 1}
  threshold: 40%
  wake_window: 4s
  on_wake:
    - logger.log: {format: "woken by '%s'", args: [phrase.c_str()]}
  on_sleep:
    - logger.log: asleep
  on_command:
    - then:
        - delay: 50ms
        - logger.log: {format: "%s: %s", args: [command.intent.c_str(), command.text.c_str()]}
    - intent: switch
      then:
        - edge_asr.stop:
        - delay: 100ms
        - edge_asr.start:
    - intent: dim
      then:
        - delay: 200ms
        - lambda: delay(700);
