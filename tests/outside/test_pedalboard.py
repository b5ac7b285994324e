"""The VST3 in Pedalboard, which says "offline" and has no transport."""

import numpy as np
import pedalboard
from common import DATA, RATE, VST3, HostTest, Sound, first_sound, level


class Plugin(pedalboard.VST3Plugin):
    def __set_initial_parameter_values__(self, parameter_values: object = None) -> None:
        """Left out, since it reads a thousand values of each of the 2,080 hidden controller parameters."""

    def play(self) -> Sound:
        on, off = (bytes([0x90, 60, 100]), 0.25), (bytes([0x80, 60, 0]), 0.75)
        return np.asarray(self.process([on, off], duration=1.0, sample_rate=RATE))


class Pedalboard(HostTest):
    def test_a_preset_sets_the_corpus_and_the_parameters(self) -> None:
        plugin = Plugin(str(VST3))
        factory = plugin.play()
        plugin.load_preset(str(self.preset("--corpus", DATA / "notes")))
        loud = plugin.play()
        self.assertFalse(np.array_equal(factory, loud))
        self.assertIn(first_sound(loud) - RATE // 4, (0, 1))
        self.assert_same(loud, plugin.play())
        plugin.load_preset(str(self.preset("--corpus", DATA / "notes", "--set", "gain=-20")))
        self.assertAlmostEqual(level(plugin.play()), level(loud) - 20, delta=0.01)
