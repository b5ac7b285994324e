//! The framework's events and transport in the engine's terms.

use bowerbird_engine::control::{Event, NoteAddress, NoteExpression, TimedEvent, Transport};
use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// Events per block that need no allocation. A VST3 host may send all 2,080 hidden controller parameters at once.
pub(crate) const CAPACITY: usize = 8192;

/// None for an event that the instrument has no use for.
pub(crate) fn translate(event: NoteEvent<()>) -> Option<TimedEvent> {
    use NoteExpression::{Brightness, Pan, Pressure, Tuning, Volume};
    let address = |id: VoiceID, channel: Channel, key: Key| NoteAddress {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    };
    let express = |id, channel, key, expression| Event::Expression(address(id, channel, key), expression);
    let offset = event.timing() as usize;
    let event = match event {
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => {
            Event::NoteOn { channel: channel.number().unwrap_or(0), key: key.number()?, velocity, id: voice_id.id() }
        }
        NoteEvent::NoteOff { voice_id, channel, key, .. } => Event::NoteOff(address(voice_id, channel, key)),
        NoteEvent::Choke { voice_id, channel, key, .. } => Event::Choke(address(voice_id, channel, key)),
        NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => express(voice_id, channel, key, Tuning(tuning)),
        NoteEvent::PolyVolume { voice_id, channel, key, gain, .. } => express(voice_id, channel, key, Volume(gain)),
        NoteEvent::PolyPan { voice_id, channel, key, pan, .. } => express(voice_id, channel, key, Pan(pan)),
        NoteEvent::PolyPressure { voice_id, channel, key, pressure, .. } => {
            express(voice_id, channel, key, Pressure(pressure))
        }
        NoteEvent::PolyBrightness { voice_id, channel, key, brightness, .. } => {
            express(voice_id, channel, key, Brightness(brightness))
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => Event::Pressure { channel, value: pressure },
        // Back to the wheel's 14 bits, so that its centre is exactly no bend.
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Bend { channel, value: (value * 16_383.0).round() / 8192.0 - 1.0 }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::Control { channel, number: cc, value },
        _ => return None,
    };
    Some(TimedEvent { offset, event })
}

/// Only what the host itself has said: the framework's guesses assume a tempo that never changes.
#[inline]
pub(crate) fn transport(host: &nice_plug::prelude::Transport) -> Transport {
    let count = |number: Option<i32>| u32::try_from(number?).ok();
    Transport {
        playing: host.playing,
        tempo: host.tempo,
        beats: host.pos_beats,
        seconds: host.pos_seconds.or(host.pos_samples.map(|samples| samples as f64 / f64::from(host.sample_rate))),
        metre: count(host.time_sig_numerator).zip(count(host.time_sig_denominator)),
        bar_start: host.bar_start_pos_beats,
    }
}
