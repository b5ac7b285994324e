//! Plays slices at their places in the song. Each gets its sample only when it is due, so it follows the tempo.

use std::collections::VecDeque;

use super::count::Count;
use super::slices::{Fit, MOST_SLICES, Slice, Slices};
use crate::analysis::Rhythm;
use crate::mode::Stage;
use crate::voice::{Grain, Length, Tag};

/// Seconds over which the last stroke fades when the drummer stops.
const DAMPING: f32 = 0.06;
/// Seconds. A stretched slice may read this far past its end, where the next attack is.
const OVERRUN: f64 = 0.006;
/// Seconds. A host that starts on a beat may report a position a hair after it.
const GRACE: f64 = 0.001;
/// The fade-in, in seconds, of a slice with no room before its attack.
const ABRUPT: f32 = 0.0002;
/// A slice that fades in the room of others lasts up to this many times its own length.
const LONGEST_RING: u64 = 3;
/// The share of an overlaid stroke over which it fades out.
const OVERLAID_FADE: f32 = 0.4;
/// Clear of the tags of notes.
const FIRST_TAG: u64 = 1 << 62;
const OVERLAID: Tag = Tag(FIRST_TAG - 1);

pub(super) struct Hands {
    /// In order, with spans in the song's quarter notes.
    cued: VecDeque<Slice>,
    /// The slice that sounds, and the sample on which it would end.
    sounding: Tag,
    sounds_until: u64,
}

impl Hands {
    /// One slice, a few that fade, and an audition.
    pub const VOICES: usize = 16;

    pub fn new() -> Self {
        Self { cued: VecDeque::with_capacity(2 * MOST_SLICES), sounding: Tag(FIRST_TAG), sounds_until: 0 }
    }

    /// Lays a unit's slices over a beat of the song. On joining in mid-beat, those already past are left out.
    pub fn cue(&mut self, stage: &Stage, slices: Slices, count: &Count) {
        let clock = &stage.clock;
        let past = (clock.at(clock.now).beats - count.position - GRACE * clock.tempo / 60.0) / count.pulse;
        // A short beat ends before a hit that is only just ahead of the bar line.
        let limit = if count.length < count.pulse { count.length - 0.05 } else { f64::INFINITY };
        for slice in slices.into_iter().filter(|slice| (past..limit).contains(&slice.span.start.max(0.0))) {
            let end = if slice.span.end < limit { slice.span.end * count.pulse } else { count.length };
            let span = count.position + slice.span.start * count.pulse..count.position + end;
            if slice.fit != Fit::Overlaid {
                self.cued.retain(|earlier| earlier.span.start < span.start);
            }
            if self.cued.len() < self.cued.capacity() {
                self.cued.push_back(Slice { span, ..slice });
            }
        }
    }

    /// Starts the slices that are due in this tick.
    pub fn play(&mut self, stage: &mut Stage) {
        let lead = Rhythm::LEAD * stage.clock.tempo / 60.0;
        while let Some(slice) =
            self.cued.pop_front_if(|slice| stage.clock.sample_of(slice.span.start - lead) < stage.tick_end())
        {
            let clock = &stage.clock;
            let [start, end] = [slice.span.start, slice.span.end].map(|beats| clock.sample_of(beats - lead));
            let late = (clock.at(start).beats + lead - slice.span.start) * 60.0 / clock.tempo;
            let grain = grain(stage, &slice, start..end, late);
            if slice.fit == Fit::Overlaid {
                stage.voices.start(Grain { tag: OVERLAID, ..grain });
                continue;
            }
            if start < self.sounds_until {
                stage.voices.release(self.sounding, start, Grain::FADE);
            }
            let (tag, length) = (Tag(self.sounding.0 + 1), grain.length);
            stage.voices.start(Grain { tag, ..grain });
            if let (Fit::Fading, Length::Fitted(samples)) = (slice.fit, length) {
                stage.voices.release(tag, start, stage.clock.seconds(samples));
            }
            (self.sounding, self.sounds_until) = (tag, end);
        }
    }

    pub fn forget(&mut self) {
        self.cued.clear();
    }

    /// Cuts off the stroke that sounds. At the end of a loop that is the next bar's first, which must not be heard.
    pub fn choke(&mut self, stage: &mut Stage) {
        stage.voices.release(self.sounding, stage.clock.now, Grain::FADE);
        stage.voices.release(OVERLAID, stage.clock.now, Grain::FADE);
    }

    /// Fades the stroke that sounds.
    pub fn damp(&mut self, stage: &mut Stage) {
        stage.voices.release(self.sounding, stage.clock.now, DAMPING);
    }
}

/// The slice fitted to these samples, which start `late` seconds after they should have.
fn grain(stage: &Stage, slice: &Slice, samples: std::ops::Range<u64>, late: f64) -> Grain {
    let mut grain = Grain {
        frames: slice.frames.clone(),
        gain: slice.gain,
        ..Grain::of(stage.corpus(), slice.unit, samples.start)
    };
    let frames_in = |seconds: f64| ((seconds * f64::from(grain.audio.rate())) as usize).min(slice.frames.len() / 2);
    if slice.frames.start == 0 {
        grain.fade_in = ABRUPT;
    } else if late > 0.5 * Rhythm::LEAD {
        // At the song's start there is no time for the lead before the attack.
        grain.frames.start += frames_in(late.min(Rhythm::LEAD - f64::from(ABRUPT)));
        grain.fade_in = ABRUPT;
    }
    let (wanted, natural) = (samples.end.saturating_sub(samples.start), grain.natural_length(stage.clock.rate));
    match slice.fit {
        // A rounding error is no reason to stretch.
        Fit::Stretched | Fit::Fading if wanted > natural + 2 => {
            grain.frames.end = (grain.frames.end - frames_in(OVERRUN)).max(grain.frames.start);
            let longest = if slice.fit == Fit::Fading { LONGEST_RING * natural } else { u64::MAX };
            grain.length = Length::Fitted(wanted.min(longest));
        }
        // The fade lies inside the slice, as the next attack of the recording is just past it.
        Fit::Overlaid => {
            let fade = (OVERLAID_FADE * wanted.min(natural) as f32) as u64;
            grain.fade_out = stage.clock.seconds(fade).max(Grain::FADE);
            grain.length = Length::AtMost(wanted.min(natural) - fade);
        }
        _ => grain.length = Length::AtMost(wanted),
    }
    grain
}
