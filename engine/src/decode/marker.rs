//! A place or a stretch that somebody marked in a recording.

/// In seconds from the start of the recording.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Marker {
    pub start: f64,
    /// A point has none, and reaches to the next marker.
    pub end: Option<f64>,
    /// May be empty.
    pub label: String,
}
