"""The self-contained HTML page that says why commands fail."""

from importlib import resources
from typing import Any

import jinja2
import numpy as np

from edge_asr._evaluate import advice, attributes, breakdown, regression, rejection, tree
from edge_asr._evaluate.summary import Evaluation, headlines


def render_report(evaluation: Evaluation, summary: dict[str, Any], title: str) -> str:
    clips = evaluation.clips
    speakers, commands = breakdown.by_speaker(clips), breakdown.by_command(clips)
    curve = rejection.trade_off(clips, evaluation.others)
    factors = regression.regress(
        np.array([attributes.clip_accuracy(clip) for clip in clips]),
        attributes.clip_attributes(clips, evaluation.language),
    )
    false_accepts = [
        (other, heard) for other in evaluation.others for heard in other.heard if heard.accepted
    ]
    return _template().render(
        title=title,
        summary=summary,
        headlines=list(headlines(summary)),
        skipped=evaluation.skipped,
        advice=[
            *advice.advise_on_grammar(evaluation),
            *advice.advise_on_confusions(evaluation),
            *advice.advise_on_groups(speakers, commands),
            *advice.advise_on_threshold(summary, curve),
            *advice.advise_on_factors(factors),
        ],
        speakers=speakers,
        commands=commands,
        word_confusions=breakdown.word_confusions(clips).most_common(),
        meaning_confusions=breakdown.meaning_confusions(clips).most_common(),
        curve=curve,
        worst=[(clip, breakdown.meaning_pairs(clip)) for clip in breakdown.worst_clips(clips)],
        false_accepts=sorted(false_accepts, key=lambda item: -item[1].confidence),
        factors=factors,
        **_word_tree(evaluation),
        least={
            "group": breakdown.MIN_GROUP,
            "suggestion": rejection.MIN_FOR_SUGGESTION,
            "clips": regression.MIN_CASES,
            "varying": regression.MIN_VARYING,
            "words": tree.MIN_WORDS,
            "failures": tree.MIN_FAILURES,
        },
    )


def _word_tree(evaluation: Evaluation) -> dict[str, Any]:
    failed, columns, clips = attributes.word_cases(evaluation.transcribed)
    if len(failed) < tree.MIN_WORDS or failed.sum() < tree.MIN_FAILURES:
        return {"tree": None}
    return {
        "tree": tree.grow_tree(failed, columns),
        "tree_explains": tree.cross_validate(failed, columns, clips),
    }


def _template() -> jinja2.Template:
    folder = resources.files(__package__) / "data"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda share: "n/a" if share is None else f"{share:.1%}"
    return environment.get_template("report.html")
