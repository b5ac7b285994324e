//! A voice's fades, all on the instrument's clock.

/// A fade over some samples. Its rise and its fall sum to one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp {
    start: u64,
    samples: u64,
}

impl Ramp {
    pub fn new(start: u64, samples: u64) -> Self {
        Self { start, samples }
    }

    pub fn end(self) -> u64 {
        self.start.saturating_add(self.samples)
    }

    /// From 0 to 1 with no corner at either end.
    pub fn shape(progress: f32) -> f32 {
        let x = progress.clamp(0.0, 1.0);
        x * x * (3.0 - 2.0 * x)
    }

    /// The rise at each number of samples after `now`. It is above zero from its very first sample.
    fn curve(self, now: u64) -> impl Fn(i32) -> f32 {
        let done = if now >= self.start { (now - self.start) as f32 } else { -((self.start - now) as f32) };
        let slope = 1.0 / (self.samples as f32 + 1.0);
        move |i| Self::shape((done + (i + 1) as f32) * slope)
    }

    pub fn rise(self, now: u64, gains: &mut [f32]) {
        if now < self.end() {
            let curve = self.curve(now);
            gains.iter_mut().zip(0..).for_each(|(gain, i)| *gain *= curve(i));
        }
    }

    fn fall(self, now: u64, gains: &mut [f32]) {
        if now + gains.len() as u64 > self.start {
            let curve = self.curve(now);
            gains.iter_mut().zip(0..).for_each(|(gain, i)| *gain *= 1.0 - curve(i));
        }
    }
}

pub(super) struct Envelope {
    fade_in: Ramp,
    fade_out_samples: u64,
    /// Known once the grain's end is.
    fade_out: Option<Ramp>,
    release: Option<Ramp>,
    /// What was left when a quicker release took over from a slower.
    level: f32,
}

impl Envelope {
    pub fn new(start: u64, fade_in: u64, fade_out: u64) -> Self {
        let fade_in = Ramp::new(start, fade_in);
        Self { fade_in, fade_out_samples: fade_out, fade_out: None, release: None, level: 1.0 }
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
    pub fn release(&mut self, now: u64, at: u64, samples: u64) {
        let release = Ramp::new(at.max(now), samples);
        if let Some(old) = self.release {
            if old.end() <= release.end() {
                return;
            }
            self.level *= 1.0 - old.curve(now)(-1);
        }
        self.release = Some(release);
    }

    fn falls(&self) -> impl Iterator<Item = Ramp> {
        self.fade_out.into_iter().chain(self.release)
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
    }
}
