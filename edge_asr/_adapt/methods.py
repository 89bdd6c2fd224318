"""The methods by name, and which kinds of model each suits."""

from collections.abc import Callable

from edge_asr._acoustics import Model
from edge_asr._adapt.aligned import Prototypes
from edge_asr._adapt.densities import has_densities
from edge_asr._adapt.map import map_densities, map_logits
from edge_asr._adapt.mapping import map_spectra
from edge_asr._adapt.mllr import mllr_densities, mllr_logits
from edge_asr._adapt.network import tune_network
from edge_asr._adapt.speech import Speech
from edge_asr._adapt.vfs import vfs_densities, vfs_logits
from edge_asr._base.errors import EdgeAsrError, ModelError

# The last argument is the strength: 1 is usual, and more trusts the speaker's clips further.
Method = Callable[[Model, Speech, float], Model]

NAMES = ("mapping", "aligned", "vfs", "mllr", "map", "network")
_FOR_DENSITIES: dict[str, Method] = {
    "mapping": map_spectra,
    "vfs": vfs_densities,
    "mllr": mllr_densities,
    "map": map_densities,
}
_FOR_LOGITS: dict[str, Method] = {
    "vfs": vfs_logits,
    "mllr": mllr_logits,
    "map": map_logits,
    "network": tune_network,
}


def methods_for(model: Model, prototypes: Prototypes | None = None) -> dict[str, Method]:
    if not has_densities(model):
        return dict(_FOR_LOGITS)
    return _FOR_DENSITIES | ({"aligned": prototypes.adapt} if prototypes else {})


def unsupervised_method(model: Model) -> str:
    """With no transcripts to cross-validate on. Mapping would learn the mistakes by heart."""
    return "vfs" if has_densities(model) else "network"


def check_method(name: str, model: Model, has_prototypes: bool = False) -> None:
    if name not in NAMES:
        raise EdgeAsrError(f"method must be one of {', '.join(NAMES)}, not {name!r}")
    instead = f"use {', '.join(methods_for(model))}"
    if name in ("mapping", "aligned") and not has_densities(model):
        raise ModelError(
            f"the method {name} maps the probabilities of codes, and a learned quantizer's tables "
            f"are not probabilities; {instead}"
        )
    if name == "network" and has_densities(model):
        raise ModelError(
            "the method network needs a learned quantizer that was trained with the model's "
            f"tables, and these were counted; {instead}"
        )
    if name == "aligned" and not has_prototypes:
        raise EdgeAsrError(
            "the method aligned needs --prototypes: the same sentences by another speaker"
        )
