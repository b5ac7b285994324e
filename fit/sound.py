"""Mono sound as arrays, and the few operations that everything else is built from."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray
from scipy import fft

# The rate at which the engine analyses.
RATE = 32_000
Array = NDArray[Any]
Chance = np.random.Generator
T = TypeVar("T")


def one_of(chance: Chance, choices: Sequence[T]) -> T:
    return choices[int(chance.integers(len(choices)))]


def between(chance: Chance, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(chance.uniform(np.log(low), np.log(high))))


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def hertz(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))


def times(seconds: float) -> Array:
    return np.arange(max(int(seconds * RATE), 64), dtype=np.float32) / RATE


def noise(chance: Chance, count: int) -> Array:
    return chance.standard_normal(count, dtype=np.float32)


def wander(chance: Chance, count: int, per_second: float) -> Array:
    """A random curve of deviation 1."""
    knots = chance.standard_normal(int(count / RATE * per_second) + 2, dtype=np.float32)
    ramp = np.linspace(0, 1, int(RATE / per_second) + 1, endpoint=False, dtype=np.float32)
    return np.asarray((knots[:-1, None] + np.diff(knots)[:, None] * ramp).ravel()[:count])


def normalised(sound: Array) -> Array:
    return np.asarray(sound / (np.abs(sound).max() + 1e-12), np.float32)


def level(sound: Array) -> float:
    return float(np.sqrt(np.mean(sound**2)) + 1e-12)


def trimmed(sound: Array) -> Array:
    """Without the silence before and after."""
    size = np.abs(normalised(sound))
    start, end = int(np.argmax(size > 0.02)), len(size) - int(np.argmax(size[::-1] > 0.0005))
    return sound[max(start - 16, 0) : end]


def read(path: Path, seconds: float = 6) -> Array:
    with soundfile.SoundFile(path) as file:
        channels = file.read(int(seconds * file.samplerate), "float32", always_2d=True)
        return normalised(trimmed(soxr.resample(channels.mean(axis=1), file.samplerate, RATE)))


def transposed(sound: Array, semitones: float) -> Array:
    return np.asarray(soxr.resample(np.asarray(sound, np.float32), RATE * 2 ** (semitones / 12), RATE, "LQ"))


def add(mix: Array, sound: Array, start: int = 0) -> None:
    """Adds as much of the sound as fits."""
    sound = sound[max(-start, 0) : max(len(mix) - start, 0)]
    mix[max(start, 0) :][: len(sound)] += sound


def transform_size(count: int) -> int:
    """One of only a few sizes, so that the transform's plans are used again."""
    power = 1 << (count - 1).bit_length()
    return power * 3 // 4 if count <= power * 3 // 4 else power


def filtered(sound: Array, low: float, high: float, order: int = 2) -> Array:
    """Through a band-pass with no delay, which suits noise that has yet to get its envelope."""
    size = transform_size(len(sound))
    bins = fft.rfftfreq(size, 1 / RATE).astype(np.float32) + 1
    response = ((1 + (low / bins) ** (2 * order)) * (1 + (bins / high) ** (2 * order))) ** -0.5
    return normalised(fft.irfft(fft.rfft(sound, size) * response, size)[: len(sound)])


def convolved(sound: Array, response: Array) -> Array:
    count = len(sound) + len(response) - 1
    size = transform_size(count)
    return np.asarray(fft.irfft(fft.rfft(sound, size) * fft.rfft(response, size), size)[:count], np.float32)
