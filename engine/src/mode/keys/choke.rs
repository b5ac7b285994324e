//! Choke groups: a sound ends the earlier ones of its group, as a hi-hat that closes ends the open one.

use arrayvec::ArrayVec;

use crate::mode::Stage;
use crate::voice::{TICK, Tag};

/// In seconds: how fast a sound is ended. One struck within the second of these is played with it.
pub(crate) const CHOKE_SECONDS: f32 = 0.03;
const TOGETHER: f32 = 0.01;

/// The sounds that may still ring: each one's group and tag, and the sample on which it began.
#[derive(Clone, Default)]
pub(super) struct Chokes(ArrayVec<(u8, Tag, u64), 32>);

impl Chokes {
    /// Group 0 is none. With no tag the sound ends others, and is itself left to ring.
    pub fn strike(&mut self, stage: &mut Stage, group: u8, tag: Option<Tag>) {
        let (now, together) = (stage.clock.now, stage.clock.samples(TOGETHER));
        self.0.retain(|&mut (own, ringing, began)| {
            let ends = own == group && now > began + together;
            if ends {
                stage.voices.release(ringing, now + TICK as u64, CHOKE_SECONDS);
            }
            !ends
        });
        if let Some(tag) = tag.filter(|_| group > 0) {
            _ = self.0.try_push((group, tag, now));
        }
    }
}
