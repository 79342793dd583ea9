"""The `nlpml` program, as `python -m nlpml`."""

import sys

from nlpml._program import main

if __name__ == "__main__":
    sys.exit(main())
