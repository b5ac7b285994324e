//! A voice's fades, all on the instrument's clock.

use super::{Mix, TICK};
use crate::level::ease;

/// A fade over some samples. Its rise and its fall sum to one, unless it is made for unlike sounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp {
    start: u64,
    samples: u64,
    /// 0 between equal sounds, 2 between unrelated ones.
    unlike: f32,
}

impl Ramp {
    pub fn new(start: u64, samples: u64) -> Self {
        Self { start, samples, unlike: 0.0 }
    }

    /// Like sounds add in amplitude and unrelated ones in power. This keeps the level at any correlation.
    pub fn crossfade(start: u64, samples: u64, likeness: f32) -> Self {
        Self { start, samples, unlike: 2.0 * (1.0 - likeness.clamp(0.0, 1.0)) }
    }

    pub fn end(self) -> u64 {
        self.start.saturating_add(self.samples)
    }

    /// Multiplies the gains from `now` on by a curve from `from` to `to`, which has moved by its very first sample.
    fn apply(self, now: u64, (from, to): (f32, f32), gains: &mut [f32]) {
        let done = if now >= self.start { (now - self.start) as f32 } else { -((self.start - now) as f32) };
        let slope = 1.0 / (self.samples as f32 + 1.0);
        for (i, gain) in gains.iter_mut().enumerate() {
            let x = ease((done + (i as i32 + 1) as f32) * slope);
            *gain *= (from + (to - from) * x) / (1.0 - self.unlike * x * (1.0 - x)).sqrt();
        }
    }

    pub fn rise(self, now: u64, gains: &mut [f32]) {
        if now < self.end() {
            self.apply(now, (0.0, 1.0), gains);
        }
    }

    pub fn fall(self, now: u64, gains: &mut [f32]) {
        if now + gains.len() as u64 > self.start {
            self.apply(now, (1.0, 0.0), gains);
        }
    }

    /// Fades from `old` into `new`, which begin at sample `now`.
    pub fn blend(self, now: u64, old: &Mix, new: &mut Mix) {
        let (mut rising, mut falling) = ([1.0; TICK], [1.0; TICK]);
        self.rise(now, &mut rising);
        self.fall(now, &mut falling);
        for (new, old) in new.iter_mut().zip(old) {
            for i in 0..TICK {
                new[i] = new[i] * rising[i] + old[i] * falling[i];
            }
        }
    }

    /// The gain of the fall on the sample before `now`.
    fn left(self, now: u64) -> f32 {
        let mut gain = [1.0];
        self.fall(now.saturating_sub(1), &mut gain);
        gain[0]
    }
}

pub(super) struct Envelope {
    fade_in: Ramp,
    fade_out_samples: u64,
    /// Known once the grain's end is.
    fade_out: Option<Ramp>,
    release: Option<Ramp>,
    /// What was left when one fall took over from another.
    level: f32,
    /// The gain that met the level of the voice before, and the glide from it to 1.
    lift: Option<(f32, Ramp)>,
}

impl Envelope {
    pub fn new(start: u64, fade_in: u64, fade_out: u64) -> Self {
        let fade_in = Ramp::new(start, fade_in);
        Self { fade_in, fade_out_samples: fade_out, fade_out: None, release: None, level: 1.0, lift: None }
    }

    /// Moves the fade-in, for a grain that arrived after its time.
    pub fn begin(&mut self, at: u64) {
        self.fade_in.start = at;
    }

    /// The grain's own end. The earliest one given counts.
    pub fn end(&mut self, at: u64) {
        if self.fade_out.is_none_or(|fade| at < fade.start) {
            self.fade_out = Some(Ramp::new(at, self.fade_out_samples));
        }
    }

    /// Of two releases, the one that ends first counts. `now` is the first sample not yet played.
    pub fn release(&mut self, now: u64, release: Ramp) {
        let release = Ramp { start: release.start.max(now), ..release };
        if self.release.is_none_or(|old| release.end() < old.end()) {
            self.level *= self.release.replace(release).map_or(1.0, |old| old.left(now));
        }
    }

    /// Makes the fade-in a crossfade from `old`, which has played up to `now`, starting `lift` times as loud.
    pub fn take_over(&mut self, old: &mut Self, now: u64, likeness: f32, (lift, glide): (f32, u64)) {
        // The old voice may have played a little past this one's start. If they are alike, nothing is lost by waiting.
        let start = if likeness > 0.5 { self.fade_in.start.max(now) } else { self.fade_in.start };
        self.fade_in = Ramp::crossfade(start, self.fade_in.samples, likeness);
        self.lift = Some((lift, Ramp::new(self.fade_in.start, glide.max(self.fade_in.samples))));
        // The crossfade stands in for the old voice's own fade-out, even one that is not yet due.
        old.level *= old.fade_out.take().map_or(1.0, |fade| fade.left(now));
        old.fade_out_samples = u64::MAX;
        old.release(now, self.fade_in);
    }

    fn falls(&self) -> impl Iterator<Item = Ramp> {
        self.fade_out.into_iter().chain(self.release)
    }

    pub fn is_released(&self) -> bool {
        self.release.is_some()
    }

    pub fn is_falling(&self, at: u64) -> bool {
        self.falls().any(|fall| fall.start <= at)
    }

    pub fn is_over(&self, at: u64) -> bool {
        self.falls().any(|fall| fall.end() <= at)
    }

    pub fn gains(&self, now: u64, gains: &mut [f32]) {
        gains.fill(self.level);
        self.fade_in.rise(now, gains);
        self.falls().for_each(|fall| fall.fall(now, gains));
        if let Some((lift, glide)) = self.lift.filter(|(_, glide)| now < glide.end()) {
            glide.apply(now, (lift, 1.0), gains);
        }
    }
}
