"""What the tests in outside hosts share. They run on what `cargo xtask bundle` has built."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Sound = NDArray[np.float32]
"""Channels by frames."""

TARGET = Path(__file__).resolve().parents[2] / "target"
VST3 = Path(os.environ.get("BOWERBIRD_BUNDLES", TARGET / "bundled")) / "Bowerbird.vst3"
COMMAND = Path(os.environ.get("BOWERBIRD_COMMAND", TARGET / "release" / "bowerbird"))
DATA = Path(os.environ["BOWERBIRD_DATA"])
PIANO = DATA / "midi" / "Schubert_D783_no15_p04.mid"
RATE = 48_000

_home = tempfile.TemporaryDirectory()
os.environ["BOWERBIRD_CACHE"] = os.environ["BOWERBIRD_CONFIG"] = _home.name


def level(sound: Sound) -> float:
    """RMS in dB."""
    return float(10 * np.log10(np.mean(np.square(sound, dtype=np.float64)) + 1e-30))


def first_sound(sound: Sound) -> int:
    return int(np.flatnonzero(sound[0])[0])


def read(path: Path) -> Sound:
    return np.asarray(soundfile.read(path, dtype="float32")[0].T)


class HostTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def preset(self, *setup: str | Path, name: str = "preset") -> Path:
        path = self.folder / f"{name}.vstpreset"
        subprocess.run([COMMAND, "preset", *setup, "-o", path], check=True)
        return path

    def command_render(self, *options: str | Path) -> Sound:
        subprocess.run([COMMAND, "render", *options, "-o", self.folder / "render.wav"], check=True)
        return read(self.folder / "render.wav")

    def assert_same(self, first: Sound, second: Sound) -> None:
        self.assertGreater(level(first), -60, "it is silent")
        np.testing.assert_array_equal(first, second)
