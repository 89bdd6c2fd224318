"""The word-pair grammar of BYBLOS: every pair of classes that was seen, and no other."""

from collections import defaultdict

from edge_asr._base.errors import GrammarError
from edge_asr._language.ngram.classes import WordClasses
from edge_asr._language.ngram.estimate import ngrams_of
from edge_asr._language.ngram.model import MAX_NGRAMS, START, NgramModel
from edge_asr._language.ngram.sentences import Sentence


def word_pair_grammar(sentences: list[Sentence], classes: WordClasses) -> NgramModel:
    """The words that may follow a word are equally likely, and nothing backs off."""
    followers: defaultdict[str, set[str]] = defaultdict(set)
    for sentence in sentences:
        for first, second in ngrams_of(classes.names(sentence), 2):
            followers[first].add(second)
    words = {word for names in followers.values() for n in names for word in classes.members(n)}
    model = NgramModel({(START,): 0.0} | {(word,): 1 / len(words) for word in words})
    for first, names in followers.items():
        allowed = [word for name in names for word in classes.members(name)]
        for word in classes.members(first):
            model.backoffs[word,] = 0.0
            model.probabilities.update({(word, after): 1 / len(allowed) for after in allowed})
            if len(model.probabilities) > MAX_NGRAMS:
                raise GrammarError(f"these classes give more than {MAX_NGRAMS:,} word pairs")
    return model
