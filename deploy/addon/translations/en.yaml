configuration:
  language:
    name: Language
    description: The language of the commands and of the wake phrases.
  wake_phrases:
    name: Wake phrases
    description: Any words, such as "hey kitchen". Use three syllables or more.
  fallback:
    name: Fallback
    description: >-
      Another Wyoming speech-to-text server, as tcp://HOST:PORT. It gets the speech that is not a
      listed command.
  save_audio:
    name: Save audio
    description: Keep each utterance in the folder "audio" of this add-on's configuration folder.
network:
  10300/tcp: Wyoming, for other machines. Home Assistant does not need it, and it has no password.
