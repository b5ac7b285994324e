//! What a MIDI track or a host says to the instrument.

/// Which notes an event is for. What is left open matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteAddress {
    /// From 0 to 15.
    pub channel: Option<u8>,
    pub key: Option<u8>,
    /// The host's own id for the note.
    pub id: Option<i32>,
}

impl NoteAddress {
    pub fn new(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }
}

/// A change to single notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoteExpression {
    /// Semitones.
    Tuning(f32),
    /// A gain, 1 for none.
    Volume(f32),
    /// -1 to 1.
    Pan(f32),
    /// 0 to 1.
    Pressure(f32),
    /// 0 to 1; from a half up the sound is unfiltered.
    Brightness(f32),
}

/// Values run from 0 to 1, and bend from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
        id: Option<i32>,
    },
    NoteOff(NoteAddress),
    /// Ends notes at once, pedal or not.
    Choke(NoteAddress),
    Expression(NoteAddress, NoteExpression),
    Bend {
        channel: u8,
        value: f32,
    },
    Pressure {
        channel: u8,
        value: f32,
    },
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
}

impl Event {
    /// None for a message that the instrument has no use for.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 0x0F, first & 0x7F, second & 0x7F);
        let (note, value) = (NoteAddress::new(channel, first), f32::from(second) / 127.0);
        Some(match status & 0xF0 {
            0x90 if second > 0 => Self::NoteOn { channel, key: first, velocity: value, id: None },
            0x80 | 0x90 => Self::NoteOff(note),
            0xA0 => Self::Expression(note, NoteExpression::Pressure(value)),
            0xB0 => Self::Control { channel, number: first, value },
            0xD0 => Self::Pressure { channel, value: f32::from(first) / 127.0 },
            0xE0 => Self::Bend { channel, value: (f32::from(second) * 128.0 + f32::from(first)) / 8192.0 - 1.0 },
            _ => return None,
        })
    }

    /// False if a value is no number. Such an event is dropped, so that nothing after it has to check.
    fn is_valid(&self) -> bool {
        use NoteExpression::{Brightness, Pan, Pressure, Tuning, Volume};
        match *self {
            Self::NoteOn { key, velocity, .. } => key < 128 && velocity.is_finite(),
            Self::NoteOff(_) | Self::Choke(_) => true,
            Self::Expression(_, Tuning(value) | Volume(value) | Pan(value) | Pressure(value) | Brightness(value))
            | Self::Bend { value, .. }
            | Self::Pressure { value, .. }
            | Self::Control { value, .. } => value.is_finite(),
        }
    }

    /// The channel of a message that a VST3 host sends as a hidden parameter.
    fn controller_channel(&self) -> Option<u8> {
        match *self {
            Self::Bend { channel, .. } | Self::Pressure { channel, .. } | Self::Control { channel, .. } => {
                Some(channel % 16)
            }
            _ => None,
        }
    }

    /// Whether it only lets go of something: a pedal, the wheel, the pressure or the notes.
    fn lets_go(&self) -> bool {
        match *self {
            Self::Control { number: 64 | 66, value, .. } | Self::Pressure { value, .. } => value == 0.0,
            Self::Control { number, .. } => number >= 120,
            Self::Bend { value, .. } => value.abs() < 1e-3,
            _ => false,
        }
    }
}

/// An event and its sample within the block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedEvent {
    pub offset: usize,
    pub event: Event,
}

/// The events that a musician meant.
///
/// Opening a project, a VST3 host may send its stored value for every controller of every channel on one sample.
/// A panic button also addresses all channels, but with few controllers, and those only let go.
pub(crate) fn without_floods(events: &[TimedEvent]) -> impl Iterator<Item = &TimedEvent> {
    const MORE_THAN_A_PANIC: usize = 16 * 32;
    events.chunk_by(|a, b| a.offset == b.offset).flat_map(|together| {
        let controllers = together.iter().filter_map(|timed| timed.event.controller_channel());
        let (count, channels) =
            controllers.fold((0, 0u16), |(count, channels), channel| (count + 1, channels | 1 << channel));
        let meant = move |event: &Event| {
            channels != u16::MAX
                || event.controller_channel().is_none()
                || (count < MORE_THAN_A_PANIC && event.lets_go())
        };
        together.iter().filter(move |timed| timed.event.is_valid() && meant(&timed.event))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_all_channels(numbers: impl Iterator<Item = u8> + Clone, value: f32) -> Vec<TimedEvent> {
        let controls =
            (0..16).flat_map(|channel| numbers.clone().map(move |number| Event::Control { channel, number, value }));
        let note = Event::NoteOn { channel: 0, key: 60, velocity: 1.0, id: None };
        std::iter::once(note).chain(controls).map(|event| TimedEvent { offset: 0, event }).collect()
    }

    #[test]
    fn a_flood_is_dropped_and_its_note_kept() {
        for flood in [on_all_channels(0..128, 0.0), on_all_channels([7, 11, 64].into_iter(), 0.5)] {
            assert_eq!(without_floods(&flood).collect::<Vec<_>>(), [&flood[0]]);
        }
    }

    #[test]
    fn a_panic_button_gets_through() {
        let panic = on_all_channels([64, 120, 123].into_iter(), 0.0);
        assert_eq!(without_floods(&panic).count(), panic.len());
    }

    #[test]
    fn the_wheel_at_rest_is_no_bend_and_a_silent_note_on_is_an_off() {
        assert_eq!(Event::from_midi([0xE3, 0, 64]), Some(Event::Bend { channel: 3, value: 0.0 }));
        assert_eq!(Event::from_midi([0x91, 60, 0]), Some(Event::NoteOff(NoteAddress::new(1, 60))));
    }
}
