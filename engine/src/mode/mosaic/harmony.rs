//! The layers that add what the lead lacks: the notes of a chord, or the strong overtones of a single note.

use super::chord::{self, Note};
use super::ear::Ear;
use super::layer::{Entry, Goal};
use super::lead::Lead;
use super::rules::Rules;
use super::seat::Seat;
use crate::analysis::Descriptor;
use crate::control::params::mosaic;
use crate::mode::Stage;

/// One fewer than the most `layers`.
const SEATS: usize = 7;
/// A note outlasts this many frames in which it is not heard.
const GRACE_FRAMES: u32 = 2;
/// A note that sounds keeps its seat against one that is up to this many times more salient.
const INCUMBENT: f32 = 1.5;
/// The lead keeps at least this share of the power.
const LEAST_SHARE: f32 = 0.1;
/// Notes enter this many seconds into their units, where those are steady.
const STEADY_SECONDS: f32 = 0.15;
/// An overtone of a single note gets a layer only if the lead lacks this much of it.
const STRONG_OVERTONE: f32 = 0.05;
/// Among drums, partials this far below the last hit are only their ringing.
const RINGING_DB: f32 = 16.0;

pub(super) struct Harmony {
    pub seats: [Seat; SEATS],
    /// For how many frames each seat's note has not been heard.
    absent: [u32; SEATS],
}

impl Harmony {
    pub fn new() -> Self {
        Self { seats: std::array::from_fn(|_| Seat::new()), absent: [0; SEATS] }
    }

    pub fn stop(&mut self, stage: &mut Stage) {
        self.seats.iter_mut().for_each(|seat| seat.leave(stage));
        self.absent = [0; SEATS];
    }

    /// Follows the ear's latest frame. Returns the share of the power that is left to the lead.
    pub fn follow(&mut self, stage: &mut Stage, ear: &Ear, rules: &Rules, lead: &Lead) -> f32 {
        let has_notes = ear.chord.is_tonal() || ear.chord.has_notes() && lead.fallen(ear) < RINGING_DB;
        let wanted = has_notes && rules.plays_notes(&stage.values);
        let count = if wanted { stage.values.index(mosaic::LAYERS) - 1 } else { 0 };
        let mut notes = match (ear.solo, lead.seat.layer.as_ref().filter(|_| !lead.seat.is_waiting())) {
            (None, _) => chord::lacking(ear.chord.classes(None), [0.0; 12]),
            (Some(_), Some(layer)) => chord::lacking(ear.chord.classes(ear.solo), layer.chroma(stage.corpus())),
            (Some(_), None) => Default::default(),
        };
        // A layer in unison with the lead would beat against it.
        notes.retain(|note| ear.solo.is_none_or(|solo| note.salience > STRONG_OVERTONE && note.pitch > solo + 1.0));
        let claim = |note: &Note| {
            note.salience * if (0..SEATS).any(|place| self.has(place, note.pitch)) { INCUMBENT } else { 1.0 }
        };
        notes.sort_unstable_by(|a, b| claim(b).total_cmp(&claim(a)));
        notes.truncate(count);

        self.absent = self.absent.map(|frames| frames.saturating_add(1));
        let mut share = 1.0;
        for note in notes.iter().map(|&note| Note { pitch: note.pitch + lead.octaves, ..note }) {
            if let Some(place) = self.place_for(note.pitch, count, &notes) {
                self.absent[place] = 0;
                self.play(place, stage, ear, rules, note);
                share -= note.share;
            }
        }
        let gone = self.seats.iter_mut().zip(self.absent).filter(|&(_, absent)| absent > GRACE_FRAMES);
        gone.for_each(|(seat, _)| seat.leave(stage));
        f32::max(share, LEAST_SHARE)
    }

    fn has(&self, place: usize, pitch: f32) -> bool {
        self.seats[place].note.is_some_and(|own| octaves_apart(own, pitch).is_some())
    }

    /// The seat that has this pitch class already, or else one whose own is not among the `notes`.
    fn place_for(&self, pitch: f32, count: usize, notes: &[Note]) -> Option<usize> {
        let unclaimed = || (0..count).filter(|&place| self.absent[place] > 0);
        let spare = |&place: &usize| notes.iter().all(|note| !self.has(place, note.pitch));
        unclaimed()
            .find(|&place| self.has(place, pitch))
            .or_else(|| unclaimed().filter(spare).max_by_key(|&place| self.absent[place]))
    }

    fn play(&mut self, place: usize, stage: &mut Stage, ear: &Ear, rules: &Rules, note: Note) {
        let seat = &mut self.seats[place];
        // It stays in its octave, though another of its partials may now be the strongest.
        let kept = seat.note.and_then(|own| octaves_apart(own, note.pitch));
        let pitch = note.pitch + 12.0 * kept.unwrap_or(0.0);
        let goal = Goal {
            pitch: Some(pitch),
            level: ear.frame[Descriptor::LOUDNESS] + 10.0 * note.share.log10(),
            pure: true,
            drums: false,
        };
        if seat.is_waiting() {
            return;
        }
        seat.note = goal.pitch;
        if let Some(layer) = seat.layer.as_mut().filter(|layer| layer.reaches(stage, pitch)) {
            layer.tune(stage, goal.pitch, None);
            layer.level(stage, goal, ear.frame_time());
            if !seat.is_spent(stage) {
                return;
            }
        }
        let mut query = Seat::query(stage, 1 + place as u64);
        rules.for_note(&mut query, &stage.values, &ear.frame, pitch);
        seat.order(stage, query, goal, Entry::Body(STEADY_SECONDS));
    }
}

/// The octaves from `other` up to `own`, if they are of one pitch class.
fn octaves_apart(own: f32, other: f32) -> Option<f32> {
    let octaves = ((own - other) / 12.0).round();
    ((own - other - 12.0 * octaves).abs() < 0.6).then_some(octaves)
}
