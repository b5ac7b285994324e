"""Music with exact labels: scores played on many kits and instruments, in rooms and in mixes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import effects, scores
from .effects import Channel
from .kind_examples import COMPASS, PROGRAMS
from .recordings import FONT_KITS, FONTS, Recordings
from .scores import SECONDS
from .sound import RATE, Array, Chance, add, between, gain, level, normalised, one_of, transposed, wander
from .soundfont import DRUM_BANK, Note
from .speech import speakers
from .synth_notes import Instrument, texture

# The keys of the drum performances, each with its kind and its usual level in dB.
PIECES = {
    **dict.fromkeys([36], ("kick", 0)),
    **dict.fromkeys([38, 40], ("snare", 0)),
    **dict.fromkeys([37], ("rim", -6)),
    **dict.fromkeys([22, 42, 44], ("closed_hat", -12)),
    **dict.fromkeys([26, 46], ("open_hat", -11)),
    **dict.fromkeys([43, 45, 47, 48, 50, 58], ("tom", -2)),
    **dict.fromkeys([51, 53, 59], ("cymbal", -13)),
    **dict.fromkeys([49, 52, 55, 57], ("cymbal", -6)),
}
AS_GENERAL_MIDI = {22: 42, 26: 46, 58: 43}
SOLOISTS = [*range(40, 44), *range(56, 61), *range(64, 76), 21, 22, 53, 110]
SECTIONS = [*SOLOISTS, 19, 48, 48, 49, 52, 52, 61]


@dataclass
class Take:
    sound: Array
    starts: list[float]


@dataclass
class Players:
    chance: Chance
    recordings: Recordings
    drum_files: list[Path]
    piano_files: list[Path]

    def kit(self, notes: list[Note]) -> Take:
        chance, notes = self.chance, [note for note in notes if note[2] in PIECES]
        if chance.random() < 0.25:
            played = [(start, 0.02, AS_GENERAL_MIDI.get(key, key), max(force, 30)) for start, _, key, force in notes]
            font = self.recordings.font(int(chance.integers(len(FONTS))))
            return Take(font.play(one_of(chance, FONT_KITS), played, SECONDS, DRUM_BANK), [note[0] for note in notes])
        mix, strokes, curve = np.zeros(SECONDS * RATE, np.float32), {}, chance.uniform(1, 1.8)
        for key in sorted({note[2] for note in notes}):
            hit = self.recordings.hit(chance, PIECES[key][0]) * gain(PIECES[key][1] + chance.normal(0, 3.5))
            strokes[key] = [transposed(hit, chance.normal(0, 0.15)) for _ in range(3)]
            if PIECES[key][0] in ("closed_hat", "open_hat", "cymbal") and chance.random() < 0.4:
                strokes[key] = [effects.rattled(chance, stroke) for stroke in strokes[key]]
        hats = [note[0] for note in notes if PIECES[note[2]][0].endswith("hat")]
        for start, _, key, velocity in notes:
            stroke = one_of(chance, strokes[key])
            if PIECES[key][0] == "open_hat" and (later := [time for time in hats if time > start + 0.03]):
                stroke = stroke[: int((later[0] - start + 0.03) * RATE)]
            stroke = stroke * np.minimum(np.arange(len(stroke), 0, -1, dtype=np.float32) / 800, 1)
            add(mix, stroke * (velocity / 127) ** curve, int(start * RATE))
        return Take(mix, [note[0] for note in notes])

    def instrument(self, notes: list[Note], program: int, synthetic: float) -> Take:
        chance = self.chance
        if chance.random() > synthetic:
            sound = self.recordings.font(int(chance.integers(len(FONTS)))).play(program, notes, SECONDS)
        else:
            kind = next((kind for kind in ("bass", "plucked", "voice") if program in PROGRAMS[kind]), "sustained")
            instrument, sound = Instrument.random(chance, kind), np.zeros(SECONDS * RATE, np.float32)
            slurs = kind in ("voice", "sustained") and chance.random() < 0.5
            instrument.attack = min(instrument.attack, 0.1)
            for before, (start, length, key, velocity) in zip([notes[0], *notes], notes):
                slide = np.clip(before[2] - key, -3, 3) * (slurs and before[0] + before[1] > start - 0.02)
                note = instrument.note(chance, key + chance.normal(0, 0.07), length, float(slide))
                add(sound, note * (velocity / 127) ** 1.5, int(start * RATE))
        if program not in PROGRAMS["plucked"]:
            # A player's breath or bow is never even.
            flutter = 0.15 * wander(chance, len(sound), 3) + between(chance, 0.005, 0.08) * wander(
                chance, len(sound), 25
            )
            sound = sound * np.exp(flutter)
        return Take(sound, [note[0] for note in notes])

    def centre(self, program: int) -> int:
        low, high = COMPASS.get(program, (44, 84))
        return int(self.chance.integers(low + 8, high - 10))

    def drums(self) -> Take:
        is_played = self.chance.random() < 0.55
        beat = between(self.chance, 0.34, 0.8)
        return self.kit(scores.passage(self.chance, self.drum_files) if is_played else scores.groove(self.chance, beat))

    def piano(self) -> Take:
        chance = self.chance
        program = one_of(
            chance, one_of(chance, [[0, 1], PROGRAMS["plucked"], PROGRAMS["plucked"], [16, 19, 21, 61, 48]])
        )
        pedal = one_of(chance, [0, 0.2, 0.6]) * (program in PROGRAMS["plucked"])
        notes = scores.passage(chance, self.piano_files)
        return self.instrument(
            [(start, length + pedal, key, force + 10) for start, length, key, force in notes], program, 0
        )

    def solo(self) -> Take:
        chance = self.chance
        program = one_of(
            chance, one_of(chance, [SOLOISTS, SOLOISTS, SOLOISTS, [52, 53], PROGRAMS["plucked"], PROGRAMS["bass"]])
        )
        spans = scores.rhythm(chance, between(chance, 0.25, 0.9), [0.5, 0.5, 1, 1, 1, 2, 3], 0.1)
        return self.instrument(scores.line(chance, spans, self.centre(program), 0.005), program, 0.45)

    def ensemble(self) -> Take:
        """Sustained parts that move together, though never quite."""
        chance = self.chance
        spans, takes = scores.rhythm(chance, between(chance, 0.4, 1.1), [0.5, 1, 1, 2, 2, 4], 0.05), []
        for part, centre in enumerate([67, 43, 60, 55, 72][: chance.integers(2, 6)]):
            program = one_of(chance, [own for own in SECTIONS if COMPASS.get(own, (40, 90))[0] < centre - 6])
            takes.append(self.instrument(scores.line(chance, spans, centre, 0.009, 0.25 * (part > 0)), program, 0.4))
        moved = [start for start, _ in spans if any(abs(start - own) < 0.04 for take in takes for own in take.starts)]
        return Take(self.mixed(takes, 2).sound, moved)

    def band(self, has_drums: bool) -> Take:
        chance, beat = self.chance, between(self.chance, 0.36, 0.8)
        bass = scores.line(chance, scores.rhythm(chance, beat, [0.5, 0.5, 1, 1, 2], 0.15), 38, 0.005)
        program = one_of(chance, [0, 4, 16, 18, 24, 25, 26, 27, 29, 30, 48, 50, 61, 89, 90])
        lengths = [2.0, 4] if program in (48, 50, 89) else one_of(chance, [[0.5, 1], [1.0, 2, 4], [0.5, 1.5, 2]])
        harmony = self.instrument(scores.chords(chance, scores.rhythm(chance, beat, lengths, 0.1), 48), program, 0)
        if chance.random() < 0.25:
            harmony.sound = np.tanh(between(chance, 3, 30) * normalised(harmony.sound))
        takes = [self.instrument(bass, one_of(chance, PROGRAMS["bass"]), 0.2), harmony]
        if chance.random() < 0.7:
            tune = scores.line(chance, scores.rhythm(chance, beat, [0.5, 1, 1, 2, 3], 0.3), 64, 0.008)
            takes.append(self.instrument(tune, one_of(chance, [53, 53, 52, 65, 56, 27, 40, 80]), 0.6))
        return self.mixed(takes + [self.kit(scores.groove(chance, beat)) for _ in range(has_drums)], 3)

    def strumming(self) -> Take:
        """Clipped or distorted chords, which rise and fall as drums do."""
        chance = self.chance
        spans = scores.rhythm(chance, between(chance, 0.3, 0.7), one_of(chance, [[0.25, 0.5], [0.5], [0.5, 1]]), 0.25)
        held = between(chance, 0.04, 0.25)
        chords = scores.chords(chance, spans, one_of(chance, [38, 48, 58]))
        notes = [(start, min(length, held), key, force) for start, length, key, force in chords]
        take = self.instrument(notes, one_of(chance, [4, 7, 16, 25, 26, 27, 28, 28, 29, 30]), 0)
        if chance.random() < 0.4:
            take.sound = np.tanh(between(chance, 3, 60) * normalised(take.sound))
        return take

    def speech(self) -> Array:
        chance, length = self.chance, SECONDS * RATE
        speaker = one_of(chance, speakers(self.recordings.folder))
        start = int(chance.integers(max(len(speaker) - length, 1)))
        sound = transposed(speaker[start : start + length], chance.uniform(-5, 3))
        return Channel.random(chance, chance.uniform(0, 4), 0.5, 0.8, -4).record(sound)

    def still(self) -> Take:
        """A texture or a long note, in which nothing begins."""
        chance = self.chance
        if chance.random() < 0.4:
            return Take(texture(chance, crackles=False), [0.0])
        keys = [int(key) for key in chance.integers(36, 84, chance.integers(1, 4))]
        return self.instrument([(0.1, 6.0, key, 90) for key in keys], one_of(chance, SECTIONS + [0, 25, 14, 29]), 0.4)

    def mixed(self, takes: list[Take], spread_db: float) -> Take:
        mix = np.zeros(SECONDS * RATE, np.float32)
        for take in takes:
            add(mix, take.sound / max(level(take.sound), 1e-6) * gain(self.chance.normal(0, spread_db)))
        return Take(mix, [start for take in takes for start in take.starts])

    def record(self, style: str) -> Take:
        chance = self.chance
        take: Take = self.band(style == "band") if style in ("band", "combo") else getattr(self, style)()
        channel = Channel.random(chance, chance.uniform(0, 4), 0.85, 1.0 if style in ("drums", "band") else 2.2, 3)
        sound = channel.record(take.sound)[: len(take.sound)]
        return Take(effects.compressed(chance, sound) if chance.random() < 0.3 else sound, sorted(take.starts))
