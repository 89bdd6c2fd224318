"""The `lm` verb, which applies the methods in turn."""

import math
import os
from functools import cache
from pathlib import Path

from edge_asr._acoustics import load_model
from edge_asr._base.errors import CorpusError, EdgeAsrError, GrammarError
from edge_asr._base.files import (
    ARPA,
    StrPath,
    check_output,
    numbered,
    refuse_to_overwrite,
    write_atomically,
)
from edge_asr._compile.choice_of_model import default_model
from edge_asr._compile.pronouncer import Pronouncer
from edge_asr._corpus import read_corpus
from edge_asr._language.languages import language_named
from edge_asr._language.ngram import merging
from edge_asr._language.ngram.class_model import with_classes
from edge_asr._language.ngram.classes import MAX_CLASSES, WordClasses, find_classes, read_classes
from edge_asr._language.ngram.clusters import MAX_CLUSTERS, cluster_sentences
from edge_asr._language.ngram.estimate import estimate
from edge_asr._language.ngram.mixing import best_weight, interpolate
from edge_asr._language.ngram.model import JOINER, MAX_NGRAMS, NgramModel
from edge_asr._language.ngram.sentences import Sentence, Spelling, join_phrases, split_sentence
from edge_asr._language.ngram.word_pair import word_pair_grammar
from edge_asr._language.readers.arpa import format_arpa, is_arpa, parse_arpa
from edge_asr._language.size_limit import read_source
from edge_asr._lm.listening import transcribe
from edge_asr._lm.text import is_corpus, read_sentences

MAX_ORDER = 5
_CLUSTER_WEIGHT = 0.5


def lm(
    text: StrPath,
    output: StrPath,
    *,
    order: int = 3,
    word_pair: bool = False,
    classes: int | StrPath | None = None,
    mix: StrPath | None = None,
    mix_weight: float | None = None,
    clusters: int = 1,
    adapt: StrPath | None = None,
    merge_words: StrPath | None = None,
    model: StrPath | None = None,
    dictionary: StrPath | None = None,
    language: str | None = None,
) -> list[Path]:
    """Estimate an n-gram language model and write it as ARPA; return the paths written.

    Args:
        text: A file of one sentence a line, or a corpus.
        output: The file to write.
        order: 1 to 5; 2 gives bigrams and 3 trigrams.
        word_pair: Allow only the word pairs of the text, with equal probabilities.
        classes: A number of word classes to find, or a file of lines such as "room: hall, porch".
        mix: Other text, or an ARPA model, to interpolate with.
        mix_weight: Its share, between 0 and 1; by default, chosen by cross-validation.
        clusters: Above 1, write that many numbered models, each favouring one kind of sentence.
        adapt: Recordings whose recognized words are to be favoured.
        merge_words: Transcribed recordings whose errors decide which word pairs become one word.
        model, dictionary, language: To recognize those recordings with, as for `compile`.

    Example:
        >>> [path.name for path in edge_asr.lm("sentences.txt", "home.arpa", order=2)]
        ['home.arpa']
    """
    _check_range("the order", order, 1, MAX_ORDER)
    if isinstance(classes, int):
        _check_range("the number of classes", classes, 1, MAX_CLASSES)
    if mix_weight is not None and (mix is None or not 0 < mix_weight < 1):
        raise EdgeAsrError("the mixing weight lies between 0 and 1, and needs something to mix")
    if word_pair and (mix or adapt or clusters > 1):
        raise EdgeAsrError("a word-pair grammar has no probabilities to mix, adapt or cluster")
    sentences = read_sentences(text)
    _check_range("the number of clusters", clusters, 1, min(MAX_CLUSTERS, len(sentences)))
    paths = _output_paths(
        Path(output), clusters, [text, classes, mix, adapt, merge_words, dictionary]
    )

    spelling = Spelling(sentences)
    plain = [spelling.unify(sentence) for sentence in sentences]
    groups = [] if classes is None or isinstance(classes, int) else read_classes(classes, spelling)
    sentences = join_phrases(plain, (member for group in groups for member in group))
    if merge_words is not None:
        draft = estimate(plain, order)
        utterances = [utterance for utterance in read_corpus(merge_words) if utterance.text]
        if not utterances:
            raise CorpusError(f"{os.fspath(merge_words)}: merging words needs transcripts")
        outcomes = [
            (spelling.unify(split_sentence(utterance.text or "")), heard)
            for utterance, heard in transcribe(utterances, draft, model, dictionary, language)
        ]
        spoken = language_named(language) if language else None
        lexicon = Pronouncer(load_model(model or default_model(spoken)), dictionary, spoken)
        lexicon.prepare(word for sentence in plain for word in sentence)
        sentences = _optimise_lexicon(sentences, plain, outcomes, lexicon)

    word_classes = WordClasses([JOINER.join(member) for member in group] for group in groups)
    vocabulary = {word for sentence in sentences for word in sentence} | set(word_classes.words)
    phrases = [word.split(JOINER) for word in vocabulary if JOINER in word]
    if adapt is not None and classes is None:
        classes = math.ceil(math.sqrt(len(vocabulary)))
    if isinstance(classes, int):
        word_classes = find_classes(sentences, classes)

    if word_pair:
        models = [word_pair_grammar(sentences, word_classes)]
    else:
        general = estimate(sentences, order)
        models = [general] if clusters == 1 else _cluster_models(general, sentences, clusters)
        heard: list[Sentence] = []
        if adapt is not None:
            draft = with_classes(general, sentences, word_classes, [])
            recordings = read_corpus(adapt, may_be_blank=True)
            results = transcribe(recordings, draft, model, dictionary, language)
            heard = join_phrases((words for _, words in results), phrases)
        if classes is not None:
            models = [with_classes(each, sentences, word_classes, heard) for each in models]
        if mix is not None:
            other = _model_to_mix(mix, order, spelling, phrases)
            weight = best_weight(sentences, order, other) if mix_weight is None else mix_weight
            models = [interpolate(each, other, weight) for each in models]

    if any(len(each.probabilities) > MAX_NGRAMS for each in models):
        raise GrammarError(f"{os.fspath(text)}: gives over {MAX_NGRAMS:,} n-grams; lower the order")
    for path, each in zip(paths, models, strict=True):
        write_atomically(path, format_arpa(each).encode())
    return paths


