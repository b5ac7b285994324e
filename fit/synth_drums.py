"""Drums of each kind, synthesised with random settings, as drum machines and as skins and metal make them."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .sound import RATE, Array, Chance, between, filtered, noise, normalised, times, transform_size


def decay(t: Array, seconds: float) -> Array:
    """Down 60 dB in that time."""
    return np.asarray(np.exp(np.maximum(-6.9 * t / seconds, -30)))


def sweep(t: Array, hertz: float, rise: float, seconds: float) -> Array:
    """A sine that starts `rise` times higher, and settles."""
    return np.asarray(np.sin(2 * np.pi * hertz * (t + rise * seconds * (1 - np.exp(np.maximum(-t / seconds, -30))))))


def burst(chance: Chance, t: Array, low: float, high: float, seconds: float) -> Array:
    return np.asarray(filtered(noise(chance, len(t)), low, high, int(chance.integers(1, 4))) * decay(t, seconds))


def skin(chance: Chance, t: Array, hertz: float, seconds: float, rise: float, settling: float) -> Array:
    sound = sweep(t, hertz, rise, settling) * decay(t, seconds)
    overtones = between(chance, 0.02, 0.8)
    for ratio in np.array([1.59, 2.14, 2.3, 2.65, 2.92, 3.5]) * chance.uniform(0.9, 1.12, 6):
        life = seconds / float(ratio) ** chance.uniform(0.3, 2)
        sound += overtones * chance.random() / ratio * sweep(t, hertz * float(ratio), rise, settling) * decay(t, life)
    return sound


def kick(chance: Chance) -> Array:
    seconds = between(chance, 0.12, 1.3)
    t = times(seconds)
    rise, settling = between(chance, 0.3, 8), between(chance, 0.005, 0.04)
    hertz = between(chance, 38, 72)
    if chance.random() < 0.5:
        sound = sweep(t, hertz, rise, settling) * decay(np.maximum(t - chance.uniform(0, 0.25) * seconds, 0), seconds)
    else:
        sound = skin(chance, t, hertz, min(seconds, 0.6), min(rise, 1.5), settling)
        sound += between(chance, 0.1, 1) * burst(chance, t, 50, between(chance, 200, 900), between(chance, 0.05, 0.3))
    click = burst(chance, t, between(chance, 300, 2500), between(chance, 3000, 10_000), between(chance, 0.01, 0.12))
    return np.asarray(np.tanh(between(chance, 0.3, 4) * (sound + between(chance, 0.01, 0.8) * click)))


def tom(chance: Chance) -> Array:
    seconds = between(chance, 0.35, 2.2)
    t = times(seconds)
    sound = skin(chance, t, between(chance, 68, 230), seconds, between(chance, 0.05, 0.8), between(chance, 0.04, 0.25))
    stick = burst(chance, t, between(chance, 150, 1200), between(chance, 1500, 8000), between(chance, 0.02, 0.4))
    return np.asarray(sound + between(chance, 0.03, 0.9) * stick)


def snare(chance: Chance) -> Array:
    seconds = between(chance, 0.12, 0.7)
    t = times(seconds)
    ring = seconds * chance.uniform(0.3, 1)
    body = skin(chance, t, between(chance, 140, 330), ring, between(chance, 0.05, 1.5), between(chance, 0.004, 0.03))
    wires = burst(chance, t, between(chance, 200, 2500), between(chance, 3500, 14_000), seconds)
    return np.asarray(body + between(chance, 0.5, 4) * wires)


def clap(chance: Chance) -> Array:
    seconds = between(chance, 0.12, 0.8)
    t = times(seconds + 0.05)
    starts = np.cumsum([0, *between(chance, 0.006, 0.013) * chance.uniform(0.7, 1.3, chance.integers(1, 5))])
    envelope = between(chance, 0.15, 0.9) * (t >= starts[-1]) * decay(np.abs(t - starts[-1]), seconds)
    for start in starts:
        envelope += chance.uniform(0.5, 1) * (t >= start) * decay(np.abs(t - start), between(chance, 0.012, 0.04))
    centre = between(chance, 800, 2000)
    hands = filtered(noise(chance, len(t)), centre * 0.8, centre * 1.3)
    return np.asarray(envelope * (hands + between(chance, 0.05, 0.9) * filtered(noise(chance, len(t)), centre, 9000)))


def modes(chance: Chance, t: Array, frequencies: Array, seconds: float) -> Array:
    lives = seconds * chance.uniform(0.4, 1, len(frequencies))
    rings = (
        chance.random() * np.sin(2 * np.pi * float(f) * t) * decay(t, float(s)) for f, s in zip(frequencies, lives)
    )
    return normalised(sum(rings, np.zeros_like(t)))


def rim(chance: Chance) -> Array:
    seconds = between(chance, 0.03, 0.14)
    t = times(2 * seconds)
    frequencies = np.array([between(chance, 200, 520), between(chance, 450, 1000), *chance.uniform(1000, 3200, 4)])
    crack = between(chance, 0.2, 1.5) * burst(chance, t, 700, 9000, seconds * chance.uniform(0.3, 1.3))
    return np.asarray(np.tanh(between(chance, 0.5, 4) * (modes(chance, t, frequencies, seconds) + crack)))


def metal(chance: Chance, t: Array, low: float) -> Array:
    """Noise, a drum machine's six square waves, or a plate's many modes."""
    style, source = chance.random(), noise(chance, len(t))
    if style < 0.35:
        squares = sum(np.sign(np.sin(2 * np.pi * float(f) * t)) for f in chance.uniform(200, 900, 6))
        source = between(chance, 0.01, 0.4) * source + squares
    elif style < 0.75:
        spectrum = fft.rfft(source, transform_size(len(t)))
        spectrum[(len(spectrum) * chance.uniform(0.02, 0.97, 120)).astype(int)] *= between(chance, 1, 6) * np.sqrt(
            t[-1] * 60
        )
        source = fft.irfft(spectrum)[: len(t)]
    bright = filtered(source, low, between(chance, 8000, 20_000), int(chance.integers(1, 5)))
    return np.asarray(bright + between(chance, 0.003, 0.2) * filtered(source, 300, 3000))


def closed_hat(chance: Chance) -> Array:
    seconds = between(chance, 0.035, 0.26)
    t = times(seconds)
    return np.asarray(metal(chance, t, between(chance, 3000, 10_000)) * decay(t, seconds))


def open_hat(chance: Chance) -> Array:
    seconds = between(chance, 0.45, 1.6)
    t = times(seconds * chance.uniform(0.5, 1))
    held = np.maximum(t - chance.uniform(0, 0.15) * seconds, 0)
    return np.asarray(metal(chance, t, between(chance, 4000, 10_000)) * decay(held, seconds))


def cymbal(chance: Chance) -> Array:
    seconds = between(chance, 1.8, 7)
    t = times(min(seconds * chance.uniform(0.5, 1), 5))
    wash = metal(chance, t, between(chance, 1800, 5000)) * decay(t, seconds * chance.uniform(0.5, 1))
    body = between(chance, 0.05, 0.7) * metal(chance, t, between(chance, 300, 1500)) * decay(t, seconds)
    stick = between(chance, 0.1, 3) * burst(chance, t, 3000, 14_000, between(chance, 0.05, 0.6))
    return np.asarray(wash + body + stick)


def percussion(chance: Chance) -> Array:
    style, seconds = chance.random(), between(chance, 0.08, 0.5)
    t = times(seconds)
    if style < 0.3:
        hand = skin(chance, t, between(chance, 200, 600), seconds, between(chance, 0.01, 0.2), 0.01)
        return np.asarray(hand + between(chance, 0.03, 0.5) * burst(chance, t, 500, 5000, 0.03))
    if style < 0.55:
        swell = between(chance, 0.012, 0.05)
        grains = filtered(noise(chance, len(t)), between(chance, 2500, 7000), 13_000)
        return np.asarray(grains * np.minimum(t / swell, 1) ** 2 * decay(np.maximum(t - swell, 0), seconds / 2))
    ratios = np.cumprod([1, *chance.uniform(1.3, 1.8, chance.integers(0, 4))])
    return modes(chance, t, np.minimum(between(chance, 500, 2600) * ratios, RATE / 2.2), seconds)


SYNTHESISERS: dict[str, Callable[[Chance], Array]] = {
    drum.__name__: drum for drum in (kick, snare, clap, rim, closed_hat, open_hat, tom, cymbal, percussion)
}
