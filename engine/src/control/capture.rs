//! Listens to the notes on the MIDI track (Aucouturier and Pachet, Jamming with Plunderphonics, IV.D).

use super::Clock;

/// What was played within a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Playing {
    /// The mean velocity, from 0 to 1.
    pub energy: f32,
    /// Onsets per second. A chord is one onset.
    pub density: f32,
    /// The mean key.
    pub pitch: f32,
}

#[derive(Clone, Copy, Default)]
struct Struck {
    time: u64,
    key: u8,
    velocity: f32,
    /// False for the later notes of a chord.
    leads: bool,
}

/// The latest notes. It never allocates, so it may be cloned on the audio thread.
#[derive(Clone)]
pub(crate) struct Capture {
    ring: [Struck; Self::MEMORY],
    count: usize,
    last_onset: Option<u64>,
}

impl Default for Capture {
    fn default() -> Self {
        Self { ring: [Struck::default(); Self::MEMORY], count: 0, last_onset: None }
    }
}

impl Capture {
    /// The paper's window, in seconds.
    pub const WINDOW: f32 = 0.5;
    /// A quarter of a minute of very busy piano.
    const MEMORY: usize = 512;
    /// A pianist's chord is spread over about this long.
    pub const CHORD_SECONDS: f32 = 0.04;

    /// A key goes down now.
    pub fn note(&mut self, key: u8, velocity: f32, clock: &Clock) {
        let leads = self.last_onset.is_none_or(|onset| clock.now - onset > clock.samples(Self::CHORD_SECONDS));
        if leads {
            self.last_onset = Some(clock.now);
        }
        self.ring[self.count % Self::MEMORY] =
            Struck { time: clock.now, key, velocity: velocity.clamp(0.0, 1.0), leads };
        self.count += 1;
    }

    pub fn clear(&mut self) {
        (self.count, self.last_onset) = (0, None);
    }

    /// Over the last so many seconds. None if no key went down in them.
    pub fn measure(&self, seconds: f32, clock: &Clock) -> Option<Playing> {
        let window = clock.samples(seconds).max(1);
        let newest_first = (self.count.saturating_sub(Self::MEMORY)..self.count).rev();
        let notes = newest_first.map(|number| self.ring[number % Self::MEMORY]);
        let (mut count, mut onsets, mut velocities, mut keys) = (0.0, 0.0, 0.0, 0.0);
        for note in notes.take_while(|note| clock.now - note.time < window) {
            count += 1.0;
            onsets += f32::from(u8::from(note.leads));
            velocities += note.velocity;
            keys += f32::from(note.key);
        }
        (count > 0.0).then(|| Playing {
            energy: velocities / count,
            density: onsets * (clock.rate / window as f64) as f32,
            pitch: keys / count,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages_the_window_and_counts_a_chord_once() {
        let (mut capture, mut clock) = (Capture::default(), Clock::new(1000.0));
        for (time, key, velocity) in [(0, 30, 1.0), (600, 60, 0.25), (610, 64, 0.5), (800, 71, 0.75)] {
            clock.now = time;
            capture.note(key, velocity, &clock);
        }
        assert_eq!(capture.measure(0.5, &clock), Some(Playing { energy: 0.5, density: 4.0, pitch: 65.0 }));
        clock.now = 1300;
        assert_eq!(capture.measure(0.5, &clock), None);
    }
}
