//! What a caller may choose about how a file is read.

/// How to read a file. Each setter has a getter, whose name starts with `get_`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    pub(crate) select: Option<String>,
    pub(crate) fill_closed: bool,
    pub(crate) by_fill: bool,
}

impl Options {
    /// Reads only the feature, layer, element id or structure of this name. For an SVG it may be
    /// a colour, such as `#d40000`.
    pub fn select(mut self, name: impl Into<String>) -> Self {
        self.select = Some(name.into());
        self
    }

    /// Fills every closed path of an SVG and ignores strokes, as a laser cutter's file needs.
    pub fn fill_closed(mut self, fill: bool) -> Self {
        self.fill_closed = fill;
        self
    }

    /// Gives an SVG one feature for each colour, in place of one for each element. They touch and do
    /// not overlap, and each has its colour as its name and as the property `fill`.
    pub fn by_fill(mut self, by_fill: bool) -> Self {
        self.by_fill = by_fill;
        self
    }

    /// Whether [`by_fill`](Self::by_fill) is on.
    pub fn get_by_fill(&self) -> bool {
        self.by_fill
    }

    /// The name given to [`select`](Self::select).
    pub fn get_select(&self) -> Option<&str> {
        self.select.as_deref()
    }

    /// Whether [`fill_closed`](Self::fill_closed) is on.
    pub fn get_fill_closed(&self) -> bool {
        self.fill_closed
    }
}
