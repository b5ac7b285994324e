"""What microphones, rooms and producers do to a sound, so that a model learns to hear past it."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from .sound import RATE, Array, Chance, between, convolved, filtered, gain, level, noise, normalised, times, wander


def equaliser(chance: Chance, depth_db: float, limits_band: bool = True) -> Array:
    """The impulse response, of minimum phase, of a random smooth curve."""
    size = 2048
    bins = fft.rfftfreq(size, 1 / RATE) + 4
    octaves = np.log2(np.geomspace(30, 16_000, 9))
    db = np.interp(np.log2(bins), octaves, depth_db * (chance.normal(size=9) + chance.normal() * np.linspace(-1, 1, 9)))
    if limits_band and chance.random() < 0.25:
        db -= 10 * np.log10(1 + (bins / between(chance, 5000, 15_000)) ** chance.choice([4, 8, 16]))
    if limits_band and chance.random() < 0.25:
        db -= 10 * np.log10(1 + (between(chance, 20, 80) / bins) ** 4)
    cepstrum = fft.irfft(np.maximum(db, -90) * np.log(10) / 20)
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    return np.asarray(fft.irfft(np.exp(fft.rfft(cepstrum)))[: size // 2], np.float32)


def room(chance: Chance, seconds: float, wet_db: float) -> Array:
    """The direct sound, a few reflections, and a tail whose treble dies first."""
    t = times(seconds)
    split = between(chance, 1500, 6000)
    tail = filtered(noise(chance, len(t)), 80, split, 1) * np.exp(-6.9 * t / seconds)
    tail += chance.uniform(0.1, 0.8) * filtered(noise(chance, len(t)), split, 14_000, 1) * np.exp(-13 * t / seconds)
    tail *= np.minimum(t / chance.uniform(0.005, 0.04), 1) ** 2
    tail /= np.linalg.norm(tail)
    tail[chance.integers(60, min(1400, len(t)), 5)] += chance.normal(0, 0.15, 5)
    tail *= gain(wet_db)
    tail[0] += 1
    return np.asarray(tail, np.float32)


def compressed(chance: Chance, sound: Array) -> Array:
    envelope = ndimage.uniform_filter1d(normalised(sound) ** 2, int(between(chance, 0.01, 0.1) * RATE))
    threshold = gain(chance.uniform(-30, -12)) ** 2
    return np.asarray(sound * np.maximum(envelope / threshold, 1) ** -chance.uniform(0.1, 0.35), np.float32)


def rattled(chance: Chance, sound: Array) -> Array:
    """As the cymbals of a loose hi-hat touch again and again after the stroke."""
    depth = chance.uniform(0.15, 0.55) * np.minimum(np.arange(len(sound), dtype=np.float32) / (0.06 * RATE), 1)
    return np.asarray(sound * np.exp(depth * wander(chance, len(sound), between(chance, 20, 70))), np.float32)


@dataclass
class Channel:
    """One way of recording, which all the sounds of an instrument or a kit share."""

    response: Array
    hiss: Array

    @staticmethod
    def random(chance: Chance, depth_db: float, rooms: float, max_seconds: float, max_wet_db: float) -> "Channel":
        response = equaliser(chance, depth_db)
        if chance.random() < rooms:
            space = room(chance, between(chance, 0.15, max_seconds), chance.uniform(max_wet_db - 20, max_wet_db))
            response = convolved(response, space)
        hiss = filtered(noise(chance, 8192), 20, between(chance, 100, 12_000), 1)
        return Channel(response, hiss / level(hiss) * gain(chance.uniform(-100, -52)))

    def record(self, sound: Array) -> Array:
        sound = normalised(convolved(sound, self.response)[: len(sound) + RATE // 2])
        return np.asarray(0.7 * (sound + np.resize(self.hiss, len(sound))), np.float32)


def cut_short(chance: Chance, sound: Array, seconds: float) -> Array:
    """As an editor ends a sample: with a fade of any length."""
    sound = sound[: max(int(seconds * RATE), 400)].copy()
    fade = int(len(sound) * between(chance, 0.01, 0.6)) + 1
    sound[-fade:] *= np.linspace(1, 0, fade, dtype=np.float32)
    return sound


def falls_within(sound: Array, db: float) -> float:
    """The seconds until it is that far below its peak for good."""
    return (len(sound) - int(np.argmax(np.abs(normalised(sound))[::-1] > gain(-db)))) / RATE
