"""edge-asr train"""

import argparse

from edge_asr._cli._options import add_executor_options, positive_integer
from edge_asr._recognize.rescore.kinds import KINDS
from edge_asr._train import train
from edge_asr._train.recipe import CHOICES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("corpora", nargs="+", metavar="CORPUS", help="a manifest, or a folder of recordings")
    add("-o", "--output", required=True, metavar="M.eam")
    add("--dict", dest="dictionary", metavar="FILE", help="pronunciations that take precedence")
    add("--language", metavar="CODE", help="such as de: the words then need no dictionary")
    add("--units", choices=CHOICES["units"], default="phones", help="words need no dictionary")
    add("--context", choices=CHOICES["context"], help="default: split")
    add("--quantizer", choices=CHOICES["quantizer"], help="default: kmeans; english for words")
    add("--states", type=positive_integer, metavar="N", help="most states for blend or split")
    add("--augment", choices=CHOICES["augment"], help="default: voice; room with learned codes")
    add("--noise", metavar="DIR", help="recordings of background noise to train with")
    add("--epochs", type=float, metavar="N", help="passes of the network over the corpus")
    add("--size", choices=CHOICES["size"], help="of the network; default: small")
    add("--rescorer", choices=KINDS, help="add a second pass for --rescore, on the host only")
    add("--clusters", type=int, metavar="N", help="also write M-1.eam to M-N.eam, for --also")
    add("--device", default="cpu", help="where PyTorch runs, such as cuda")
    add("--seed", type=int, default=0)
    add_executor_options(parser)


def run(args: argparse.Namespace) -> None:
    names = [
        "dictionary",
        "language",
        *CHOICES,
        "states",
        "noise",
        "epochs",
        "rescorer",
        "clusters",
        "device",
        "seed",
        "jobs",
        "cluster",
    ]
    train(args.corpora, args.output, **{name: getattr(args, name) for name in names})
