//! Maps the range that the input has shown onto the range of the corpus, so that a voice can reach a whole drum kit.

use crate::analysis::Descriptor;
use crate::corpus::Corpus;

/// How many sounds it remembers. It starts as if it had heard this many that were like the corpus.
const MEMORY: f32 = 64.0;
const PRIOR: f32 = 0.5;
/// An input that hardly varies is spread no further than this, or its noise would pick the units.
const WIDEST_SPREAD: f32 = 4.0;

/// For one descriptor.
#[derive(Clone, Copy)]
pub(super) struct Calibration {
    /// Mean and variance.
    corpus: (f32, f32),
    input: (f32, f32),
    count: f32,
}

impl Calibration {
    pub fn new(corpus: &Corpus, descriptor: Descriptor) -> Self {
        let values = || corpus.column(descriptor).values.iter().filter(|v| v.is_finite()).map(|&v| f64::from(v));
        let count = values().count().max(1) as f64;
        let mean = values().sum::<f64>() / count;
        let corpus = (mean as f32, (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count) as f32);
        Self { corpus, input: corpus, count: PRIOR }
    }

    pub fn forget(&mut self) {
        (self.input, self.count) = (self.corpus, PRIOR);
    }

    pub fn inherit(&mut self, old: &Self) {
        if old.count > PRIOR {
            (self.input, self.count) = (old.input, old.count);
        }
    }

    pub fn hear(&mut self, value: f32) {
        // The corpus's mean says nothing of where the input lies, so the first sound replaces it.
        let change = if self.count > PRIOR { value - self.input.0 } else { 0.0 };
        self.count = (self.count + 1.0).min(MEMORY);
        self.input.0 = value - change * (1.0 - 1.0 / self.count);
        self.input.1 = (1.0 - 1.0 / self.count) * (self.input.1 + change * change / self.count);
    }

    /// How far the corpus's centre lies above the input's.
    pub fn offset(&self) -> f32 {
        self.corpus.0 - self.input.0
    }

    pub fn apply(&self, value: f32, amount: f32) -> f32 {
        let spread = (self.corpus.1 / self.input.1.max(1e-12)).sqrt().min(WIDEST_SPREAD);
        // One or two sounds have no range yet.
        let trust = 1.0 - PRIOR / self.count;
        value + amount * trust * (self.corpus.0 + (value - self.input.0) * spread - value)
    }
}
