import numpy as np
import pytest

from tools.benchmarks.time_stretch import stretched


@pytest.mark.parametrize("tempo", [0.65, 1.0, 1.75])
def test_the_length_changes_and_the_pitch_and_level_do_not(tempo):
    tone = (8000 * np.sin(2 * np.pi * 130 * np.arange(16000) / 16000)).astype(np.int16)
    changed = stretched(tone, tempo)
    assert len(changed) == pytest.approx(16000 / tempo, abs=240)
    assert np.abs(np.fft.rfft(changed, 32000)).argmax() / 2 == pytest.approx(130, abs=1)
    assert changed.std() == pytest.approx(tone.std(), rel=0.03)
