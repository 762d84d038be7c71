"""`python -m experiments` repeats the paper's experiments."""

import argparse
import sys
from collections.abc import Sequence

from .runner import EXPERIMENTS, reproduce


def main(argv: Sequence[str] | None = None) -> int:
    """Run the experiments, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="python -m experiments",
        description="Repeat the paper's experiments. After an interruption, run it again.",
    )
    add = parser.add_argument
    add("--out", default="results", metavar="DIR", help="its CSV files are replaced")
    add("--jobs", type=int, default=-1, metavar="N", help="processes (default: one a core)")
    add("--only", action="append", default=[], choices=EXPERIMENTS, help="may be repeated")
    add("--runs", type=int, metavar="N", help="at most so many repetitions of each experiment")
    args = parser.parse_args(argv)
    try:
        reproduce(args.out, args.only, args.runs, args.jobs)
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
