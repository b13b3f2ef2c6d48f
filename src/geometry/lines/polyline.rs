//! What the writers of lines take.

/// Points joined by straight lines. A closed one does not repeat its first point.
pub(crate) struct Polyline {
    pub points: Vec<[f64; 3]>,
    pub closed: bool,
}

impl Polyline {
    /// The points in the order that a pen visits them, back to the first if it is closed.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = &[f64; 3]> {
        self.points.iter().chain(self.points.first().filter(|_| self.closed))
    }
}
