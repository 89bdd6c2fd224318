"""The methods by name, and which kinds of model each suits."""

from collections.abc import Callable, Iterable

from edge_asr._adapt.aligned import Prototypes
from edge_asr._adapt.map import map_densities, map_logits
from edge_asr._adapt.mapping import map_spectra
from edge_asr._adapt.mllr import mllr_densities, mllr_logits
from edge_asr._adapt.network import tune_network
from edge_asr._adapt.speech import Labeller, Speech, read_clips
from edge_asr._adapt.vfs import vfs_densities, vfs_logits
from edge_asr._corpus import Utterance
from edge_asr._errors import EdgeAsrError, ModelError
from edge_asr._files import StrPath
from edge_asr._model import Model

# The last argument is the strength: 1 is usual, and more trusts the speaker's clips further.
Method = Callable[[Model, Speech, float], Model]

NAMES = ("mapping", "aligned", "vfs", "mllr", "map", "network")
_METHODS: dict[str, dict[str, Method]] = {
    "kmeans": {
        "mapping": map_spectra,
        "vfs": vfs_densities,
        "mllr": mllr_densities,
        "map": map_densities,
    },
    "learned": {"vfs": vfs_logits, "mllr": mllr_logits, "map": map_logits, "network": tune_network},
}
UNSUPERVISED = {"kmeans": "mapping", "learned": "network"}


def methods_for(model: Model, prototypes: Prototypes | None = None) -> dict[str, Method]:
    return _METHODS[model.quantizer.kind] | ({"aligned": prototypes.adapt} if prototypes else {})


def check_method(name: str, model: Model, has_prototypes: bool = False) -> None:
    if name not in NAMES:
        raise EdgeAsrError(f"method must be one of {', '.join(NAMES)}, not {name!r}")
    is_learned = model.quantizer.kind == "learned"
    instead = f"use {', '.join(methods_for(model))}"
    if is_learned and name in ("mapping", "aligned"):
        raise ModelError(
            f"the method {name} maps the probabilities of codes, and a learned quantizer's tables "
            f"are not probabilities; {instead}"
        )
    if not is_learned and name == "network":
        raise ModelError(f"the method network needs a learned quantizer, not k-means; {instead}")
    if name == "aligned" and not has_prototypes:
        raise EdgeAsrError(
            "the method aligned needs --prototypes: the same sentences by another speaker"
        )


def adapted(
    model: Model,
    utterances: Iterable[Utterance],
    method: str,
    strength: float = 1.0,
    dictionary: StrPath | None = None,
) -> Model:
    """Apply one method, without cross-validation."""
    check_method(method, model)
    labeller = Labeller(model, dictionary)
    clips = labeller.usable(read_clips(utterances, model.quantizer))
    return methods_for(model)[method](model, labeller.label(model, clips), strength)
