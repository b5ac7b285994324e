"""Prints the processor time that Essentia's C++ streaming network takes to describe a folder of WAV files.

It finds level, pitch, MFCC, centroid, flatness and high-frequency content: less than Bowerbird does, and it cuts
no units. Python only builds the network.
"""

import sys
import time
from pathlib import Path

import essentia
from essentia import streaming

FRAME, HOP = 2048, 512


def describe(path: Path) -> None:
    results = essentia.Pool()
    audio = streaming.MonoLoader(filename=str(path))
    cutter = streaming.FrameCutter(frameSize=FRAME, hopSize=HOP)
    hann, magnitudes = streaming.Windowing(type="hann"), streaming.Spectrum()
    audio.audio >> cutter.signal
    cutter.frame >> hann.frame >> magnitudes.frame
    spectral = [
        streaming.PitchYinFFT(),
        streaming.MFCC(inputSize=FRAME // 2 + 1),
        streaming.Centroid(),
        streaming.Flatness(),
        streaming.HFC(),
    ]
    fed = [(cutter.frame, streaming.RMS())] + [(magnitudes.spectrum, algorithm) for algorithm in spectral]
    for source, algorithm in fed:
        source >> getattr(algorithm, algorithm.inputNames()[0])
        for name in algorithm.outputNames():
            getattr(algorithm, name) >> (results, f"{algorithm.name()}.{name}")
    essentia.run(audio)


if __name__ == "__main__":
    essentia.log.infoActive = False
    began = time.process_time()
    for file in sorted(Path(sys.argv[1]).glob("*.wav")):
        describe(file)
    print("figure processor_seconds", time.process_time() - began)
