//! What a caller may choose about how a file is read.

/// How to read a file. Each setter has a getter, whose name starts with `get_`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    pub(crate) select: Option<String>,
    pub(crate) fill_closed: bool,
    pub(crate) by_fill: bool,
    // Numbers are kept as their bits, which can be compared and hashed.
    level: Option<u64>,
    spacing: Option<[u64; 3]>,
    invert: bool,
}

impl Options {
    /// Reads only the feature, layer, element id or structure of this name. For an SVG it may be
    /// a colour, such as `#d40000`, and for a label map it is one label or several, such as `3,7`.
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

    /// Makes a volume inside from this value up. A picture is inside where it is darker than this,
    /// with black as 0 and white as 1.
    pub fn level(mut self, level: f64) -> Self {
        self.level = Some(level.to_bits());
        self
    }

    /// Swaps the inside and the outside of a volume or a picture.
    pub fn invert(mut self, invert: bool) -> Self {
        self.invert = invert;
        self
    }

    /// Sets the distance between voxels along x, y and z, for an array whose file states none.
    pub fn spacing(mut self, spacing: [f64; 3]) -> Self {
        self.spacing = Some(spacing.map(f64::to_bits));
        self
    }

    /// The value given to [`level`](Self::level).
    pub fn get_level(&self) -> Option<f64> {
        self.level.map(f64::from_bits)
    }

    /// Whether [`invert`](Self::invert) is on.
    pub fn get_invert(&self) -> bool {
        self.invert
    }

    /// The distances given to [`spacing`](Self::spacing).
    pub fn get_spacing(&self) -> Option<[f64; 3]> {
        self.spacing.map(|spacing| spacing.map(f64::from_bits))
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
