"""Loops whose tempo and downbeat are known: grooves on synthesised kits, cut exactly or with a pickup or a tail."""

from pathlib import Path

import mido
import numpy as np

from . import effects, engine, scores
from .performances import PIECES
from .shards import Shard
from .sound import RATE, Array, Chance, add, convolved, gain, normalised, one_of
from .synth_drums import SYNTHESISERS

LOOPS_IN_A_SHARD = 100
# Longer recordings are tracked, and not fitted with a grid.
MAX_SECONDS = 11
# Its time in beats, its drum, and its level in dB.
Stroke = tuple[float, str, float]


def performed(chance: Chance, path: Path, bars: int) -> tuple[list[Stroke], float]:
    """Bars of a drummer's performance with one before them, and about their tempo."""
    beat = next(message.tempo for message in mido.MidiFile(path) if message.type == "set_tempo") / 1e6
    notes = [note for note in scores.performance(path) if note[2] in PIECES]
    origin = 4 * chance.integers(1, max(int(notes[-1][0] / beat / 4) - bars, 2))
    strokes = [
        (start / beat - origin, PIECES[key][0], PIECES[key][1] + 30 * np.log10(velocity / 127))
        for start, _, key, velocity in notes
    ]
    return strokes, 60 / beat * chance.uniform(0.85, 1.15)


def bar_of(chance: Chance, metre: int, steps: int) -> list[Stroke]:
    """A backbeat, four on the floor, a broken beat, or percussion with no backbeat."""
    style = one_of(chance, ["backbeat"] * 4 + ["floor"] * 2 + ["broken"] * 2 + ["percussion"] * 2)
    every, soft = one_of(chance, [1, 2, 2, 2, 4] if steps == 4 else [1, 1, 3]), chance.uniform(-10, 0)
    busy, ghosts, keeper = chance.uniform(0.1, 0.5), chance.uniform(-0.2, 0.3), one_of(chance, [0, 0, 0, 1, 2])
    strokes: list[Stroke] = []
    for step in range(metre * steps):
        beat, part = divmod(step, steps)
        # Strokes are likelier the stronger their place.
        weight = 1.0 if part == 0 else 0.7 if part == 2 else 0.3
        is_back = part == 0 and (beat % 2 == 1 or metre == 3 and beat > 0)
        if style == "percussion":
            drum = one_of(chance, ["percussion", "percussion", "tom", "rim", "closed_hat", "kick"])
            played = [(drum, chance.normal(8 * (weight - 1), 4), step == 0 or chance.random() < busy + 0.45 * weight)]
        else:
            is_broken = style == "broken" and beat > 1
            is_kick = step == 0 or part == 0 and (style == "floor" or beat == 2 and chance.random() < 0.6)
            is_snare = chance.random() < (0.55 if is_back else 0.2 * weight) if is_broken else is_back
            is_open = style == "floor" and part == 2 and keeper > 0
            time_keeper = "open_hat" if is_open else "cymbal" if keeper == 2 else "closed_hat"
            played = [
                ("kick", 0, is_kick or not is_back and style != "floor" and chance.random() < busy * weight),
                ("snare", 0, is_snare),
                ("snare", -15, not is_snare and chance.random() < ghosts),
                (time_keeper, -12 + soft * (part > 0 and not is_open), step % every == 0 or is_open),
            ]
        strokes += [(step / steps, drum, db) for drum, db, is_played in played if is_played]
    return strokes


def programmed(chance: Chance, bars: int, metre: int, steps: int) -> list[Stroke]:
    """With a bar before and after. Every other bar may end differently."""
    first, other = bar_of(chance, metre, steps), bar_of(chance, metre, steps)
    parting = one_of(chance, [metre, metre, metre - 1, metre / 2])
    second = [stroke for stroke in first if stroke[0] < parting] + [stroke for stroke in other if stroke[0] >= parting]
    swing = one_of(chance, [0, 0, 0, chance.uniform(0, 0.07)]) * (steps == 4)
    looseness = one_of(chance, [0, chance.uniform(0, 0.025)])
    return [
        (bar * metre + time + swing * (time % 0.5 > 0) + chance.normal(0, looseness), drum, db + chance.normal(0, 1))
        for bar in range(-1, bars + 1)
        for time, drum, db in (second if bar % 2 else first)
    ]