def _check_range(what: str, value: int, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        raise EdgeAsrError(f"{what} must be from {lowest} to {highest}, not {value}")


def _output_paths(output: Path, count: int, inputs: list[int | StrPath | None]) -> list[Path]:
    paths = list(numbered(output, count)) if count > 1 else [output]
    for path in paths:
        check_output(path, ARPA)
        refuse_to_overwrite(path, inputs)
    return paths


def _optimise_lexicon(
    sentences: list[Sentence],
    plain: list[Sentence],
    outcomes: list[tuple[Sentence, Sentence]],
    lexicon: Pronouncer,
) -> list[Sentence]:
    @cache
    def phones_in(word: str) -> int:
        return len(lexicon.guess(word)[0]) if word else 0

    correctness = merging.fit_correctness(plain, outcomes, phones_in)
    return merging.merge_words(sentences, correctness, phones_in) if correctness else sentences


def _cluster_models(general: NgramModel, sentences: list[Sentence], count: int) -> list[NgramModel]:
    return [
        interpolate(general, estimate(cluster, general.order), _CLUSTER_WEIGHT)
        for cluster in cluster_sentences(sentences, count)
    ]


def _model_to_mix(
    path: StrPath, order: int, spelling: Spelling, phrases: list[list[str]]
) -> NgramModel:
    if is_corpus(path) or not is_arpa(text := read_source(path)):
        return estimate(join_phrases(map(spelling.unify, read_sentences(path)), phrases), order)
    other, _ = parse_arpa(text, os.fspath(path))
    return NgramModel(
        {spelling.unify(ngram): value for ngram, value in other.probabilities.items()},
        {spelling.unify(ngram): value for ngram, value in other.backoffs.items()},
    )
