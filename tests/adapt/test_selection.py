from dataclasses import replace

import numpy as np

from edge_asr._acoustics.scorer import Scorer
from edge_asr._adapt.methods import methods_for
from edge_asr._adapt.selection import split_into_folds
from edge_asr._adapt.verb import adapt_to_clips, phrase_list
from tests.support.voices import ACCENT, WORDS, clips_of, soft_model


def harmful(model, speech, strength):
    return replace(model, scores=np.roll(model.scores, 1, axis=0))


def test_every_fold_has_every_repeated_sentence():
    clips = clips_of(soft_model(), 1, range(3))
    folds = split_into_folds(clips)
    assert [sorted(clip.words[0] for clip in fold) for fold in folds] == [sorted(WORDS)] * 3
    assert len({clip for fold in folds for clip in fold}) == len(clips)


def test_the_helpful_method_is_chosen_and_never_judged_on_its_own_clips():
    model, sizes = soft_model(), []

    def helpful(model, speech, strength):
        sizes.append(len(speech.clips))
        return methods_for(model)["mllr"](model, speech, strength)

    methods = {"harmful": harmful, "helpful": helpful}
    _, summary = adapt_to_clips(model, clips_of(model, ACCENT, range(3)), methods)
    assert summary["method"] == "helpful"
    assert summary["error_after"] < summary["error_before"]
    # Three folds at three strengths, all the clips, and calibration's folds of whole sentences.
    assert sizes == [10] * 9 + [15] + [9, 9, 12]


def test_the_original_is_kept_unless_the_method_was_named():
    model = soft_model()
    clips = clips_of(model, ACCENT, range(2))
    kept, summary = adapt_to_clips(model, clips, {"harmful": harmful})
    assert kept is model
    assert (summary["method"], summary["error_after"]) == (None, summary["error_before"])
    forced, summary = adapt_to_clips(model, clips, {"harmful": harmful}, "harmful")
    assert forced is not model
    assert summary["error_after"] > summary["error_before"]


def test_accepting_everything_is_no_improvement():
    def credulous(model, speech, strength):
        return replace(model, fitted_scorer=Scorer(()))

    model = soft_model()
    clips = clips_of(model, 1, range(2))
    assert adapt_to_clips(model, clips, {"credulous": credulous})[0] is model


def test_map_is_tried_only_when_every_word_of_the_grammar_was_said():
    model = soft_model()
    clips = clips_of(model, ACCENT, range(3))
    methods = {"harmful": harmful, "map": methods_for(model)["map"]}
    grammar = phrase_list(clips)
    assert adapt_to_clips(model, clips, methods, grammar=grammar)[1]["method"] == "map"
    assert adapt_to_clips(model, clips[:-3], methods, grammar=grammar)[1]["method"] is None
    assert adapt_to_clips(model, clips, methods)[1]["method"] is None
