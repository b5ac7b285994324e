"""The VST3 in DawDreamer, which bounces as fast as it can while it says "real time"."""

from pathlib import Path

import dawdreamer
import numpy as np
import soundfile
from common import DATA, PIANO, RATE, VST3, HostTest, Sound, first_sound, level
from tuning import share_on_harmonics

SECONDS = 10.0
TUNE = [(60, 0.25), (67, 0.75), (64, 1.25)]


class Project:
    def __init__(self, preset: Path | None = None, block: int = 512, sidechain: Sound | None = None) -> None:
        self.engine = dawdreamer.RenderEngine(RATE, block)
        self.plugin = self.engine.make_plugin_processor("bowerbird", str(VST3))
        self.parameters = {
            self.plugin.get_parameter_name(index): index for index in range(self.plugin.get_plugin_parameter_size())
        }
        source = self.engine.make_playback_processor("source", np.zeros((2, 1)) if sidechain is None else sidechain)
        self.engine.load_graph([(source, []), (self.plugin, ["source"])])
        if preset:
            self.load(preset)

    def load(self, preset: Path) -> "Project":
        assert self.plugin.load_vst3_preset(str(preset))
        return self

    def with_piano(self) -> "Project":
        self.plugin.load_midi(str(PIANO), clear_previous=True, all_events=True)
        return self

    def with_tune(self) -> "Project":
        for key, start in TUNE:
            self.plugin.add_midi_note(key, 100, start, 0.3)
        return self

    def shown(self, name: str) -> str:
        return str(self.plugin.get_parameter_text(self.parameters[name]))

    def bounce(self, seconds: float = SECONDS) -> Sound:
        self.engine.render(seconds)
        return np.array(self.engine.get_audio())


class DawDreamer(HostTest):
    def test_each_folder_plays_a_piano_file_the_same_in_every_bounce_and_when_loaded_into_a_running_plugin(
        self,
    ) -> None:
        running = Project().with_piano()
        for folder in ("sample-pack", "notes"):
            with self.subTest(folder):
                preset = self.preset("--corpus", DATA / folder)
                project = Project(preset).with_piano()
                first = project.bounce()
                self.assert_same(first, project.bounce())
                self.assertFalse(np.array_equal(first, running.bounce()))
                self.assert_same(first, running.load(preset).bounce())
                by_command = self.command_render("--corpus", DATA / folder, "--midi", PIANO, "--seconds", str(SECONDS))
                self.assertAlmostEqual(first_sound(first), first_sound(by_command), delta=1)
                self.assertAlmostEqual(level(first), level(by_command), delta=1)

    def test_a_preset_sets_the_parameters_that_the_host_shows_and_the_sound(self) -> None:
        project = Project().with_tune()
        loud = level(project.bounce(2))
        project.load(self.preset("--set", "gain=-20", "--set", "seed=1"))
        self.assertEqual(project.shown("Gain"), "-20.0")
        self.assertAlmostEqual(level(project.bounce(2)), loud - 20, delta=0.01)

    def test_notes_sound_the_same_at_any_block_size(self) -> None:
        """Only notes, since this host moves each controller to the start of its block."""
        self.assert_same(Project(block=64).with_tune().bounce(2), Project(block=1000).with_tune().bounce(2))

    def test_a_note_starts_on_its_own_sample(self) -> None:
        # Unlike a recording, it sounds from its first sample.
        soundfile.write(self.folder / "tone.wav", 0.5 * np.cos(2 * np.pi * 262 * np.arange(RATE) / RATE), RATE)
        project = Project(self.preset("--corpus", self.folder / "tone.wav")).with_tune()
        self.assertIn(first_sound(project.bounce(1)) - round(TUNE[0][1] * RATE), (0, 1))

    def test_the_modes_that_follow_the_transport_bounce_the_same_twice(self) -> None:
        project = Project().with_piano()
        for mode in ("map", "jam", "swarm", "score"):
            with self.subTest(mode):
                project.load(self.preset("--set", f"mode={mode}"))
                self.assert_same(project.bounce(), project.bounce())

    def test_automation_of_reactivity_is_heard_and_bounces_the_same_twice(self) -> None:
        project = Project(self.preset("--corpus", DATA / "notes")).with_piano()
        steady = project.bounce()
        project.plugin.set_automation(project.parameters["Reactivity"], np.linspace(1, 0, int(SECONDS * RATE)) ** 4)
        automated = project.bounce()
        self.assertFalse(np.array_equal(steady, automated))
        self.assert_same(automated, project.bounce())

    def test_a_pack_speech_and_a_band_play_a_pedalled_piano_file_in_tune_under_automation(self) -> None:
        ramp = np.linspace(0, 1, int(SECONDS * RATE))
        for source in ("sample-pack", "not-drums/sms-speech-female.flac", "not-drums/Reggae-mix.flac"):
            with self.subTest(source):
                project = Project(self.preset("--corpus", DATA / source)).with_piano()
                project.plugin.set_automation(project.parameters["Reactivity"], 1 - ramp)
                project.plugin.set_automation(project.parameters["Autonomy"], ramp)
                sound = project.bounce()
                flat, in_tune, sharp = (share_on_harmonics(sound, PIANO, shift) for shift in (-0.75, 0, 0.75))
                self.assertGreater(level(sound), -30)
                # The shifted bands reach the next semitone, which a pedalled chord often has.
                self.assertGreater(in_tune, max(0.75, 2 * flat, 2 * sharp))

    def test_mosaic_sounds_while_its_sidechain_does(self) -> None:
        time = np.arange(3 * RATE) / RATE
        tone = (0.3 * np.sin(2 * np.pi * 220 * time) * (time > 1.5)).astype(np.float32)
        heard = Project(self.preset("--set", "mode=mosaic"), sidechain=np.stack([tone, tone])).bounce(3)
        self.assertLess(level(heard[:, :RATE]), -80)
        self.assertGreater(level(heard[:, 2 * RATE :]), -40)

    def test_mosaic_is_as_late_as_it_reports(self) -> None:
        time = np.arange(2 * RATE) / RATE
        tone = (0.3 * np.cos(2 * np.pi * 220 * time) * (time >= 1)).astype(np.float32)
        for response, most in (("full", 0.025), ("percussive", 0.008)):
            preset = self.preset("--set", "mode=mosaic", "--set", f"response={response}", "--set", "mix=0")
            project = Project(preset, sidechain=np.stack([tone, tone]))
            delay = first_sound(project.bounce(2)) - RATE
            self.assertEqual(delay, project.plugin.get_latency_samples())
            self.assertTrue(0 < delay <= most * RATE)

    def test_a_flood_of_the_hidden_controller_parameters_changes_nothing(self) -> None:
        plain, flooded = Project().with_tune(), Project().with_tune()
        hidden = [index for name, index in flooded.parameters.items() if name.startswith("MIDI Ch.")]
        self.assertEqual(len(hidden), 16 * 130)
        for index in hidden:
            # Enough to press the pedal and move the wheel.
            flooded.plugin.set_parameter(index, 0.6)
        self.assert_same(plain.bounce(3), flooded.bounce(3))

    def test_one_hidden_controller_alone_is_obeyed(self) -> None:
        project = Project().with_tune()
        project.plugin.set_parameter(project.parameters["MIDI Ch. 1 CC 64"], 1.0)
        self.assertGreater(level(project.bounce(3)[:, -RATE // 2 :]), -60)
