"""The tags that format 2 added keep their meaning. `python -m` on this module made the file."""

from pathlib import Path

from edge_asr import Recognizer
from edge_asr._language import Arc, WordGraph
from edge_asr._language.tags import DIGITS, TIME, Tag, TagKind
from tests.support.toy import pack, say, spell_out

BLOB = Path(__file__).with_name("tags-v2.easr")


def make():
    def number(word, form, *amounts):
        additions = [Tag(TagKind.ADD, value=amount) for amount in amounts]
        return [Tag(TagKind.OPEN), word, *additions, Tag(TagKind.NUMBER, "v", 0, form, True)]

    labels = [*number("at", TIME, -10), *number("dig", DIGITS, 0, 7), *number("ten", 2, 1050)]
    labels += [Tag(TagKind.OPEN), "red", Tag(TagKind.WORDS, "w"), Tag(TagKind.FIXED, "f", -5, 1)]
    labels += ["so", Tag(TagKind.SKIP)]
    arcs = [[Arc(state + 1, label)] for state, label in enumerate(labels)]
    BLOB.write_bytes(pack(spell_out(WordGraph([*arcs, []], {len(arcs): 0.0}))))


def test_forms_lists_and_skipped_words():
    result = Recognizer(BLOB, threshold=0).recognize(say(0.2, "at dig ten red so", 0.2))
    assert result.text == "at dig ten red"
    assert result.slots == {"v": ["23:50", "07", 10.5], "w": "red", "f": -0.5}


if __name__ == "__main__":
    make()
