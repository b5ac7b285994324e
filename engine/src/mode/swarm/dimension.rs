//! The space that states emit into: what is asked of the unit, and how its grain is played.

/// A place in that space. Each coordinate runs from 0 to 1, which is what keeps the model from blowing up
/// (Visell, section 2.6).
pub(super) type Point = [f32; Dimension::COUNT];

/// One coordinate. The first [`Dimension::DESCRIPTORS`] are ranks among the corpus's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension(usize);

struct Row {
    name: &'static str,
    unit: &'static str,
    /// The value is `span * (coordinate - zero)`.
    zero: f32,
    span: f32,
    /// The coordinate that leaves a unit as it is.
    neutral: f32,
    /// How much of the heat and of the deviation floor it takes, so that all dimensions loosen alike to the ear.
    looseness: f32,
}

const RANK: Row = Row { name: "", unit: "%", zero: 0.0, span: 100.0, neutral: 0.5, looseness: 1.0 };
const GRAIN: [Row; 6] = [
    Row { name: "note", unit: "MIDI", zero: 0.0, span: 128.0, neutral: 60.0 / 128.0, looseness: 0.25 },
    Row { name: "transpose", unit: "st", zero: 0.5, span: 48.0, neutral: 0.5, looseness: 0.25 },
    Row { name: "length", unit: "oct", zero: 0.5, span: 8.0, neutral: 0.5, looseness: 0.5 },
    Row { name: "gain", unit: "dB", zero: 0.875, span: 48.0, neutral: 0.875, looseness: 0.2 },
    Row { name: "pan", unit: "", zero: 0.5, span: 2.0, neutral: 0.5, looseness: 1.0 },
    // Neutral lies above the corner's top, so that a small deviation leaves the filter out of the path.
    Row { name: "filter", unit: "oct", zero: 0.8125, span: 9.0, neutral: 0.875, looseness: 1.5 },
];

impl Dimension {
    pub const DESCRIPTORS: usize = 6;
    pub(crate) const COUNT: usize = Self::DESCRIPTORS + GRAIN.len();

    /// The pitch asked for.
    pub const NOTE: Self = Self(Self::DESCRIPTORS);
    pub(crate) const TRANSPOSE: Self = Self(Self::DESCRIPTORS + 1);
    /// In doublings of the state's duration.
    pub(crate) const LENGTH: Self = Self(Self::DESCRIPTORS + 2);
    pub(crate) const GAIN: Self = Self(Self::DESCRIPTORS + 3);
    pub(crate) const PAN: Self = Self(Self::DESCRIPTORS + 4);
    /// The low-pass corner, in octaves from the top of hearing. From 0 up there is no filter.
    pub(crate) const FILTER: Self = Self(Self::DESCRIPTORS + 5);

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self)
    }

    pub(super) fn neutral() -> Point {
        std::array::from_fn(|index| Self(index).row().neutral)
    }

    pub const fn index(self) -> usize {
        self.0
    }

    fn row(self) -> &'static Row {
        self.0.checked_sub(Self::DESCRIPTORS).map_or(&RANK, |index| &GRAIN[index])
    }

    /// Empty for a descriptor, which each patch names for itself.
    pub(super) fn name(self) -> &'static str {
        self.row().name
    }

    pub fn unit(self) -> &'static str {
        self.row().unit
    }

    /// In its unit.
    pub(crate) fn span(self) -> f32 {
        self.row().span
    }

    pub(crate) fn value_at(self, coordinate: f32) -> f32 {
        self.span() * (coordinate - self.row().zero)
    }

    pub(crate) fn coordinate(self, value: f32) -> f32 {
        (value / self.span() + self.row().zero).clamp(0.0, 1.0)
    }

    pub(super) fn read(self, point: &Point) -> f32 {
        self.value_at(point[self.0])
    }

    pub(super) fn write(self, point: &mut Point, value: f32) {
        point[self.0] = self.coordinate(value);
    }

    pub(super) fn looseness(self) -> f32 {
        self.row().looseness
    }
}
