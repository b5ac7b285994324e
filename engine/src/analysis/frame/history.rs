//! The latest samples of a stream, in one piece.

pub(super) struct History {
    samples: Vec<f32>,
    kept: usize,
    end: usize,
}

impl History {
    /// Keeps `kept` samples, silent at first, and takes up to `block` new ones at a time.
    pub fn new(kept: usize, block: usize) -> Self {
        Self { samples: vec![0.0; 2 * kept + block], kept, end: kept }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
    }

    /// Room for the next `count` samples.
    pub fn append(&mut self, count: usize) -> &mut [f32] {
        if self.end + count > self.samples.len() {
            self.samples.copy_within(self.end - self.kept..self.end, 0);
            self.end = self.kept;
        }
        self.end += count;
        &mut self.samples[self.end - count..self.end]
    }

    pub fn latest(&self, count: usize) -> &[f32] {
        &self.samples[self.end - count..self.end]
    }
}
