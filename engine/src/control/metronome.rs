//! Steps on a grid of beats. It counts them rather than timing them, so a tempo change neither doubles nor drops one.

use super::Clock;

/// Start a new one when the song jumps, and when playing begins.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Metronome {
    /// The beat of the last step given out.
    last: Option<f64>,
}

impl Metronome {
    /// The beat and sample of the next step before the sample `horizon`. Steps are `length` beats apart, counted from
    /// a bar line.
    pub fn next(&mut self, clock: &Clock, length: f64, horizon: u64) -> Option<(f64, u64)> {
        // A host that starts on a step may report a position a hair after it.
        const GRACE_SECONDS: f64 = 0.001;
        let earliest = clock.at(clock.now).beats - GRACE_SECONDS * clock.tempo / 60.0;
        let from = self.last.filter(|last| last + 2.0 * length > earliest).map_or(earliest, |last| last + 1e-6);
        let beat = clock.bar_start + ((from - clock.bar_start) / length).ceil() * length;
        let sample = clock.sample_of(beat);
        (sample < horizon).then(|| {
            self.last = Some(beat);
            (beat, sample)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Transport;

    #[test]
    fn gives_every_step_once_while_the_tempo_swings() {
        let (mut clock, mut metronome, mut beats, mut steps) = (Clock::new(1000.0), Metronome::default(), 3.0, vec![]);
        while beats < 10.9 {
            let tempo = if clock.now / 70 % 2 == 0 { 200.0 } else { 50.0 };
            clock.follow(&Transport { playing: true, tempo: Some(tempo), beats: Some(beats), ..Transport::default() });
            steps.extend(std::iter::from_fn(|| metronome.next(&clock, 0.25, clock.now + 20)).map(|step| step.0));
            clock.now += 10;
            beats += tempo / 6000.0;
        }
        assert_eq!(steps, (12..44).map(|step| f64::from(step) / 4.0).collect::<Vec<_>>());
    }
}
