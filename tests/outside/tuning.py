"""Whether a performance of a MIDI file is in tune."""

from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np
from common import RATE, Sound

WINDOW = 0.4
CENTS = 35
HARMONICS = np.arange(1, 7)


def notes(path: Path) -> Iterator[tuple[float, float, int]]:
    """Each note's start, end and key, as the sustain pedal lengthens it."""
    now, is_pedalled = 0.0, False
    sounding: dict[int, float] = {}
    down: set[int] = set()
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on" and message.velocity > 0:
            sounding.setdefault(message.note, now)
            down.add(message.note)
        elif message.type in ("note_on", "note_off"):
            down.discard(message.note)
        elif message.is_cc(64):
            is_pedalled = message.value >= 64
        for key in set() if is_pedalled else sounding.keys() - down:
            yield sounding.pop(key), now, key


def share_on_harmonics(sound: Sound, path: Path, semitones: float = 0.0) -> float:
    """The mean share of the power that lies on the first harmonics of the keys that sound, moved by `semitones`."""
    played, size, shares = list(notes(path)), int(WINDOW * RATE), []
    pitches = 69 + 12 * np.log2(np.fft.rfftfreq(4 * size, 1 / RATE)[1:] / 440)
    for first in range(0, sound.shape[1] - size, size):
        keys = [key for start, end, key in played if start < first / RATE + WINDOW and end > first / RATE]
        if keys:
            power = np.abs(np.fft.rfft(sound[0, first : first + size] * np.hanning(size), 4 * size)[1:]) ** 2
            wanted = np.add.outer(keys, 12 * np.log2(HARMONICS)).ravel() + semitones
            is_near = np.abs(np.subtract.outer(pitches, wanted)).min(axis=1) < CENTS / 100
            shares.append(power[is_near].sum() / (power.sum() + 1e-12))
    return float(np.mean(shares))
