"""An exported SFZ instrument in sfizz, another player, beside Bowerbird's own render of the same notes."""

import subprocess
from pathlib import Path

import mido
import numpy as np
import pysfizz
from common import COMMAND, DATA, HostTest, Sound, level
from scipy.signal import correlate

# That of the recordings, so that neither player resamples what is compared.
RATE = 44_100
HELD = 0.5
APART = 12.0
LEAD = (60, 100)
# sfizz plays one frame twice at the end of its first block, so waveforms are compared after that.
FIRST_BLOCK = 1100


def likeness(first: Sound, second: Sound) -> float:
    """The best normalised correlation, within a few milliseconds."""
    middle = first.shape[1] - 1
    products = correlate(first[0], second[0], method="fft")[middle - 200 : middle + 200]
    return float(products.max() / np.sqrt(np.sum(first[0] ** 2) * np.sum(second[0] ** 2)))


class Sfizz(HostTest):
    def played_by_bowerbird(self, setup: list[str | Path], note: tuple[int, int]) -> Sound:
        """After middle C, whose instrument an export keeps to."""
        song = mido.MidiFile(ticks_per_beat=500)
        track = song.add_track()
        for (key, velocity), rest in ((LEAD, 0.0), (note, APART - HELD)):
            track.append(mido.Message("note_on", note=key, velocity=velocity, time=int(1000 * rest)))
            track.append(mido.Message("note_off", note=key, time=int(1000 * HELD)))
        song.save(self.folder / "note.mid")
        sound = self.command_render(*setup, "--midi", self.folder / "note.mid", "--rate", str(RATE), "--seconds", "13")
        return sound[:, int(APART * RATE) :]

    def compare(self, setup: list[str | Path], notes: list[tuple[int, int]], seconds: float) -> None:
        path = self.folder / "instrument.sfz"
        subprocess.run([COMMAND, "export", *setup, "-o", path], check=True)
        frames, louder = int(seconds * RATE), []
        for note in notes:
            with self.subTest(note):
                player = pysfizz.Synth(RATE)
                self.assertTrue(player.load_sfz_file(path))
                theirs = player.render_note(*note, HELD, 1.0)[:, :frames]
                ours = self.played_by_bowerbird(setup, note)[:, :frames]
                self.assertGreater(likeness(ours[:, FIRST_BLOCK:], theirs[:, FIRST_BLOCK:]), 0.95)
                louder.append(level(ours) - level(theirs))
        # Players differ in their own gain, but not from key to key.
        self.assertLess(np.ptp(louder), 1.5)

    def test_a_kit_with_a_pin_has_the_same_drums_at_the_same_levels(self) -> None:
        setup: list[str | Path] = ["--corpus", DATA / "sample-pack", "--set", "drum_kit=on"]
        notes = [(36, 127), (36, 30), (38, 100), (42, 64), (46, 100), (49, 100), (40, 100)]
        self.compare([*setup, "--pin", "40=elec_bell,tune=3,reverse"], notes, 0.45)

    def test_tuned_keys_have_the_same_notes(self) -> None:
        # How a held note goes on after its own recording is left to chance.
        self.compare(["--corpus", DATA / "notes"], [(43, 100), (55, 40), (64, 100), (79, 127)], 0.12)
