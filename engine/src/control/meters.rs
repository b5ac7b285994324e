//! What the controllers are doing, for the editor.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::{Automation, Param, Signal};
use crate::gauge::Gauge;

/// The codes of the signals that are not control changes, whose numbers are their own codes.
const BEND: u8 = 128;
const PRESSURE: u8 = 129;
const NOTHING: u8 = 255;

/// Written by the audio thread while the instrument is watched.
pub struct Meters {
    inputs: [Gauge; Automation::MOST_CONTROLLERS],
    steered: [Gauge; Param::COUNT],
    /// A count, above the code of a signal.
    moved: AtomicU64,
    stopped: AtomicBool,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            inputs: std::array::from_fn(|_| Gauge::default()),
            steered: std::array::from_fn(|_| Gauge::default()),
            moved: u64::from(NOTHING).into(),
            stopped: false.into(),
        }
    }
}

impl Meters {
    /// Where the patch's controller with this index stands, from 0 to 1, before its curve.
    pub fn input(&self, controller: usize) -> Option<f32> {
        self.inputs.get(controller).and_then(Gauge::get)
    }

    /// The parameter's value, while a controller or a lane has it.
    pub fn steered(&self, param: Param) -> Option<f32> {
        self.steered[param.index()].get()
    }

    /// How many MIDI controls have moved, and the latest. To learn one, wait for the count to change.
    pub fn moved(&self) -> (u32, Option<Signal>) {
        let moved = self.moved.load(Relaxed);
        let signal = match moved as u8 {
            NOTHING => None,
            BEND => Some(Signal::Bend),
            PRESSURE => Some(Signal::Pressure),
            number => Some(Signal::Control(number)),
        };
        ((moved >> 8) as u32, signal)
    }

    /// Whether a controller has stopped the playing.
    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub(super) fn write(
        &self,
        inputs: impl Iterator<Item = (usize, f32)>,
        steered: impl Iterator<Item = (Param, f32)>,
        (count, signal): (u32, Option<Signal>),
        stopped: bool,
    ) {
        write(&self.inputs, inputs);
        write(&self.steered, steered.map(|(param, value)| (param.index(), value)));
        let code = match signal {
            Some(Signal::Control(number)) => number,
            Some(Signal::Bend) => BEND,
            Some(Signal::Pressure) => PRESSURE,
            _ => NOTHING,
        };
        self.moved.store(u64::from(count) << 8 | u64::from(code), Relaxed);
        self.stopped.store(stopped, Relaxed);
    }
}

/// Each meter is stored once, so that a reader never sees it blink.
fn write<const N: usize>(meters: &[Gauge; N], known: impl Iterator<Item = (usize, f32)>) {
    let mut values = [None; N];
    known.filter(|(index, _)| *index < N).for_each(|(index, value)| values[index] = Some(value));
    meters.iter().zip(values).for_each(|(meter, value)| meter.set(value));
}
