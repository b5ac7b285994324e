//! Scales as sets of pitch classes: one bit for each semitone above the root, the root's lowest.

pub(super) const CHROMATIC: u16 = 0b1111_1111_1111;
pub(super) const MAJOR: u16 = 0b1010_1011_0101;
pub(super) const MINOR: u16 = 0b0101_1010_1101;
pub(super) const DORIAN: u16 = 0b0110_1010_1101;
pub(super) const MAJOR_PENTATONIC: u16 = 0b0010_1001_0101;
pub(super) const MINOR_PENTATONIC: u16 = 0b0100_1010_1001;
pub(super) const WHOLE_TONE: u16 = 0b0101_0101_0101;
pub(super) const FIFTHS: u16 = 0b0000_1000_0001;
pub(super) const OCTAVES: u16 = 0b0000_0000_0001;
