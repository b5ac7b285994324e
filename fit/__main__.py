"""python -m fit RECORDINGS MIDI: fits every model, and writes its weights into the engine's source."""

import argparse
import os
import subprocess
from functools import partial
from pathlib import Path

# Sums that are split among threads differ in their last bits from one machine to the next.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def main() -> None:
    from . import drums, grid_examples, grids, kind_examples, kinds, onset_examples, onsets, shards
    from .engine import ANALYSIS, ROOT
    from .recordings import Recordings

    parser = argparse.ArgumentParser(prog="python -m fit", description="Fits Bowerbird's models. See docs/models.md.")
    parser.add_argument("recordings", type=Path, help="the folder that holds the sets of recordings")
    parser.add_argument("midi", type=Path, help="the folder of MIDI performances")
    parser.add_argument("--only", choices=["kinds", "onsets", "grids"], help="onsets includes the test for drums alone")
    parser.add_argument("--examples", type=Path, default=ROOT / "target/examples", help="where examples are kept")
    args = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--package", "bowerbird-fit"], cwd=ROOT, check=True)
    if args.only in (None, "grids"):
        examples = shards.gathered(partial(grid_examples.shard, args.midi), args.examples / "grids", grids.SHARDS)
        (ANALYSIS / "rhythm/grid_weights.in").write_text(drums.as_rust(grids.fit(examples)))
    if args.only == "grids":
        return
    recordings = Recordings(args.recordings)
    if args.only != "onsets":
        examples = shards.gathered(partial(kind_examples.shard, recordings), args.examples / "kinds", kinds.SHARDS)
        kinds.fit(examples).write(ANALYSIS / "kind/weights.bin")
    if args.only != "kinds":
        make = partial(onset_examples.shard, recordings, args.midi)
        examples = shards.gathered(make, args.examples / "onsets", onsets.SHARDS)
        onsets.fit(examples).write(ANALYSIS / "cut/weights.bin")
        (ANALYSIS / "rhythm/drum_weights.in").write_text(drums.as_rust(drums.fit(examples)))


if __name__ == "__main__":
    main()
