-- Makes and saves an Ardour project: a MIDI track with Bowerbird, its preset, and automation of Reactivity.
-- Arguments: the project's folder, its name, the preset's name, the sample rate, the length in ticks.

local folder, name, preset = arg[1], arg[2], arg[3]
local rate, length = tonumber(arg[4]), tonumber(arg[5])

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, name, rate))

local info = ARDOUR.LuaAPI.new_plugin_info("Bowerbird", ARDOUR.PluginType.VST3)
assert(not info:isnil(), "Ardour has not found the plugin")
local midi, stereo = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
local track = Session:new_midi_track(
  midi, stereo, true, info, nil, nil, 1, "Keys", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false
):front()

local insert = track:nth_plugin(0)
local plugin = insert:to_insert():plugin(0)
assert(plugin:load_preset(plugin:preset_by_label(preset)), "the preset was refused")

local reactivity = 0
while plugin:parameter_label(reactivity) ~= "Reactivity" do
  reactivity = reactivity + 1
  assert(reactivity < plugin:parameter_count(), "there is no Reactivity")
end
local _, curve = ARDOUR.LuaAPI.plugin_automation(insert, reactivity)
curve:add(Temporal.timepos_t.from_ticks(0), 1.0, false, false)
curve:add(Temporal.timepos_t.from_ticks(length // 2), 0.0, false, false)
curve:add(Temporal.timepos_t.from_ticks(length), 0.0, false, false)

Session:save_state("", false, false, false, false, false)
close_session()
