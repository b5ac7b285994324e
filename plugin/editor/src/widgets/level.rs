//! A meter's level, which jumps to each peak and then falls.

const FALL_DB_PER_SECOND: f32 = 45.0;

#[derive(Default)]
pub struct Level {
    /// In dB above the floor.
    height: f32,
    time: f64,
}

impl Level {
    /// Takes the latest peak as an amplitude. Gives the level, from 0 at `floor` dB to 1 at full scale.
    pub fn follow(&mut self, peak: f32, floor: f32, now: f64) -> f32 {
        let fall = (now - std::mem::replace(&mut self.time, now)) as f32 * FALL_DB_PER_SECOND;
        self.height = (20.0 * peak.log10() - floor).max(self.height - fall).clamp(0.0, -floor);
        self.height / -floor
    }
}
