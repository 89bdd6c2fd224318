# Runs on a computer, and hears a file. docs/esphome.md has the steps.
esphome:
  name: lights-host

host:

logger:

external_components:
  - source: components

edge_asr:
  export: speech
  file: clip.raw
  on_wake:
    - logger.log: {format: "woken by %s", args: [phrase.c_str()]}
  on_sleep:
    - logger.log: asleep
  on_command:
    - intent: switch
      then:
        - logger.log:
            format: "switch %s %s"
            args: ['command.slot("room").c_str()', 'command.slot("state").c_str()']
    - intent: dim
      then:
        - logger.log: {format: "dim to %.0f", args: ['command.number("level")']}