def loop(chance: Chance, performances: list[Path]) -> tuple[Array, float, float, int]:
    """The sound, its period, its first downbeat, and the beats in a bar."""
    bars = one_of(chance, [1, 1, 1, 2, 2, 2, 2, 2, 4, 4, 4, 3])
    metre, steps = one_of(chance, [(4, 4)] * 22 + [(4, 3), (3, 4), (2, 3)])
    bars = max(bars, 2) if metre < 4 else bars
    if (metre, steps) == (4, 4) and chance.random() < 0.25:
        strokes, tempo = performed(chance, one_of(chance, performances), bars)
    else:
        strokes, tempo = programmed(chance, bars, metre, steps), 2 ** chance.normal(np.log2(28 * steps), 0.36)
    period, beats = 60 / tempo, bars * metre
    pickup = one_of(chance, [0] * 14 + [0.25, 0.5, 0.5, 1, 1, 1, 1.5, 2])
    ending = one_of(chance, ["exact"] * 7 + ["ring", "ring", "silence", "hit", "anywhere"])
    extra = {"exact": 0, "anywhere": chance.uniform(-1, 2) * period}.get(ending, chance.uniform(0.2, 2))
    seconds = (pickup + beats) * period + extra
    if not 58 < tempo < 190 or seconds > MAX_SECONDS:
        return loop(chance, performances)

    last = {"hit": beats + 0.1, "anywhere": beats + 2}.get(ending, beats - 0.1)
    sound, damping = np.zeros(int(seconds * RATE), np.float32), chance.uniform(0.2, 1.5)
    kit = {
        drum: normalised(effects.cut_short(chance, make(chance), damping)) * gain(chance.normal(0, 3))
        for drum, make in SYNTHESISERS.items()
    }
    strokes = [stroke for stroke in strokes if -pickup - 0.1 < stroke[0] < last]
    # An editor cuts at the first stroke, wherever the click was.
    early = min((time + pickup for time, _, _ in strokes if time + pickup < 0.1), default=0)
    for time, drum, db in strokes:
        add(sound, kit[drum] * gain(db), int((time + pickup - early) * period * RATE))
    if chance.random() < 0.6:
        room = effects.room(chance, chance.uniform(0.2, 2), chance.uniform(-25, -8))
        sound = convolved(sound, room)[: len(sound)]
    sound = convolved(sound, effects.equaliser(chance, 4))[: len(sound)]
    if chance.random() < 0.4:
        sound = effects.compressed(chance, sound)
    if ending == "silence":
        sound[int((pickup + beats) * period * RATE) :] = 0
    return 0.7 * normalised(sound), period, pickup * period, metre


def shard(midi: Path, number: int) -> Shard:
    """Every grid that the engine tries. `right` counts how much of tempo, and then bars, each has right."""
    chance, performances = np.random.default_rng([3, number]), sorted(midi.glob("groove-*.mid"))
    measures: list[Array] = []
    rights: list[Array] = []
    while len(rights) < LOOPS_IN_A_SHARD:
        sound, period, downbeat, metre = loop(chance, performances)
        rows = engine.grids(sound)
        if len(rows):
            has_tempo = np.abs(rows[:, 0] / period - 1) < 0.02
            has_bars = has_tempo & (np.abs(rows[:, 1] - downbeat) < 0.05) & ((rows[:, 2] == 3) == (metre == 3))
            if has_bars.any():
                measures.append(rows[:, 3:])
                rights.append(has_tempo.astype(np.int8) + has_bars)
    counts = np.array([len(right) for right in rights])
    return {"measures": np.concatenate(measures), "right": np.concatenate(rights), "counts": counts}
