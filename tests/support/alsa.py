"""Microphones for child processes: real PortAudio and ALSA, recording from files."""

import subprocess
from pathlib import Path

from tests.support.require import missing, require_module, require_tool


class AlsaRig:
    def __init__(self, folder, monkeypatch):
        require_module("sounddevice")
        if not Path("/usr/include/alsa/pcm_external.h").exists():
            missing("libasound2-dev")
        self._folder = folder
        self._config = folder / "alsa.conf"
        # PortAudio 19.6 aborts unless some device is unusable, as one is on any real system.
        self._append("pcm.absent { type hw card 31 }")
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(self._config))

    def add_file_device(self, samples, name="default"):
        """ALSA's own file plug-in, which takes any format and never waits."""
        self._add(name, samples, 'type file slave.pcm { type null } file "/dev/null" format raw')

    def add_microphone(self, frames, name="default", rate=16000, speed=20, **faults):
        """A device with one format. `faults` are overflow_at, unplug_at and stall_at, in frames."""
        library = self._folder / "microphone.so"
        if not library.exists():
            source = Path(__file__).with_name("alsa_microphone.c")
            build = [require_tool("cc"), "-shared", "-fPIC", source, "-lasound", "-o", library]
            subprocess.run(build, check=True)
            self._append(f'pcm_type.microphone {{ lib "{library}" }}')
        channels = frames.shape[1] if frames.ndim == 2 else 1
        settings = {"type": "microphone", "rate": rate, "channels": channels, "speed": speed}
        self._add(name, frames, " ".join(f"{k} {v}" for k, v in (settings | faults).items()))

    def _add(self, name, frames, settings):
        clip = self._folder / f"{name}.raw"
        clip.write_bytes(frames.tobytes())
        self._append(f'pcm.!{name} {{ {settings} infile "{clip}" }}')

    def _append(self, line):
        with self._config.open("a") as file:
            print(line, file=file)
