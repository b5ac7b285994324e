"""Examples of every kind of sound, in groups that a listener would call one instrument or one drum."""

from collections.abc import Iterator

import numpy as np

from . import effects, engine
from .effects import Channel
from .recordings import DRUMS, FONTS, KINDS, Recordings
from .sound import RATE, Array, Chance, add, between, convolved, gain, level, normalised, one_of, transposed, trimmed
from .speech import speakers
from .synth_drums import SYNTHESISERS
from .synth_notes import Instrument, texture

GROUP = 4
PROGRAMS = {
    "bass": [*range(32, 40)],
    "plucked": [*range(16), *range(24, 29), 31, 45, 46, *range(104, 109), 114, 0, 1, 24, 25, 26, 27, 46],
    "sustained": [
        *range(16, 24),
        29,
        30,
        *range(40, 45),
        *range(48, 52),
        *range(56, 85),
        87,
        89,
        90,
        92,
        95,
        109,
        110,
        111,
    ]
    + [*range(40, 44), *range(56, 61), *range(64, 76)],
    "voice": [52, 53, 54],
    "texture": [119, 121, 122, 123, 125, 126],
}
# The keys that an instrument is played over, where that is not the middle of the keyboard.
COMPASS = {
    **dict.fromkeys(range(32, 40), (26, 52)),
    **dict.fromkeys([0, 1, 2, 3, 19, 46], (26, 100)),
    **dict.fromkeys([8, 9, 10, 13, 72, 78], (62, 102)),
    **dict.fromkeys([40, 68, 73, 74, 75, 79, 110], (55, 96)),
    **dict.fromkeys([42, 57, 60, 67, 70], (36, 74)),
    **dict.fromkeys([43, 58], (28, 60)),
    **dict.fromkeys([52, 53, 54, 56, 64, 71], (48, 84)),
}
# A row of features, and a number for the source that the whole group has; -1 if there is no other group of it.
Example = tuple[Array, int]


def drum(chance: Chance, recordings: Recordings, kind: str) -> Array:
    """One hit, recorded or synthesised, then tuned, layered and shaped."""
    sound = normalised(SYNTHESISERS[kind](chance)) if chance.random() < 0.25 else recordings.hit(chance, kind)
    if kind != "percussion" and chance.random() < 0.2:
        layer, sound = recordings.hit(chance, kind), sound.copy()
        add(sound, chance.uniform(0.2, 1) * layer)
    sound = transposed(sound, float(np.clip(chance.normal(0, 1.3 if kind == "kick" else 1.8), -4, 4)))
    if kind not in ("open_hat", "cymbal") and chance.random() < 0.25:
        sound = sound * np.exp(-np.arange(len(sound), dtype=np.float32) / RATE / between(chance, 0.12, 0.6))
    if chance.random() < 0.2:
        sound = np.tanh(between(chance, 1, 5) * normalised(sound))
    return effects.compressed(chance, sound) if chance.random() < 0.2 else sound


