"""`edge-asr lm`: a language model from example sentences."""

import argparse

import edge_asr
from edge_asr._cli._options import add_model_options, positive_integer
from edge_asr._cli._output import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="one sentence a line, or a corpus")
    parser.add_argument("-o", "--output", required=True, metavar="LM.arpa")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--order",
        type=positive_integer,
        metavar="N",
        help="2 for bigrams, 3 for trigrams (default)",
    )
    kind.add_argument(
        "--word-pair", action="store_true", help="allow only the word pairs that the text has"
    )
    parser.add_argument(
        "--classes",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="N|FILE",
        help="find N word classes, or read lines such as 'room: kitchen, living room'",
    )
    parser.add_argument(
        "--mix", metavar="OTHER", help="interpolate with other text or an ARPA file"
    )
    parser.add_argument(
        "--mix-weight", type=float, metavar="W", help="its share (default: by cross-validation)"
    )
    parser.add_argument(
        "--clusters",
        type=positive_integer,
        default=1,
        metavar="N",
        help="write LM-1.arpa to LM-N.arpa, each favouring one cluster of the sentences",
    )
    parser.add_argument(
        "--adapt", metavar="CORPUS", help="favour the words heard in these recordings"
    )
    parser.add_argument(
        "--merge-words",
        metavar="CORPUS",
        help="merge word pairs where the errors on these transcribed recordings predict a gain",
    )
    add_model_options(parser)


def run(args: argparse.Namespace) -> None:
    paths = edge_asr.lm(
        args.text,
        args.output,
        order=args.order or 3,
        word_pair=args.word_pair,
        classes=args.classes,
        mix=args.mix,
        mix_weight=args.mix_weight,
        clusters=args.clusters,
        adapt=args.adapt,
        merge_words=args.merge_words,
        model=args.model,
        dictionary=args.dictionary,
        language=args.language,
    )
    for path in paths:
        print(one_line(str(path)))
