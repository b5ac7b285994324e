//! Samples in shared pages. A copy costs a pointer a page, so a recording can be played while it grows.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pages {
    pages: Vec<Arc<[f32; Self::PAGE]>>,
    len: usize,
}

impl Pages {
    const PAGE: usize = 4096;

    pub fn len(&self) -> usize {
        self.len
    }

    /// Earlier copies keep the samples they had.
    pub fn extend(&mut self, mut samples: &[f32]) {
        while !samples.is_empty() {
            let (page, used) = (self.len / Self::PAGE, self.len % Self::PAGE);
            self.pages.resize_with(page + 1, || Arc::new([0.0; Self::PAGE]));
            let (fitting, rest) = samples.split_at(samples.len().min(Self::PAGE - used));
            Arc::make_mut(&mut self.pages[page])[used..][..fitting.len()].copy_from_slice(fitting);
            (self.len, samples) = (self.len + fitting.len(), rest);
        }
    }

    /// Drops the whole pages among the first `count` samples, and says how many samples that was.
    pub fn drop_first(&mut self, count: usize) -> usize {
        let dropped = self.pages.drain(..count.min(self.len) / Self::PAGE).len() * Self::PAGE;
        self.len -= dropped;
        dropped
    }

    pub(super) fn convert(&self, span: Range<usize>, mut out: &mut [f32]) {
        let mut at = span.start;
        while at < span.end {
            let (now, later) = out.split_at_mut((span.end - at).min(Self::PAGE - at % Self::PAGE));
            now.copy_from_slice(&self.pages[at / Self::PAGE][at % Self::PAGE..][..now.len()]);
            (at, out) = (at + now.len(), later);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_keeps_its_samples_while_the_original_grows_and_rolls() {
        let ramp: Vec<f32> = (0..20_000).map(|i| i as f32).collect();
        let read = |pages: &Pages| {
            let mut out = vec![0.0; pages.len() - 7];
            pages.convert(7..pages.len(), &mut out);
            out
        };
        let mut pages = Pages::default();
        pages.extend(&ramp[..5000]);
        let copy = pages.clone();
        ramp[5000..].chunks(33).for_each(|block| pages.extend(block));
        assert_eq!(pages.drop_first(9000), 8192);
        assert_eq!((read(&copy), read(&pages)), (ramp[7..5000].to_vec(), ramp[8199..].to_vec()));
    }
}
