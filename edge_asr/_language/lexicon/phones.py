"""The phones of the CMU dictionary: ARPAbet without stress."""

Pronunciation = tuple[str, ...]

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())  # noqa: SIM905
CONSONANTS = frozenset("B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split())  # noqa: SIM905
PHONES = tuple(sorted(VOWELS | CONSONANTS))
