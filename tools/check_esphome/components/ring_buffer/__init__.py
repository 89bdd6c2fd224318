"""Takes the place of ESPHome's, which every microphone loads and only an ESP32 can build."""
