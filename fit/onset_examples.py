"""Candidate onsets in the performances, each marked as a true one or not, and the windows of the same music."""

from pathlib import Path

import numpy as np

from . import engine
from .performances import Players
from .recordings import Recordings
from .shards import Shard
from .sound import Array

STYLES = (
    5 * ["drums"]
    + 2 * ["piano"]
    + 6 * ["solo"]
    + 3 * ["ensemble"]
    + 3 * ["band"]
    + ["combo", "still"]
    + 2 * ["strumming"]
)
# Hits closer than this are heard as one.
SIMULTANEOUS = 0.03
# Which feature is the candidate's own onset strength, as its fourth root.
STRENGTH = 12


def players(recordings: Recordings, midi: Path, seed: list[int], for_fitting: bool = True) -> Players:
    """Every third performance is kept out of the fitting."""
    files = [sorted(midi.glob(pattern)) for pattern in ("groove-*.mid", "*_p0*.mid")]
    if not all(files):
        raise FileNotFoundError(f"{midi} lacks the drum or the piano performances: docs/models.md lists them")
    drums, piano = ([path for i, path in enumerate(paths) if (i % 3 != 1) == for_fitting] for paths in files)
    return Players(np.random.default_rng(seed), recordings, drums, piano)


def distinct(starts: list[float]) -> Array:
    kept: list[float] = []
    for start in starts:
        if not kept or start > kept[-1] + SIMULTANEOUS:
            kept.append(start)
    return np.array(kept)


def marked(times: Array, features: Array, onsets: Array, reach: float) -> Array:
    """For each candidate, the seconds to the onset that it stands for, or NaN. A soft attack peaks late."""
    offsets = np.full(len(times), np.nan, np.float32)
    for onset, following in zip(onsets, [*onsets[1:], np.inf]):
        near = np.flatnonzero((times > onset - 0.028) & (times < min(onset + reach, following - 0.015)))
        if len(near):
            best = near[np.argmax(features[near, STRENGTH] ** 4 * np.exp(-np.abs(times[near] - onset - 0.01) / 0.06))]
            offsets[best] = onset - times[best]
    return offsets


def shard(recordings: Recordings, midi: Path, number: int) -> Shard:
    band = players(recordings, midi, [2, number])
    parts: dict[str, list[Array]] = {name: [] for name in ("features", "offsets", "windows", "drums_alone")}
    for style in 2 * STYLES:
        take = band.record(style)
        times, features = engine.onset_candidates(take.sound)
        parts["features"].append(features)
        parts["offsets"].append(marked(times, features, distinct(take.starts), 0.04 if style == "drums" else 0.11))
        if len(windows := engine.drum_measures(take.sound)):
            parts["windows"].append(windows)
            parts["drums_alone"].append(np.full(len(windows), style == "drums"))
    # Speech has no labelled onsets, but must not pass for drums.
    for _ in range(3):
        parts["windows"].append(windows := engine.drum_measures(band.speech()))
        parts["drums_alone"].append(np.full(len(windows), False))
    return {name: np.concatenate(arrays) for name, arrays in parts.items()}
