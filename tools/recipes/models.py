"""Make the bundled models from the publishers' corpora. Run it again to resume.

python -m tools.recipes.models @RECIPE.args [--models NAME...] -o DIR

docs/model-card.md has the flags that made them.
"""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from edge_asr._acoustics import load_model, save_model
from edge_asr._acoustics.archive import model_path
from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.executor import open_executor
from edge_asr._train.learned.threads import keep_freed_memory
from tools.recipes.calibrate import calibrate
from tools.recipes.english.stages import Stages
from tools.recipes.english.students import STUDENTS, with_settings
from tools.recipes.multilingual.stages import DONORS, MultilingualStages
from tools.recipes.options import recipe_parser
from tools.recipes.stored_talk import store_talk

_NAMES = [*STUDENTS, *DONORS]  # in the order that they are made

_log = logging.getLogger(__name__)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("--models", nargs="+", choices=_NAMES, default=_NAMES)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    args = parser.parse_args(arguments)
    folder = args.output
    if folder.resolve() == (args.further or model_path(None).parent).resolve():
        parser.error("-o needs another folder than the models start from, or a run cannot resume")
    if DONORS.keys() & args.models and not args.languages:
        parser.error("the multilingual models need --languages; or name the others with --models")
    for name in DONORS.keys() & args.models:
        if not (DONORS[name] in args.models or (folder / f"{DONORS[name]}.eam").exists()):
            parser.error(f"{name} starts from {DONORS[name]}.eam, which {folder} lacks")
    folder.mkdir(parents=True, exist_ok=True)
    with open_executor(args.jobs, args.cluster) as executor:
        english = Stages(args, executor)
        material, others = english.material, MultilingualStages(args, english.material, executor)
        surroundings = material.surroundings[1]
        for name in sorted(args.models, key=_NAMES.index):
            if name in DONORS:
                model = others.model(name, load_model(folder / f"{DONORS[name]}.eam"))
                held_out = others.speech.held_out
            else:
                held_out = material.selection.held_out
                model = with_settings(english.student(name), STUDENTS[name])
                model = calibrate(model, held_out, surroundings, executor)
            save_model(model, folder / f"{name}.eam")
            store_talk(name, model.quantizer, held_out, surroundings, executor, folder)
            _log.info("wrote %s", folder / f"{name}.eam")


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    keep_freed_memory()
    try:
        main()
    except EdgeAsrError as error:
        sys.exit(f"error: {error}")