def excerpt(chance: Chance, sound: Array, anywhere: bool) -> Array:
    """The features of a piece such as cutting leaves."""
    length, whole = int(between(chance, 110, 900)), len(sound) * 1000 // RATE
    start = int(chance.uniform(0, 0.6) * max(whole - length, 0)) if anywhere else 0
    return engine.kind_features(sound[: (start + length + 100) * RATE // 1000], [(start, min(start + length, whole))])


def in_a_loop(chance: Chance, recordings: Recordings, kind: str, sound: Array) -> Array:
    """The features of a hit that others ring through, and that the next one cuts off."""
    lead, length = 200, int(between(chance, 220 if kind in ("open_hat", "cymbal") else 90, 600))
    mix, strength = np.zeros((lead + length + 60) * RATE // 1000, np.float32), level(sound[:1600])
    add(mix, sound, (lead + 3) * RATE // 1000)
    hat, earlier = (
        recordings.hit(chance, one_of(chance, kinds)) for kinds in (["closed_hat", "closed_hat", "cymbal"], DRUMS)
    )
    if kind in ("kick", "snare", "tom", "clap") and chance.random() < 0.6:
        add(mix, hat * strength / level(hat[:1600]) * gain(chance.uniform(-24, -8)), (lead + 3) * RATE // 1000)
    beds = [earlier[1600:]]
    if chance.random() < 0.4:
        beds.append(Instrument.random(chance, "sustained").note(chance, chance.uniform(30, 70), 0.9))
    for bed in (bed for bed in beds if len(bed) > 6400):
        add(mix, bed * strength / max(level(bed[6400:9600]), 0.02) * gain(chance.uniform(-32, -10)))
    return engine.kind_features(0.7 * normalised(mix), [(lead, lead + length)])


def drums(chance: Chance, recordings: Recordings, kind: str) -> Iterator[Example]:
    """Two drums, each recorded in two ways."""
    for _ in range(GROUP // 2):
        source = drum(chance, recordings, kind)
        for _ in range(2):
            sound = Channel.random(chance, chance.uniform(0, 4), 0.45, 1.0, -6).record(source)
            if chance.random() < 0.17:
                yield in_a_loop(chance, recordings, kind, sound), -1
                continue
            seconds = max(effects.falls_within(sound, chance.uniform(28, 70)), 0.05)
            yield engine.kind_features(effects.cut_short(chance, sound, min(seconds, between(chance, 1.5, 9)))), -1


def notes(chance: Chance, recordings: Recordings, kind: str) -> Iterator[Example]:
    """One instrument in one room, across its compass."""
    font, program = int(chance.integers(len(FONTS))), one_of(chance, PROGRAMS[kind])
    synthetic = Instrument.random(chance, kind) if chance.random() < (0.6 if kind == "voice" else 0.35) else None
    low, high = COMPASS.get(program, (40, 86))
    channel, seconds = Channel.random(chance, chance.uniform(0, 3.5), 0.6, 1.8, 0), between(chance, 0.7, 4.5)
    style, force, shift = chance.random(), chance.uniform(50, 115), chance.uniform(-2, 2)
    seconds = min(seconds, 1.2) if style > 0.72 else seconds
    for _ in range(GROUP):
        key, length = int(chance.integers(low, high + 1)), seconds * chance.uniform(0.7, 1.4)
        keys = [key, key + one_of(chance, [3, 4, 5]), key + 7] if style < 0.1 and kind != "bass" else [key]
        if synthetic:
            sound = synthetic.note(chance, key + shift, length)
            for other in keys[1:]:
                add(sound, synthetic.note(chance, other + shift, length))
        else:
            chord = [(0.0, length, own, int(np.clip(chance.normal(force, 12), 30, 127))) for own in keys]
            sound = transposed(trimmed(recordings.font(font).play(program, chord, length + 0.4)), shift)
        if level(sound) < 1e-7:
            return
        sound = channel.record(convolved(sound, effects.equaliser(chance, 1.5, limits_band=False)))
        if style > 0.72:
            row = excerpt(chance, sound, anywhere=kind in ("sustained", "voice") and chance.random() < 0.6)
        else:
            row = engine.kind_features(effects.cut_short(chance, sound, length + chance.uniform(0, 0.6)))
        yield row, -1 if synthetic else program


def speech(chance: Chance, recordings: Recordings) -> Iterator[Example]:
    speaker, shift = one_of(chance, speakers(recordings.folder)), chance.uniform(-3, 4)
    channel = Channel.random(chance, chance.uniform(0, 4), 0.5, 0.8, -4)
    for _ in range(GROUP):
        length = int(one_of(chance, [between(chance, 0.12, 0.4), between(chance, 0.15, 2)]) * RATE)
        pieces = (speaker[start : start + length] for start in chance.integers(0, len(speaker) - length, 3))
        sound = transposed(max(pieces, key=level), shift)
        yield engine.kind_features(channel.record(sound)[: len(sound)]), -1


def textures(chance: Chance, recordings: Recordings) -> Iterator[Example]:
    if chance.random() < 0.25:
        note = (0.0, 3.0, int(chance.integers(48, 72)), 100)
        source = recordings.font(int(chance.integers(len(FONTS)))).play(one_of(chance, PROGRAMS["texture"]), [note], 3)
    else:
        source = texture(chance)
    for _ in range(GROUP):
        sound = Channel.random(chance, 2, 0.4, 1.5, 0).record(source)
        yield excerpt(chance, sound, anywhere=True) if chance.random() < 0.6 else engine.kind_features(sound), -1


def shard(recordings: Recordings, number: int) -> dict[str, Array]:
    """Features by group and example, with each group's kind and source."""
    chance = np.random.default_rng([1, number])
    wanted = (
        2 * KINDS
        + ["kick", "snare", "tom", "closed_hat", "open_hat", "cymbal", "voice"]
        + 4 * ["plucked"]
        + 7 * ["sustained"]
    )
    features, kinds, sources = [], [], []
    for kind in 8 * wanted:
        if kind in DRUMS:
            group = list(drums(chance, recordings, kind))
        elif kind == "texture":
            group = list(textures(chance, recordings))
        elif kind == "voice" and chance.random() < 0.55:
            group = list(speech(chance, recordings))
        else:
            group = list(notes(chance, recordings, kind))
        if len(group) == GROUP:
            features.append(np.concatenate([row for row, _ in group]))
            kinds.append(KINDS.index(kind))
            sources.append(group[0][1])
    return {"features": np.array(features), "kinds": np.array(kinds), "sources": np.array(sources)}
