name: edge-asr
version: "0.3.0"
slug: edge_asr
description: Offline speech-to-text for the commands of your home, and wake phrases from text
arch: [aarch64, amd64]
homeassistant_api: true
discovery: [wyoming]
map:
  - type: homeassistant_config # for custom_sentences
  - type: app_config # for a dictionary and saved audio
    read_only: false
ports:
  10300/tcp: null
options:
  language: en
  wake_phrases: []
  save_audio: false
schema:
  language: list(af|ar|bg|bn|ca|cs|cy|da|de|de-CH|el|en|es|et|eu|fa|fi|fr|ga|gu|he|hi|hr|hy|id|is|it|ka|kn|ko|lb|lt|lv|ml|ms|nb|ne|nl|pa|pl|pt|pt-BR|ro|ru|sk|sl|sr|sr-Latn|sv|sw|ta|te|tr|uk|ur|vi|zh-CN|zh-HK|zh-TW)
  wake_phrases: [str]
  fallback: match(^(tcp://\S+:\d+)?$)?
  save_audio: bool
