"""Prints the share of a core that FluidSynth takes for 64 held stereo notes of a folder of 16-bit WAV files.

The work is that of tests/src/bin/voices.rs: 48 kHz, from an octave down to an octave up, for 16 seconds. FluidSynth
has its best interpolation and no effects. Python only writes the SoundFont and calls the library.
"""

import ctypes
import ctypes.util
import struct
import sys
import tempfile
import time
import wave
from array import array
from pathlib import Path

RATE, NOTES, FIRST_KEY = 48_000, 64, 36
STRETCH, STRETCHES, ROUNDS = 1024, 750, 3
SEVENTH_ORDER = 7
# SoundFont generators.
PAN, INSTRUMENT, KEY_RANGE, COARSE_TUNE, FINE_TUNE, SAMPLE, LOOP_MODE, ROOT_KEY = 17, 41, 43, 51, 52, 53, 54, 58


def chunk(name: bytes, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return name + struct.pack("<I", len(body)) + body


def samples(files: list[Path]) -> tuple[bytes, list[bytes]]:
    """The sound, and a header for each channel of each file, looped over its second half."""
    sound, headers = array("h"), []
    for file in files:
        with wave.open(str(file)) as recording:
            rate, frames = recording.getframerate(), array("h", recording.readframes(recording.getnframes()))
        for channel in range(2):
            start, end = len(sound), len(sound) + len(frames) // 2
            sound += frames[channel::2] + array("h", [0] * 46)
            headers.append(
                struct.pack("<20s5IBbHH", b"take", start, end, (start + end) // 2, end - 8, rate, 60, 0, 0, 1)
            )
    return sound.tobytes(), headers


def zone(note: int, sample: int) -> list[bytes]:
    key, cents = FIRST_KEY + note, round(2400 * (note + 0.5) / NOTES - 1200)
    generators = [
        (KEY_RANGE, key * 257),
        (ROOT_KEY, key),
        (COARSE_TUNE, cents // 100),
        (FINE_TUNE, cents % 100),
        (PAN, 500 if sample % 2 else -500),
        (LOOP_MODE, 1),
        (SAMPLE, sample),
    ]
    return [struct.pack("<Hh", *generator) for generator in generators]


def sound_font(files: list[Path]) -> bytes:
    sound, headers = samples(files)
    zones = [zone(note, 2 * (note % len(files)) + channel) for note in range(NOTES) for channel in range(2)]
    tables = [
        chunk(b"phdr", *(struct.pack("<20s3H3I", b"preset", 0, 0, bag, 0, 0, 0) for bag in range(2))),
        chunk(b"pbag", struct.pack("<4H", 0, 0, 1, 0)),
        chunk(b"pmod", bytes(10)),
        chunk(b"pgen", struct.pack("<4H", INSTRUMENT, 0, 0, 0)),
        chunk(b"inst", struct.pack("<20sH20sH", b"instrument", 0, b"end", len(zones))),
        chunk(b"ibag", *(struct.pack("<2H", index * len(zones[0]), 0) for index in range(len(zones) + 1))),
        chunk(b"imod", bytes(10)),
        chunk(b"igen", *(generator for generators in zones for generator in generators), bytes(4)),
        chunk(b"shdr", *headers, bytes(46)),
    ]
    info = chunk(b"LIST", b"INFO", chunk(b"ifil", struct.pack("<2H", 2, 1)), chunk(b"INAM", b"bench\0"))
    return chunk(
        b"RIFF", b"sfbk", info, chunk(b"LIST", b"sdta", chunk(b"smpl", sound)), chunk(b"LIST", b"pdta", *tables)
    )


def play(fluid: ctypes.CDLL, font: Path) -> list[float]:
    """The time that each stretch took."""
    fluid.new_fluid_settings.restype = fluid.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(fluid.new_fluid_settings())
    fluid.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
    for effect in (b"synth.reverb.active", b"synth.chorus.active"):
        fluid.fluid_settings_setint(settings, effect, 0)
    synth = ctypes.c_void_p(fluid.new_fluid_synth(settings))
    fluid.fluid_synth_sfload(synth, bytes(font), 1)
    fluid.fluid_synth_set_interp_method(synth, -1, SEVENTH_ORDER)
    for note in range(NOTES):
        fluid.fluid_synth_noteon(synth, 0, FIRST_KEY + note, 127)
    out, times = (ctypes.c_float * (2 * STRETCH))(), []
    for _ in range(STRETCHES):
        began = time.perf_counter()
        fluid.fluid_synth_write_float(synth, STRETCH, out, 0, 2, out, 1, 2)
        times.append(time.perf_counter() - began)
    if fluid.fluid_synth_get_active_voice_count(synth) != 2 * NOTES or not any(out):
        sys.exit("FluidSynth did not sound every note to the end")
    fluid.delete_fluid_synth(synth)
    fluid.delete_fluid_settings(settings)
    return times


if __name__ == "__main__":
    library = ctypes.CDLL(ctypes.util.find_library("fluidsynth") or sys.exit("FluidSynth's library is not installed"))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "bench.sf2"
        path.write_bytes(sound_font(sorted(Path(sys.argv[1]).glob("*.wav"))))
        rounds = [play(library, path) for _ in range(ROUNDS)]
    print("figure percent", 100 * sum(map(min, zip(*rounds))) * RATE / (STRETCH * STRETCHES))
