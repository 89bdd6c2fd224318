"""Make the bundled multilingual models from the English ones. Run it again to resume.

python -m tools.recipes.multilingual @RECIPE.args [--models NAME...] [-o DIR]

docs/model-card.md has the flags that made them.
"""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from edge_asr._acoustics import save_model
from edge_asr._acoustics.archive import model_path
from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.executor import open_executor
from tools.recipes.multilingual.options import recipe_parser
from tools.recipes.multilingual.stages import DONORS, Stages
from tools.recipes.stored_talk import store_talk

_log = logging.getLogger(__name__)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: the package")
    args = parser.parse_args(arguments)
    folder = args.output or model_path(None).parent
    folder.mkdir(parents=True, exist_ok=True)
    with open_executor(args.jobs) as executor:
        stages = Stages(args, executor)
        for name in args.models or DONORS:
            save_model(model := stages.model(name), folder / f"{name}.eam")
            held_out, surroundings = stages.speech[1], stages.surroundings[1]
            store_talk(name, model.quantizer, held_out, surroundings, executor, args.output)
            _log.info("wrote %s", folder / f"{name}.eam")


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    try:
        main()
    except EdgeAsrError as error:
        sys.exit(f"error: {error}")
