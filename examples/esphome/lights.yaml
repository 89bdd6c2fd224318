# An ESP32 with an I2S microphone. docs/esphome.md has the steps.
esphome:
  name: lights

esp32:
  board: esp32dev
  framework:
    type: esp-idf
    advanced:
      compiler_optimization: PERF

logger:

external_components:
  - source: components

i2s_audio:
  i2s_bclk_pin: GPIO4
  i2s_lrclk_pin: GPIO19

microphone:
  - platform: i2s_audio
    id: inmp441
    adc_type: external
    i2s_din_pin: GPIO18
    channel: left
    correct_dc_offset: true

output:
  - {platform: ledc, id: dimmer, pin: GPIO21}
  - {platform: gpio, id: listening, pin: GPIO22}

light:
  - {platform: monochromatic, id: lamp, name: Lamp, output: dimmer}

edge_asr:
  export: speech
  microphone:
    microphone: inmp441
    gain_factor: 8
  on_wake:
    - output.turn_on: listening
  on_sleep:
    - output.turn_off: listening
  on_command:
    - intent: switch
      then:
        - light.control:
            id: lamp
            state: !lambda return command.slot("state") == "on";
    - intent: dim
      then:
        - light.turn_on:
            id: lamp
            brightness: !lambda return command.number("level") / 100;
