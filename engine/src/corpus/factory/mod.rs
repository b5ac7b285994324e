//! The sounds a new instance plays, synthesised here.

mod filter;
mod grooves;
mod kit;
mod ringing;
mod room;
mod sustained;
mod take;
#[cfg(test)]
mod tests;
mod textures;

use rayon::prelude::*;

use crate::analysis::Segment;
use crate::decode::Audio;

/// One synthesised recording.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FactorySound {
    /// Family, instrument and, for a note, its MIDI pitch: "plucked/harp 60".
    pub name: String,
    pub audio: Audio,
    pub tags: Vec<&'static str>,
    pub segment: Segment,
    /// Beats per minute of a groove, which is whole bars of 4/4. A groove is one unit unless beats are asked for, so
    /// that its beats do not crowd the other modes' maps.
    pub tempo: Option<f32>,
}

impl FactorySound {
    /// One unit, filed under its first tag.
    fn new(tags: &[&'static str], name: &str, audio: Audio) -> Self {
        Self { name: format!("{}/{name}", tags[0]), audio, tags: tags.to_vec(), segment: Segment::Whole, tempo: None }
    }
}

/// Where on the keyboard, and how hard, an instrument is recorded.
#[derive(Clone, Copy)]
struct Compass {
    lowest: u8,
    highest: u8,
    /// Semitones between notes. Neighbours differ in force, so every region has soft and hard ones.
    step: usize,
}

impl Compass {
    const FORCES: [f32; 3] = [0.65, 1.0, 0.3];

    const fn new(lowest: u8, highest: u8, step: usize) -> Self {
        Self { lowest, highest, step }
    }

    /// Pitches, each with its force from 0 to 1.
    fn notes(self) -> impl Iterator<Item = (u8, f32)> {
        (self.lowest..=self.highest).step_by(self.step).zip(Self::FORCES.into_iter().cycle())
    }
}

/// The level, in dB, of the loudest part of a sound played with this force.
fn level_of(force: f32) -> f32 {
    -32.0 + 17.0 * force
}

/// Every factory sound, the same each time.
pub(crate) fn sounds() -> Vec<FactorySound> {
    let families: [fn() -> Vec<FactorySound>; 5] =
        [ringing::notes, sustained::notes, textures::textures, drums, sustained::phrases];
    families.into_par_iter().flat_map_iter(|family| family()).collect()
}

fn drums() -> Vec<FactorySound> {
    let kit = kit::Kit::new();
    kit.hits().chain(grooves::grooves(&kit)).collect()
}
