"""Plays SoundFonts through FluidSynth's library."""

import ctypes
from ctypes import c_char_p, c_double, c_int, c_void_p
from functools import cache
from pathlib import Path

import numpy as np

from .sound import RATE, Array

DRUM_BANK = 128
# Start and length in seconds, key and velocity.
Note = tuple[float, float, int, int]


class SoundFont:
    def __init__(self, path: Path) -> None:
        self.library = library = ctypes.CDLL("libfluidsynth.so.3")
        library.new_fluid_settings.restype = library.new_fluid_synth.restype = c_void_p
        library.fluid_set_log_function(2, None, None)
        settings = c_void_p(library.new_fluid_settings())
        library.fluid_settings_setnum(settings, b"synth.sample-rate", c_double(RATE))
        for name in b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory":
            library.fluid_settings_setint(settings, name, 0)
        self.synth = c_void_p(library.new_fluid_synth(settings))
        self.font = library.fluid_synth_sfload(self.synth, c_char_p(bytes(path)), 1)
        if self.font < 0:
            raise FileNotFoundError(f"{path} is missing, or is no SoundFont")

    def advance(self, count: int) -> Array:
        stereo = np.zeros((2, count), np.float32)
        left, right = (c_void_p(channel.ctypes.data) for channel in stereo)
        self.library.fluid_synth_write_float(self.synth, c_int(count), left, 0, 1, right, 0, 1)
        return np.asarray(stereo[0] + stereo[1])

    def play(self, program: int, notes: list[Note], seconds: float, bank: int = 0) -> Array:
        library, synth, block = self.library, self.synth, 64
        library.fluid_synth_all_sounds_off(synth, -1)
        self.advance(4 * block)
        library.fluid_synth_program_select(synth, 0, self.font, bank, program)
        events = [(start, velocity, key) for start, _, key, velocity in notes]
        events += [(start + length, 0, key) for start, length, key, _ in notes]
        pieces, done = [], 0
        for time, velocity, key in [*sorted(event for event in events if event[0] < seconds), (seconds, 0, 0)]:
            due = int(time * RATE) // block * block
            pieces.append(self.advance(due - done))
            done = due
            library.fluid_synth_noteon(synth, 0, int(key), int(velocity))
        return np.concatenate(pieces)


@cache
def soundfont(path: Path) -> SoundFont:
    return SoundFont(path)
