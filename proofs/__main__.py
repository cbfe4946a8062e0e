"""In a checkout, `python -m proofs` is `gtverify proofs`."""

import sys

from gtverify.cli import run

if __name__ == "__main__":
    sys.exit(run(["proofs", *sys.argv[1:]]))
