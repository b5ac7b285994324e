"""Notes to be played: passages of the MIDI performances, and random grooves, melodies and chorales."""

from functools import cache
from pathlib import Path

import mido
import numpy as np

from .sound import Chance, between, one_of
from .soundfont import Note

SECONDS = 10
SCALE = [0, 2, 4, 5, 7, 9, 11]


@cache
def performance(path: Path) -> list[Note]:
    now, notes = 0.0, []
    held: dict[int, tuple[float, int]] = {}
    for message in mido.MidiFile(path):
        now += message.time
        if message.type in ("note_on", "note_off") and message.note in held:
            start, velocity = held.pop(message.note)
            notes.append((start, now - start, message.note, velocity))
        if message.type == "note_on" and message.velocity:
            held[message.note] = (now, message.velocity)
    return sorted(notes)


def passage(chance: Chance, paths: list[Path]) -> list[Note]:
    """From a random place in one of them, at another tempo."""
    notes, pace = performance(one_of(chance, paths)), between(chance, 0.8, 1.4)
    origin = chance.uniform(0, max(notes[-1][0] - SECONDS / pace, 0))
    moved = (((start - origin) * pace, length * pace, key, velocity) for start, length, key, velocity in notes)
    return [note for note in moved if 0 <= note[0] < SECONDS - 0.3 and note[3] >= 18]


def groove(chance: Chance, beat: float) -> list[Note]:
    """Time is kept on a hat or a cymbal, with soft strokes between the beats and under the crashes."""
    keeper, every, soft = one_of(chance, [42, 42, 46, 51, 51, 49]), one_of(chance, [1, 2, 2, 4]), chance.uniform(35, 95)
    kicks, looseness, notes = chance.random(16) < chance.uniform(0.05, 0.5), chance.uniform(0, 0.008), []
    for step in range(int((SECONDS - 0.5) / beat * 4)):
        is_fill = step % 64 >= 58
        strokes = [
            (keeper, 100 if step % 4 == 0 else soft, step % every == 0 and not is_fill),
            (36, 100, kicks[step % 16] or step % 16 == 0),
            (38, 110, step % 8 == 4),
            (38, 35, step % 8 != 4 and chance.random() < 0.05),
            (one_of(chance, [43, 45, 48, 38]), 95, is_fill),
            (57, 115, step % 16 == 0 and chance.random() < 0.5),
        ]
        for key, velocity, is_played in strokes:
            if is_played:
                start = 0.1 + step * beat / 4 + chance.normal(0, looseness)
                notes.append((start, 0.1, key, int(np.clip(chance.normal(velocity, 8), 20, 127))))
    return sorted(notes)


def rhythm(chance: Chance, beat: float, lengths: list[float], rests: float) -> list[tuple[float, float]]:
    """Starts and lengths."""
    now, spans = 0.1, []
    while now < SECONDS - 0.4:
        length = beat * one_of(chance, lengths)
        if chance.random() > rests:
            spans.append((now, length))
        now += length
    return spans


def line(
    chance: Chance, spans: list[tuple[float, float]], centre: int, looseness: float, holds: float = 0
) -> list[Note]:
    """A melody to that rhythm. With `holds`, that share of its notes are tied over instead."""
    degree, force, legato = 0, chance.uniform(55, 105), one_of(chance, [1.0, 1.0, 1.03, 0.95, 0.85, 0.5])
    notes: list[Note] = []
    for start, length in spans:
        if notes and chance.random() < holds:
            notes[-1] = (notes[-1][0], start + length * legato - notes[-1][0], *notes[-1][2:])
            continue
        degree = int(np.clip(degree + one_of(chance, [-4, -2, -1, -1, -1, 0, 1, 1, 1, 2, 3, 5]), -5, 6))
        key = centre + 12 * (degree // 7) + SCALE[degree % 7]
        # The same key must come up before it goes down again.
        if notes and notes[-1][2] == key:
            notes[-1] = (notes[-1][0], max(min(notes[-1][1], start - notes[-1][0] - 0.05), 0.03), *notes[-1][2:])
        velocity = int(np.clip(chance.normal(force, 10), 25, 127))
        notes.append((max(start + chance.normal(0, looseness), 0), length * legato, key, velocity))
    return notes


def chords(chance: Chance, spans: list[tuple[float, float]], centre: int) -> list[Note]:
    strum, notes = one_of(chance, [0, 0, 0.003, 0.007]), []
    for start, length, key, velocity in line(chance, spans, centre, 0.004):
        for place, interval in enumerate([0, 7, 12, one_of(chance, [15, 16])]):
            notes.append((start + place * strum, min(length, 0.97 * length - 0.02), key + interval, velocity))
    return notes
