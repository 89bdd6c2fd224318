"""Finding and opening PortAudio's input devices."""

from types import ModuleType
from typing import Any

from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import AudioError

Device = int | str | None

_LATENCY_SECONDS = 0.1


def portaudio() -> ModuleType:
    try:
        import sounddevice
    except OSError as error:
        raise AudioError(
            "PortAudio is not installed; on Debian or Raspberry Pi OS run: "
            "sudo apt install libportaudio2"
        ) from error
    return sounddevice


def list_inputs() -> list[dict[str, Any]]:
    sounddevice = portaudio()
    default = sounddevice.default.device[0]
    inputs = [
        {"index": index, "name": device["name"], "default": index == default}
        for index, device in enumerate(sounddevice.query_devices())
        if device["max_input_channels"]
    ]
    if not inputs:
        raise AudioError("no microphone found; check that it is plugged in and not in use")
    return inputs


def find_input(device: Device) -> dict[str, Any]:
    """The default input, or the one with this index, this name or this part of a name."""
    inputs = list_inputs()
    if device is None:
        matches = [entry for entry in inputs if entry["default"]]
    else:
        wanted = str(device).casefold()
        matches = [e for e in inputs if wanted in (str(e["index"]), e["name"].casefold())]
        if not matches and not wanted.isdecimal():
            matches = [entry for entry in inputs if wanted in entry["name"].casefold()]
    if len(matches) == 1:
        return matches[0]
    problem = "several microphones match" if matches else "no microphone matches"
    choices = ", ".join(f"{entry['index']} ({entry['name']})" for entry in matches or inputs)
    raise AudioError(
        f"{problem} {'default' if device is None else device!r}; choose from {choices}"
    )


def open_input(entry: dict[str, Any]) -> Any:
    """A started stream of 16-bit samples, in the format nearest to 16 kHz mono that works."""
    sounddevice = portaudio()
    native = sounddevice.query_devices(entry["index"])
    rates = dict.fromkeys([SAMPLE_RATE, 48_000, 44_100, round(native["default_samplerate"])])
    most = native["max_input_channels"]
    causes = []
    for rate in rates:
        for channels in dict.fromkeys([1, min(2, most), most]):
            layout = {"samplerate": rate, "channels": channels, "dtype": "int16"}
            try:
                # Asking first keeps ALSA from printing each refusal.
                sounddevice.check_input_settings(entry["index"], **layout)
                stream = sounddevice.InputStream(
                    device=entry["index"], latency=_LATENCY_SECONDS, **layout
                )
                stream.start()
                return stream
            except sounddevice.PortAudioError as error:
                causes.append(error.args[0])
    raise AudioError(f"{entry['name']}: cannot record; is it unplugged or in use? ({causes[0]})")
