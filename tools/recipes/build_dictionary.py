"""Pack the CMU dictionary: python -m tools.recipes.build_dictionary cmudict.dict"""

import argparse

from edge_asr._base.files import write_atomically
from edge_asr._language.lexicon import english, read_dictionary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmudict", help="cmudict.dict from github.com/cmusphinx/cmudict")
    parser.add_argument("-o", "--output", default=english.DICTIONARY_PATH)
    args = parser.parse_args()
    entries = read_dictionary(args.cmudict)
    packed = english.pack_dictionary(entries)
    write_atomically(args.output, packed)
    print(f"{len(entries)} words, {len(packed)} bytes")


if __name__ == "__main__":
    main()
