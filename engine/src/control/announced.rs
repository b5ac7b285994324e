//! What a controller has said of itself by registered parameters. It says so once, so this outlives activation.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::gauge::Gauge;

/// What the MPE specification gives member channels until told otherwise.
const MEMBER_BEND_RANGE: f32 = 48.0;

/// Bend ranges are in semitones.
#[derive(Default)]
pub(crate) struct Announced {
    mpe: AtomicBool,
    bend_ranges: [Gauge; 16],
    /// The last that any channel but the first was given. In MPE it holds for them all.
    member_bend_range: Gauge,
}

impl Announced {
    pub(super) fn is_mpe(&self) -> bool {
        self.mpe.load(Relaxed)
    }

    pub(super) fn bend_range(&self, channel: u8) -> Option<f32> {
        self.bend_ranges[usize::from(channel)].get()
    }

    pub(super) fn member_bend_range(&self) -> f32 {
        self.member_bend_range.get().unwrap_or(MEMBER_BEND_RANGE)
    }

    /// A new zone starts from the specification's range.
    pub(super) fn set_zone(&self, members: u8) {
        self.mpe.store(members > 0, Relaxed);
        self.member_bend_range.set(None);
    }

    pub(super) fn set_bend_range(&self, channel: u8, range: f32) {
        self.bend_ranges[usize::from(channel)].set(Some(range));
        if channel > 0 {
            self.member_bend_range.set(Some(range));
        }
    }
}
