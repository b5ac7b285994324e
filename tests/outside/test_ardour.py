"""The VST3 in Ardour with no screen: a project is made by script, saved, reopened and exported."""

import os
import shutil
import subprocess
import time
import xml.etree.ElementTree as xml
from pathlib import Path

import mido
import numpy as np
from common import DATA, PIANO, RATE, VST3, HostTest, Sound, first_sound, level, read

LIBRARIES = Path("/usr/lib/ardour7")
NAME = "song"
SECONDS = 16
BEATS = 2 * SECONDS
TICKS_PER_BEAT = 1920


def write_clip(path: Path) -> None:
    """The piano's notes and pedal at Ardour's 120 BPM. The first note is on the song's first sample."""
    clip, now, written = mido.MidiTrack(), None, 0
    for message in mido.MidiFile(PIANO):
        if now is not None:
            now += message.time
        elif message.type == "note_on":
            now = 0.0
        if now is not None and not message.is_meta:
            tick = round(now * 2 * TICKS_PER_BEAT)
            clip.append(message.copy(time=tick - written))
            written = tick
    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[clip]).save(path)


def find(parent: xml.Element, path: str) -> xml.Element:
    element = parent.find(path)
    assert element is not None, f"the project has no {path}"
    return element


class Ardour(HostTest):
    def setUp(self) -> None:
        super().setUp()
        self.home, self.project = self.folder / "home", self.folder / NAME
        installed = self.home / ".vst3" / VST3.name
        shutil.copytree(VST3, installed)
        # Ardour ignores a scan that is no newer than the plugin.
        for file in installed.rglob("*"):
            os.utime(file, (time.time() - 3600,) * 2)
        self.call(LIBRARIES / "ardour-vst3-scanner", "-f", installed)

    def call(self, *command: str | Path) -> None:
        others = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
        environment = others | {"HOME": str(self.home), "LD_LIBRARY_PATH": str(LIBRARIES)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def make_project(self) -> None:
        presets = self.home / ".vst3" / "presets" / "Bowerbird" / "Bowerbird"
        presets.mkdir(parents=True)
        shutil.copy(self.preset("--corpus", DATA / "notes", "--set", "gain=-6", name="Notes"), presets)
        script = Path(__file__).with_name("ardour_project.lua")
        self.call("ardour7-lua", script, self.project, NAME, "Notes", str(RATE), str(BEATS * TICKS_PER_BEAT))
        write_clip(self.project / "interchange" / NAME / "midifiles" / "clip.mid")
        self.add_clip_and_range()

    def add_clip_and_range(self) -> None:
        """Scripts cannot do this without Ardour's window, so it goes into the project file."""
        tree = xml.parse(self.project / f"{NAME}.ardour")
        root, end = tree.getroot(), f"b{BEATS * TICKS_PER_BEAT}"
        source, region, location = (str(int(root.attrib["id-counter"]) + step) for step in range(3))
        root.set("id-counter", str(int(location) + 1))
        midi = {"name": "clip.mid", "type": "midi"}
        xml.SubElement(find(root, "Sources"), "Source", midi | {"id": source, "flags": "Writable", "origin": ""})
        span = {"start": "b0", "length": f"{end}@b0", "source-0": source, "master-source-0": source}
        xml.SubElement(find(root, "Playlists/Playlist"), "Region", midi | span | {"id": region})
        song = {"id": location, "name": "session", "start": "b0", "end": end, "flags": "IsSessionRange", "locked": "0"}
        xml.SubElement(find(root, "Locations"), "Location", song)
        tree.write(self.project / f"{NAME}.ardour")

    def set_automation(self, state: str) -> None:
        tree = xml.parse(self.project / f"{NAME}.ardour")
        find(tree.getroot(), ".//Processor[@name='Bowerbird']//AutomationList[events]").set("state", state)
        tree.write(self.project / f"{NAME}.ardour")

    def export(self) -> Sound:
        """Each export opens the project anew."""
        path = self.folder / "export.wav"
        path.unlink(missing_ok=True)
        self.call("ardour7-export", "--bitdepth", "float", "--output", path, self.project, NAME)
        return read(path)

    def test_a_saved_project_with_automation_exports_the_same_twice_from_its_first_note(self) -> None:
        self.make_project()
        self.set_automation("Play")
        first = self.export()
        self.assertEqual(first.shape, (2, SECONDS * RATE))
        self.assertLessEqual(first_sound(first), 1)
        self.assert_same(first, self.export())

        self.set_automation("Off")
        steady = self.export()
        self.assertFalse(np.array_equal(first, steady), "the automation is not heard")
        clip = self.project / "interchange" / NAME / "midifiles" / "clip.mid"
        setup = ("--corpus", DATA / "notes", "--set", "gain=-6")
        by_command = self.command_render(*setup, "--midi", clip, "--seconds", str(SECONDS))
        self.assertLess(level((steady - by_command)[:, : RATE // 20]), level(steady[:, : RATE // 20]) - 40)
        self.assertAlmostEqual(level(steady), level(by_command), delta=1)
