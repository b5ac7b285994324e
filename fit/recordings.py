"""The recordings that the models are fitted to, and the kind of each. docs/models.md credits them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from .sound import Array, Chance, normalised, one_of, read, trimmed
from .soundfont import DRUM_BANK, SoundFont, soundfont

# In the order of `Kind` in the engine.
DRUMS = ["kick", "snare", "clap", "rim", "closed_hat", "open_hat", "tom", "cymbal", "percussion"]
KINDS = [*DRUMS, "bass", "plucked", "sustained", "voice", "texture"]

FONTS = ["sf2/FluidR3_GM.sf2", "sf2/MuseScore_General_Full.sf2"]
FONT_KITS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 17, 18, 24, 25, 32, 33, 34, 36]
GENERAL_MIDI = {
    "kick": [35, 36],
    "snare": [38, 40],
    "clap": [39],
    "rim": [37],
    "closed_hat": [42, 44],
    "open_hat": [46],
    "tom": [41, 43, 45, 47, 48, 50],
    "cymbal": [49, 51, 52, 53, 55, 57, 59],
    "percussion": [54, 56, 58, *range(60, 71), *range(73, 82)],
}

# Each is one maker's drums. A large set counts for little more than a small one.
SETS = [
    *(f"MckSamplePacks/{machine}/*/*" for machine in ("DR5", "RX5", "TR8", "RD6")),
    *(f"drum-machines/{maker}*/*" for maker in ("Casio", "LM-2", "MFB", "Micro", "Roland", "Sequential", "Yamaha")),
    *(f"sampled/DM/{machine}/samples/*" for machine in ("CR-78", "MRK-2", "TR-505")),
    "sampled/DRUMS/pearl-master-studio/samples/*",
    *(f"stargate-sample-pack/*/{maker}/drums/**/*" for maker in ("freesound", "fugue-state-audio")),
    *(f"stargate-sample-pack/*/{maker}/*/*" for maker in ("karoryfer", "stargate", "microlag/One-Shots")),
    "stargate-sample-pack/*/sgossner/VCSL/*/*/*",
    "sounds-tr808-fischer/*/*",
    "uzu-drumkit/*/*",
    "free-drum-samples/drum-samples/*/*/*",
    "synthesizer-percussion/samples/*",
    "body_percussion/Samples/body/handclap*",
    "karoryfer.gogodze-phu-vol-ii/Samples/[fors]*_mic/*rr1*",
    "DrumGizmo.MuldjordKit/*/*/Samples/*/*-[AO][mH]*L.flac",
    "DrumGizmo.MuldjordKit/*/*/Samples/*/*",
]

# The first pattern that a file's name fits decides, and failing that its folder's. None leaves out what is unclear.
PATTERNS = [
    (None, r"reverse|roll|swish|brush$|mallet|gong|rest|snap|timpani|roto|whistle|hitns|_rim_shot_[12]|rimshot-|-sub-"),
    (
        None,
        r"^hihat\d|^hat-\d|hihat-(metal|accent)|^hihat$|shorthi|^h[hl]_vl|^ss_vl|^se_vl|high-rimshot|bass drum 1|bdrumnew",
    ),
    ("rim", r"side_?stick|^stick-|^rim$|-rim$|_rim$|^rs8?$|\d_rim_shot(_short)?$|^(dt_|x0xproc\d-)?rimshot$|808a-rim"),
    ("snare", r"snare|^sd8?$|-sd$|^sc_vl|shortsn"),
    ("kick", r"kick|bass_drum|^bd8?$|kdrum|^ks_vl"),
    ("clap", r"clap|^cp8?$"),
    (
        "percussion",
        r"conga|bongo|cowb|tamb|clave|shaker|cabasa|maraca|agogo|guiro|timbal|block|triangle|castanet|cuica",
    ),
    ("percussion", r"darbuka|pandiero|quijada|vibra|sleigh|anvil|^(cb|cl|hc|lc|mc|ma)8$|^(cb|sh|tb)$"),
    ("open_hat", r"open.?h|hat.?open|hat_.*open|hhopen|ohihat|^oh8?$|-oh$|^ho_vl|^open$"),
    ("closed_hat", r"closed|clsd|close$|pedal|tight$|chihat|hithat|^ch8$|^hh$|-ch$|^h[cft]_vl|^hi-hats$"),
    ("tom", r"(?<!s)tom|^[hlm]t8?$|^t[hlm]_vl"),
    ("cymbal", r"cymbal|crash|ride|splash|china|^cy8$|^cr$|^rd$"),
]


def kind_of(path: Path) -> str | None:
    # The Muldjord kit names the drum and then the microphone.
    names = [path.parent.name] if "MuldjordKit" in path.parts else [path.stem, path.parent.name]
    if path.parent.name in ("FX", "MISC", "Vocals", "fx"):
        return None
    for name in names:
        for kind, pattern in PATTERNS:
            if re.search(pattern, name.lower()):
                return kind
    return None


def is_usable(path: Path, pattern: str) -> bool:
    """Of a kit's many microphones, those that a mix would take this drum from."""
    if pattern.endswith("*/*/Samples/*/*"):
        _, drum, microphone = path.stem.split("-")
        return microphone != "Snare_bottom" and microphone[:4] == drum[:4] and (drum[:3] != "Tom" or microphone == drum)
    return path.suffix.lower() in (".wav", ".flac", ".ogg")


@cache
def recorded_hit(path: Path) -> Array:
    return read(path)


@dataclass(frozen=True)
class Recordings:
    folder: Path

    def font(self, index: int) -> SoundFont:
        return soundfont(self.folder / FONTS[index])

    @cached_property
    def sets(self) -> dict[str, list[list[Path]]]:
        """For each kind, each set's files."""
        found = defaultdict(list)
        for pattern in SETS:
            paths = [path for path in sorted(self.folder.glob(pattern)) if is_usable(path, pattern)]
            if not paths:
                raise FileNotFoundError(f"{self.folder} has no {pattern}: docs/models.md lists what it must hold")
            for kind in DRUMS:
                if own := [path for path in paths if kind_of(path) == kind]:
                    found[kind].append(own)
        return found

    def hit(self, chance: Chance, kind: str) -> Array:
        if chance.random() < (0.06 if kind in ("clap", "rim", "open_hat") else 0.17):
            note = (0.0, 4.0, one_of(chance, GENERAL_MIDI[kind]), int(chance.integers(50, 128)))
            font = self.font(int(chance.integers(len(FONTS))))
            return normalised(trimmed(font.play(one_of(chance, FONT_KITS), [note], 5, DRUM_BANK)))
        sets = self.sets[kind]
        weights = np.sqrt([min(len(paths), 16) for paths in sets])
        return recorded_hit(one_of(chance, sets[chance.choice(len(sets), p=weights / weights.sum())]))
