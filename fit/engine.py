"""Asks the engine, through the `measure` program, for the measures that its models are told."""

import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from .sound import RATE, Array

ROOT = Path(__file__).resolve().parent.parent
ANALYSIS = ROOT / "engine/src/analysis"


@cache
def server() -> "subprocess.Popen[bytes]":
    return subprocess.Popen([ROOT / "target/release/measure"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def ask(task: int, sound: Array, spans: Sequence[tuple[int, int]] = ()) -> Array:
    requests, answers = server().stdin, server().stdout
    assert requests and answers
    header = np.array([task, RATE, len(spans), len(sound), *(end for span in spans for end in span)], "<u4")
    requests.write(header.tobytes() + sound.astype("<f4").tobytes())
    requests.flush()
    rows, values = map(int, np.frombuffer(answers.read(8), "<u4"))
    return np.frombuffer(answers.read(4 * values), "<f4").reshape(rows, values // max(rows, 1))


def kind_features(sound: Array, spans: Sequence[tuple[int, int]] = ()) -> Array:
    """A row for each span of milliseconds, or one for the whole sound."""
    return ask(0, sound, spans or [(0, max(len(sound) * 1000 // RATE, 1))])


def onset_candidates(sound: Array) -> tuple[Array, Array]:
    """Their times in seconds, and a row of features for each."""
    rows = ask(1, sound)
    return rows[:, 0] / 100, rows[:, 1:]


def drum_measures(sound: Array) -> Array:
    return ask(2, sound)


def grids(sound: Array) -> Array:
    """A row for each way to count a loop: its period, downbeat and metre, and then its measures."""
    return ask(3, sound)
