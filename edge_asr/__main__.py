import sys

from edge_asr._cli import main

if __name__ == "__main__":
    sys.exit(main())
