//! Which pitches a score or a recording uses, and the transposition that brings one onto another.

/// How much there is of each MIDI pitch.
pub(crate) struct PitchProfile([f32; 128]);

impl PitchProfile {
    /// From pitches, each with its amount.
    pub fn of(pitches: impl Iterator<Item = (f32, f32)>) -> Self {
        let mut amounts = [0.0; 128];
        pitches.for_each(|(pitch, amount)| amounts[(pitch.round() as usize).min(127)] += amount);
        Self(amounts)
    }

    /// Which of `shifts`, in semitones, makes it overlap `other` most; of equals, the smallest.
    pub fn best_shift(&self, other: &Self, shifts: impl Iterator<Item = i32>) -> i32 {
        let overlap = |shift: i32| -> f32 {
            let other_at = |pitch: i32| other.0.get((pitch + shift) as usize).copied().unwrap_or(0.0);
            (0..).zip(self.0).map(|(pitch, amount)| (amount * other_at(pitch)).sqrt()).sum()
        };
        shifts.max_by(|&a, &b| overlap(a).total_cmp(&overlap(b)).then(b.abs().cmp(&a.abs()))).unwrap_or(0)
    }
}
