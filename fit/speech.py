"""Speech, from two Piper voices and from eSpeak NG."""

import io
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from .sound import RATE, Array, normalised, read

TEXT = """A bowerbird collects found things, and lays them out by colour. Who would have thought of such a way to woo?
Oh no, not now! Yes, I hear you, but the old wooden boat was gone before the sun rose over the harbour.
Five shy zebras jumped through the garden gate, while my brother measured each of them with a piece of string.
How are you? Come on, let's go! One, two, three, four. Please bring me a warm loaf, some cheese and a jar of honey.
They all knew the road home, although it rained for a whole year and the river ran wild among the hills."""
PIPER = ["ljspeech", "john"]
ESPEAK = ["en+m3", "en-us+f2", "de+m1", "fr+f4", "it+m7", "es+f3"]


@cache
def speakers(folder: Path) -> list[Array]:
    from piper import PiperVoice, SynthesisConfig

    sounds = []
    for name in PIPER:
        voice = PiperVoice.load(folder / f"piper-voices/en/en_US/{name}/medium/en_US-{name}-medium.onnx")
        # With no noise it says the same every time.
        chunks = voice.synthesize(TEXT, SynthesisConfig(noise_scale=0, noise_w_scale=0))
        sound = np.concatenate([chunk.audio_float_array for chunk in chunks])
        sounds += 4 * [normalised(soxr.resample(sound, voice.config.sample_rate, RATE))]
    for name in ESPEAK:
        wav = subprocess.run(["espeak-ng", "-v", name, "--stdout", TEXT], capture_output=True, check=True).stdout
        sound, rate = soundfile.read(io.BytesIO(wav), dtype="float32")
        sounds.append(normalised(soxr.resample(sound, rate, RATE)))
    calls = sorted(folder.glob("stargate-sample-pack/*/microlag/One-Shots/Vocals/*"))
    return sounds + 3 * [np.concatenate([read(path) for path in calls])]
