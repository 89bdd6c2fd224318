"""Print the error for each setting of the rescorers and baselines, on held-out speakers."""

import argparse

import numpy as np

from edge_asr import Recognizer
from edge_asr._acoustics import load_model
from edge_asr._recognize.rescore.decoder import reordered
from edge_asr._recognize.rescore.kinds import KINDS, Weights
from edge_asr._recognize.rescore.second_pass import SecondPass
from tools.benchmarks.model_shelf import FirstPass, Shelf, add_shelf_arguments, count_errors
from tools.benchmarks.recognize_phones import PhoneRecognizer
from tools.benchmarks.templates import vectors_of

_SHARES = (0, 0.2, 0.4, 0.6, 0.8, 1)
_WORD_BONUSES = (-40, -30, -20, -10, 0, 10, 20)


def tune_rescorer(shelf: Shelf, kind: str) -> None:
    second_pass = SecondPass(shelf.rescorer(kind))
    errors, words, fewest = np.zeros((len(_SHARES), len(_WORD_BONUSES))), 0, 0
    lists = FirstPass(shelf, shelf.trials) if kind == "segment" else shelf.stretched_first_pass
    for said, clip in ((said, clip) for said, clips in lists.trials for clip in clips):
        hypotheses = lists.hypotheses(clip)
        wrong = {
            hypothesis.text: count_errors(said, hypothesis.text.split())
            for hypothesis in hypotheses
        }
        gains = lists.gains(clip, second_pass)
        for row, column in np.ndindex(errors.shape):
            weights = Weights(_SHARES[row], _WORD_BONUSES[column])
            best = hypotheses[0] if gains is None else reordered(hypotheses, gains, weights)[0]
            errors[row, column] += wrong[best.text]
        words += len(said)
        fewest += min(wrong.values())
    print(f"{kind}: {words} words, best in the list {fewest / words:.1%}; bonuses {_WORD_BONUSES}")
    for share, rates in zip(_SHARES, errors / words, strict=True):
        print(f"  share {share:.1f}:", *(f"{rate:6.1%}" for rate in rates), flush=True)


def tune_templates(shelf: Shelf) -> None:
    recognizer, model = shelf.templates(), load_model(shelf.hmm("demisyllables"))
    trials = [(said, vectors_of(model, clip)) for said, (clip,) in shelf.trials]
    for cost in (50, 150, 300):
        wrong = sum(count_errors(said, recognizer.recognize(v, cost)) for said, v in trials)
        print(f"templates, word cost {cost}: {wrong / sum(len(s) for s, _ in trials):.1%}")


def tune_phones(shelf: Shelf) -> None:
    segments, trials = PhoneRecognizer(shelf.rescorer("segment")), shelf.phone_trials
    for penalty in (0, 5, 10, 20):
        hmm, wrong = Recognizer(shelf.phone_loop(penalty), threshold=0), np.zeros(2)
        for said, (clip,) in trials:
            found = [phone for phone, _, _ in segments.recognize(clip, -penalty)]
            wrong += count_errors(said, hmm.recognize(clip).text.split()), count_errors(said, found)
        wrong /= sum(len(said) for said, _ in trials)
        print(f"phones, penalty {penalty}: HMM {wrong[0]:.1%}, segment model {wrong[1]:.1%}")


def main() -> None:
    baselines = {"templates": tune_templates, "phones": tune_phones}
    parser = argparse.ArgumentParser(description=__doc__)
    add_shelf_arguments(parser, [*KINDS, *baselines])
    args = parser.parse_args()
    shelf = Shelf.open(args)
    for part in args.only:
        if part in baselines:
            baselines[part](shelf)
        else:
            tune_rescorer(shelf, part)


if __name__ == "__main__":
    main()
