//! The part of something long that is in view: frames of a recording, or beats of a score.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub start: f64,
    pub width: f64,
}

impl Window {
    pub fn around(middle: f64, width: f64) -> Self {
        Self { start: middle - 0.5 * width, width }
    }

    pub fn end(self) -> f64 {
        self.start + self.width
    }

    pub fn middle(self) -> f64 {
        self.start + 0.5 * self.width
    }

    pub fn range(self) -> Range<f64> {
        self.start..self.end()
    }

    pub fn overlaps(self, other: &Range<f64>) -> bool {
        other.start < self.end() && other.end > self.start
    }

    /// What lies at `fixed` stays where it is on screen. It grows no narrower than `least`.
    pub fn zoom(&mut self, factor: f32, fixed: f64, least: f64) {
        let width = (self.width / f64::from(factor)).max(least);
        if width != self.width {
            *self = Self { start: fixed - (fixed - self.start) * width / self.width, width };
        }
    }

    /// Moved, and narrowed if need be, to lie between 0 and `length`.
    pub fn within(self, length: f64) -> Self {
        let width = self.width.min(length);
        Self { start: self.start.min(length - width).max(0.0), width }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_fixed_place_and_stops_at_both_limits() {
        let mut window = Window { start: 0.0, width: 8.0 };
        window.zoom(100.0, 6.0, 2.0);
        assert_eq!(window.range(), 4.5..6.5);
        window.zoom(0.125, 6.0, 2.0);
        assert_eq!(window.within(10.0).range(), 0.0..10.0);
    }
}
