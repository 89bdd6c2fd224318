"""Measuring a recognizer on labelled recordings."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from edge_asr._base.errors import AudioError, CorpusError, warn
from edge_asr._base.executor import Executor, open_executor
from edge_asr._base.files import (
    REPORT,
    StrPath,
    check_output,
    refuse_to_overwrite,
    write_atomically,
)
from edge_asr._corpus import read_corpus
from edge_asr._evaluate.decoding import Setup, Trial, decode, fits_one_batch
from edge_asr._evaluate.language import Language
from edge_asr._evaluate.scoring import Clip, OtherClip
from edge_asr._evaluate.summary import Evaluation, summarize
from edge_asr._language.readers.lists import ListSource
from edge_asr._recognize.blob_source import BlobSource, kept, kept_lists, load_blob
from edge_asr._recognize.recognizer import Recognizer


def evaluate(
    source: BlobSource | Sequence[BlobSource],
    corpus: StrPath,
    *,
    other: StrPath | Sequence[StrPath] = (),
    threshold: float | None = None,
    report: StrPath | None = None,
    model: StrPath | None = None,
    dictionary: StrPath | None = None,
    wake: str | Sequence[str] | None = None,
    skip: str | Iterable[str] | None = None,
    lists: Mapping[str, ListSource] | None = None,
    language: str | None = None,
    rescore: StrPath | None = None,
    spot: bool = False,
    jobs: int | None = None,
    cluster: str | None = None,
) -> dict[str, Any]:
    """Measure accuracy on labelled recordings, and return what `edge-asr eval --json` prints.

    An unreadable recording is warned of, and counted under "skipped".

    Args:
        source, threshold, model, dictionary, wake, skip, lists, language, rescore, spot: As for
            `Recognizer`.
        corpus: A manifest or folder of commands, with transcripts, intents or slots.
        other: One or more corpora of recordings that hold no command, to count false accepts.
        report: Where to write an HTML page on why commands fail.
        jobs: The number of local workers; by default, one for each core.
        cluster: The address of a Dask scheduler to use instead.

    Example:
        >>> figures = edge_asr.evaluate("examples/lights.jsgf", "clips.tsv")
        >>> figures["accuracy"], figures["word_error"]
        (1.0, 0.0)
    """
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    others = [other] if isinstance(other, str | os.PathLike) else list(other)
    words: dict[str, Any] = {
        "dictionary": dictionary,
        "skip": kept(skip),
        "lists": kept_lists(lists),
    }
    if report is not None:
        check_output(report, REPORT)
        inputs = [*sources, corpus, *others, model, dictionary, rescore, *(lists or {}).values()]
        refuse_to_overwrite(report, inputs)
    load = partial(load_blob, model=model, wake=wake, language=language, spot=spot, **words)
    blobs = [*map(load, sources)]
    setup = Setup(blobs, Recognizer(blobs, threshold=threshold).threshold, spot=spot)
    if rescore is not None:
        from edge_asr._recognize.rescore import load_rescoring_model

        setup = setup._replace(rescore=load_rescoring_model(rescore, dictionary))
    trials = _read_labelled(corpus)
    for path in others:
        trials += [Trial(utterance, False) for utterance in read_corpus(path, may_be_blank=True)]
    if jobs is None and cluster is None and fits_one_batch(trials):
        jobs = 1
    with open_executor(jobs, cluster) as executor:
        evaluation = _run(trials, setup, Language(sources, blobs, **words), executor)
    if not evaluation.clips and not evaluation.others:
        raise CorpusError(f"{os.fspath(corpus)}: none of its recordings could be read")
    summary = summarize(evaluation)
    if report is not None:
        from edge_asr._evaluate.report import render_report

        page = render_report(evaluation, summary, f"Recognition of {os.fspath(corpus)}")
        write_atomically(report, page.encode(errors="backslashreplace"))
    return summary


def _read_labelled(corpus: StrPath) -> list[Trial]:
    """A blank label marks a recording that is no command; an absent one is a mistake."""
    trials = []
    for utterance in read_corpus(corpus):
        is_command = bool(utterance.words or utterance.intent or utterance.slots)
        if not is_command and utterance.text is None and utterance.slots is None:
            raise CorpusError(
                f"{os.fspath(corpus)}: {utterance.path} has no text, intent or slots; "
                "label it, or give recordings that are no command with --other"
            )
        trials.append(Trial(utterance, is_command))
    return trials


def _run(trials: list[Trial], setup: Setup, language: Language, executor: Executor) -> Evaluation:
    clips, others, skipped = [], [], []
    for trial, output in zip(trials, decode(trials, setup, executor), strict=True):
        if isinstance(output, AudioError):
            warn(f"{output}; skipped")
            skipped.append(str(output))
        elif trial.is_command:
            clips.append(
                Clip(trial.utterance, output.heard[0], language.vocabulary, language.spoken)
            )
        else:
            others.append(OtherClip(trial.utterance, output.seconds, output.heard))
    return Evaluation(clips, others, skipped, language, setup.threshold)
