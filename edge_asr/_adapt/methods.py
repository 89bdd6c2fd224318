"""The methods by name."""

from collections.abc import Callable, Iterable

from edge_asr._adapt.map import map_densities
from edge_asr._adapt.mapping import map_spectra
from edge_asr._adapt.mllr import mllr_densities
from edge_asr._adapt.speech import Labeller, Speech, read_clips
from edge_asr._adapt.vfs import vfs_densities
from edge_asr._corpus import Utterance
from edge_asr._files import StrPath
from edge_asr._model import Model

# At twice the strength, half as much speech moves the model as far.
Method = Callable[[Model, Speech, float], Model]

_KMEANS: dict[str, Method] = {
    "mapping": map_spectra,
    "vfs": vfs_densities,
    "mllr": mllr_densities,
    "map": map_densities,
}


def adapted(
    model: Model,
    utterances: Iterable[Utterance],
    method: str,
    strength: float = 1.0,
    dictionary: StrPath | None = None,
) -> Model:
    """Apply one method, without cross-validation."""
    labeller = Labeller(model, dictionary)
    clips = labeller.usable(read_clips(utterances, model.quantizer))
    return _KMEANS[method](model, labeller.label(model, clips), strength)
