"""Instruments, singers and textures, synthesised with random settings."""

from dataclasses import dataclass

import numpy as np

from .sound import RATE, Array, Chance, between, filtered, hertz, noise, normalised, one_of, times, wander

TABLE = 2048
# The first three formants, in Hz.
VOWELS = [
    (750, 1150, 2600),
    (500, 1800, 2550),
    (300, 2250, 3000),
    (480, 820, 2600),
    (330, 750, 2450),
    (550, 1400, 2500),
]


@dataclass
class Instrument:
    """A source of harmonics, heard through a body whose resonances stay where they are."""

    kind: str
    harmonics_db: Array
    body_db: Array
    attack: float
    ring: float
    damping: float
    vibrato: float
    vibrato_rate: float
    unsteadiness: float
    breath: float

    BODY_HERTZ = np.geomspace(40, 16_000, 240)

    @staticmethod
    def random(chance: Chance, kind: str) -> "Instrument":
        numbers, bins = np.arange(1, 201), Instrument.BODY_HERTZ
        harmonics = -chance.uniform(1, 11) * np.log2(numbers) + chance.normal(0, chance.uniform(0, 5), 200)
        harmonics[1::2] -= (chance.random() < 0.2) * chance.uniform(8, 30)
        if kind in ("plucked", "bass"):
            harmonics += 20 * np.log10(np.abs(np.sin(np.pi * numbers * chance.uniform(0.06, 0.5))) + 0.08)
        body = -10 * np.log10(1 + (bins / between(chance, 500, 9000)) ** chance.uniform(2, 7))
        body += np.interp(np.arange(240), np.linspace(0, 239, 40), chance.normal(0, chance.uniform(0, 6), 40))
        if kind == "sustained":
            body -= 10 * np.log10(1 + (between(chance, 50, 900) / bins) ** chance.uniform(1, 4))
        if kind == "voice":
            harmonics, body = -chance.uniform(7, 14) * np.log2(numbers), np.zeros(240)
            for formant in np.array([*one_of(chance, VOWELS), 3400]) * chance.uniform(0.9, 1.2):
                ratio = bins / formant
                body -= 10 * np.log10((1 - ratio**2) ** 2 + (ratio * chance.uniform(70, 160) / formant) ** 2)
            body += 20 * np.log10(1 + (bins / 3500) ** 4)
        is_struck = kind == "plucked" or (kind == "bass" and chance.random() < 0.75)
        wavers = kind == "voice" or (kind == "sustained" and chance.random() < 0.5)
        return Instrument(
            kind,
            harmonics,
            body,
            attack=between(chance, 0.001, 0.006) if is_struck or kind == "bass" else between(chance, 0.012, 0.2),
            ring=between(chance, 0.8, 12) if is_struck else 1e4,
            damping=chance.uniform(0.2, 1.1),
            vibrato=wavers * (between(chance, 0.15, 0.9) if kind == "voice" else between(chance, 0.04, 0.35)),
            vibrato_rate=chance.uniform(4.5, 7),
            unsteadiness=0.002 if is_struck else between(chance, *((0.06, 0.2) if kind == "voice" else (0.003, 0.06))),
            breath=between(chance, 0.001, 0.06),
        )

    def note(self, chance: Chance, pitch: float, seconds: float, slide_from: float = 0) -> Array:
        """With `slide_from`, it begins so many semitones away, as a slurred note does."""
        release = between(chance, 0.03, 0.15)
        t = times(seconds + 2 * release)
        depth = np.minimum(t / 0.4, 1) * self.vibrato * chance.uniform(0.7, 1.3)
        bend = depth * np.sin(2 * np.pi * self.vibrato_rate * t + 0.5 * wander(chance, len(t), 2))
        bend += self.unsteadiness * (wander(chance, len(t), 5) + 0.5 * wander(chance, len(t), 60))
        bend += slide_from * np.exp(np.maximum(-t / between(chance, 0.008, 0.03), -30))
        phase = (np.cumsum(np.exp2(bend / 12), dtype=np.float64) * (hertz(pitch) * TABLE / RATE)) % TABLE
        index = phase.astype(np.int32)
        fraction = (phase - index).astype(np.float32)
        numbers = np.arange(1, int(np.clip(15_000 / hertz(pitch), 1, 200)) + 1)
        db = self.harmonics_db[: len(numbers)] + np.interp(numbers * hertz(pitch), self.BODY_HERTZ, self.body_db)
        partials = 10 ** ((db + chance.normal(0, 2, len(db))) / 20) * np.exp(2j * np.pi * chance.random(len(db)))
        sound, ring = np.zeros_like(t), self.ring * 2 ** ((55 - pitch) / 24) * chance.uniform(0.7, 1.4)
        # Each octave of harmonics has an envelope of its own.
        for first in (first for first in (1, 2, 3, 5, 9, 17) if first <= len(numbers)):
            own = (numbers >= first) & (numbers < (max(2 * first - 1, 2) if first < 17 else 999))
            table = np.fft.irfft(np.r_[0, partials * own], TABLE).astype(np.float32)
            envelope = np.minimum(t / (self.attack * first**0.25), 1)
            envelope *= np.exp(np.maximum(-6.9 * t * first**self.damping / ring, -30) + chance.normal(0, 0.5) * bend)
            sound += envelope * (table[index] + fraction * (np.roll(table, -1) - table)[index])
        sound = normalised(sound)
        air = filtered(noise(chance, len(t)), 200, between(chance, 2000, 6000), 1)
        sound += (
            self.breath
            * air
            * (np.exp(np.maximum(-t / 0.03, -30)) * 5 + (self.ring > 100) * np.minimum(t / self.attack, 1))
        )
        swell = np.exp(np.float32(0.18 * (self.ring > 100)) * wander(chance, len(t), 2))
        return np.asarray(sound * swell * np.exp(-3 * np.maximum(t - seconds, 0) / release), np.float32)


def texture(chance: Chance, crackles: bool = True) -> Array:
    """Wind, hiss, rain, crackle or a machine's hum."""
    t = times(between(chance, 0.6, 4))
    sound = np.zeros_like(t)
    for _ in range(chance.integers(1, 4)):
        source, style, low = noise(chance, len(t)), chance.random(), between(chance, 20, 4000)
        if style < 0.3 and crackles:
            source *= (chance.random(len(t)) < between(chance, 30, 2000) / RATE) + between(chance, 0.003, 0.1)
        elif style < 0.5:
            source = 0.3 * source + sum(np.sin(2 * np.pi * between(chance, 40, 3000) * t) for _ in range(12))
        layer = filtered(source, low, low * between(chance, 1.2, 60), int(chance.integers(1, 4)))
        sound += (
            chance.random()
            * layer
            * np.exp(chance.uniform(0, 0.7) * wander(chance, len(t), between(chance, 1, 25 if crackles else 3)))
        )
    if chance.random() < 0.4:
        sound *= np.interp(t, [0, chance.uniform(0.3, 1) * t[-1], t[-1] + 0.01], [0, 1, 0]) ** chance.uniform(1, 3)
    return sound
