//! Tables of the smoothed polygon, whose cost is area plus perimeter whatever the edges and radius.
//!
//! The kernel is a B-spline of order n, and a wide B-spline is a narrow one run through box filters.
//! So on a lattice of pitch h = 2δ / m, the field is exactly n passes of an m-wide box filter, along
//! each axis, over the *narrow field*, whose δ is h / 2. Each tile near the outline gets a *page*:
//!
//! 1. [`scatter`] cuts each edge at the lattice lines, and adds each piece to the narrow field's
//!    differences along x. A piece touches only n × (n + 1) of them.
//! 2. Summing each row from the right, starting with the tile's backdrop, gives the narrow field.
//! 3. [`smooth`] runs the box filters as running sums, whose cost does not depend on m. A prefilter
//!    then turns the samples into the coefficients of a bicubic B-spline through them.
//!
//! Filtering along y commutes with step 2, and is done before it. The only approximation is the
//! B-spline between lattice points, which [`interpolate`] evaluates and [`TableLattice`] bounds.

use glam::{DVec2, DVec3, IVec2, Vec4};

use crate::basis::{cubic_splines, gauss_legendre, with_degree};
use crate::flatten::{Edge, Layout, WeightedOutlines};
use crate::math::lesser;

/// Values this near 0 or 1 are taken as such, so that the field is unchanged past its radius.
/// It must exceed the rounding of `f32` coefficients; more adds to the error.
pub(crate) const FLUSH: f64 = 1e-6;

/// From samples to the B-spline coefficients that pass through them, to sixth order.
const PREFILTER: [f64; 5] = [1.0 / 36.0, -10.0 / 36.0, 54.0 / 36.0, -10.0 / 36.0, 1.0 / 36.0];
/// The lattice points that the prefilter and the B-spline need beyond a page.
const MARGIN: usize = 3;
/// The fewest cells along a page. Smaller pages follow the outline more closely, and spend more of
/// their time on padding.
const MIN_PAGE_SIDE: usize = 32;
/// The fewest lattice cells to 2δ for which the error bounds hold.
pub(super) const MIN_STEPS: usize = 3;

/// The fineness of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableLattice {
    pub degree: usize,
    /// The m above: lattice cells to 2δ.
    pub steps: usize,
}

pub(crate) enum Page {
    Constant(f64),
    /// (side + 3)² coefficients, row by row, from one cell before the tile.
    Spline(Box<[f32]>),
}

pub(crate) struct Table {
    /// Lattice cells along a page: a power of two.
    pub side: usize,
    pub pages: Vec<Page>,
}

impl TableLattice {
    /// The error in the field is at most this over m^min(n, 4), for any outline and m ≥ 3.
    ///
    /// Interpolating the field is the same as interpolating its kernel, and these figures bound
    /// the integral of the difference between the two kernels. A straight edge has an eighth of it.
    const ERROR: [f64; 8] = [1.36, 0.6, 0.35, 0.26, 0.11, 0.06, 0.045, 0.035];

    /// The coarsest lattice whose error is within `tolerance`.
    pub fn within(degree: usize, tolerance: f64) -> Self {
        let steps = (Self::ERROR[degree - 1] / tolerance).powf(1.0 / degree.min(4) as f64);
        Self { degree, steps: steps.ceil().clamp(MIN_STEPS as f64, 1e6) as usize }
    }

    pub fn error(&self) -> f64 {
        Self::ERROR[self.degree - 1] / (self.steps as f64).powi(self.degree.min(4) as i32)
    }

    /// Lattice cells along a page: at least 5/4 of the kernel's width, so that the padding, which
    /// is computed and discarded, does not dominate.
    pub fn side(&self) -> usize {
        (self.degree * self.steps * 5 / 4).next_power_of_two().max(MIN_PAGE_SIDE)
    }

    /// Lattice cells along a page with its padding.
    pub fn padded_side(&self) -> usize {
        self.side() + 2 * MARGIN + self.degree * self.steps
    }

    pub fn layout(&self, source: &WeightedOutlines) -> Layout {
        let pitch = 2.0 * source.smoothing.delta() / self.steps as f64;
        Layout::new(
            source,
            pitch * self.side() as f64,
            source.smoothing.radius() + pitch * MARGIN as f64,
        )
    }
}

impl Table {
    pub fn value_count(&self) -> usize {
        self.pages.iter().filter(|page| matches!(page, Page::Spline(_))).count()
            * (self.side + 3).pow(2)
    }

    pub(super) fn new(source: &WeightedOutlines, layout: &Layout, lattice: TableLattice) -> Self {
        // Binning with this as a tile's side gives the edges in lattice cells.
        let side = lattice.side() as f64;
        let border = layout.border(side);
        let rows = layout.rows(source, side, |row| {
            let mut scratch = [Vec::new(), Vec::new()];
            let page = |(backdrop, edges): (f64, &[Edge])| match edges {
                [] => Page::Constant(backdrop),
                _ => Page::Spline(with_degree!(
                    lattice.degree,
                    page(lattice, backdrop, edges, border, &mut scratch)
                )),
            };
            row.tiles().map(page).collect::<Vec<Page>>()
        });
        Self { side: lattice.side(), pages: rows.into_iter().flatten().collect() }
    }
}

/// One tile's B-spline coefficients, at degree `N`. The two vectors are scratch space.
fn page<const N: usize>(
    lattice: TableLattice,
    backdrop: f64,
    edges: &[Edge],
    border: f64,
    [by_row, by_column]: &mut [Vec<f64>; 2],
) -> Box<[f32]> {
    // The narrow B-spline of index i is other than 0 on the cells i - N to i - 1.
    let cells = lattice.padded_side();
    let (width, height) = (cells + N + 1, cells + N);
    by_row.clear();
    by_row.resize(width * height, 0.0);
    let mut beyond = vec![0.0; height + 1];
    beyond[0] = backdrop;
    for edge in edges {
        let ends =
            edge.ends.map(|end| (end + border).clamp(DVec2::ZERO, DVec2::splat(cells as f64)));
        scatter::<N>(ends, edge.weight, cells, by_row);
        for end in (0..2).filter(|end| edge.ends[*end].x == border) {
            // The outline beyond the border adds a step H(v) along it. These are its differences.
            let cell = (ends[end].y as usize).min(cells - 1);
            let weight = [edge.weight, -edge.weight][end];
            let within = ends[end].y - cell as f64;
            let (first, last) = raise_order(splines::<N>(within), N, within);
            beyond[0] += weight;
            for (change, spline) in beyond[cell..].iter_mut().zip(first.iter().chain([&last])) {
                *change -= weight * spline;
            }
        }
    }
    let mut total = 0.0;
    for (row, change) in by_row.chunks_exact_mut(width).zip(&beyond) {
        total += change;
        row[width - 1] = total;
    }

    // Both filters run down columns, where they vectorise.
    let count = lattice.side() + 3;
    let narrow = cells + 1 - N;
    smooth(&mut by_row[(N - 1) * width..][..narrow * width], width, lattice);
    by_column.resize((width - N) * count, 0.0);
    let mut sums = vec![0.0; count];
    for (x, column) in by_column.chunks_exact_mut(count).enumerate().rev() {
        for (y, (value, sum)) in column.iter_mut().zip(&mut sums).enumerate() {
            *sum += by_row[(y + N - 1) * width + x + N];
            *value = *sum;
        }
    }
    smooth(&mut by_column[..narrow * count], count, lattice);
    let mut page = vec![0.0f32; count * count];
    for (y, row) in page.chunks_exact_mut(count).enumerate() {
        row.iter_mut().enumerate().for_each(|(x, value)| *value = by_column[x * count + y] as f32);
    }
    page.into()
}

/// Adds an edge's part of the narrow field's differences along x.
#[inline(never)]
fn scatter<const N: usize>([a, b]: [DVec2; 2], weight: f64, cells: usize, sums: &mut [f64]) {
    let (change, width) = (b - a, cells + N + 1);
    if change.y == 0.0 {
        return;
    }
    let inverse = change.abs().max(DVec2::splat(1e-200)).recip();
    let first = |from: f64, change: f64, inverse: f64| {
        let within = from - (from as usize) as f64;
        if change == 0.0 {
            f64::INFINITY
        } else {
            inverse * if change > 0.0 { 1.0 - within } else { within }
        }
    };
    let mut next = DVec2::new(first(a.x, change.x, inverse.x), first(a.y, change.y, inverse.y));
    let nodes: [(f64, f64); N] = std::array::from_fn(|i| gauss_legendre(N)[i]);
    let mut start: f64 = 0.0;
    while start < 1.0 {
        let end = lesser(lesser(next.x, next.y), 1.0);
        let (from, piece) = (a + change * start, change * (end - start));
        let cell = (from + piece * 0.5).as_ivec2().min(IVec2::splat(cells as i32 - 1));
        let from = from - cell.as_dvec2();
        let (mut patch, mut last) = ([[0.0; N]; N], [0.0; N]);
        for (t, share) in nodes {
            let (across, beyond) =
                raise_order(splines::<N>(from.x + piece.x * t), N, from.x + piece.x * t);
            let down = splines::<N>(from.y + piece.y * t);
            for j in 0..N {
                let factor = down[j] * (share * weight * piece.y);
                (0..N).for_each(|i| patch[j][i] += across[i] * factor);
                last[j] += beyond * factor;
            }
        }
        let corner = cell.y as usize * width + cell.x as usize;
        for j in 0..N {
            let sums = &mut sums[corner + j * width..][..N + 1];
            (0..N).for_each(|i| sums[i] += patch[j][i]);
            sums[N] += last[j];
        }
        // Arithmetic, not a branch: which lattice line comes next is unpredictable.
        next += inverse * DVec2::new(f64::from(next.x <= end), f64::from(next.y <= end));
        start = end;
    }
}

/// The N uniform B-splines of order N that meet a cell, from the left, at `t` within it.
#[inline(always)]
fn splines<const N: usize>(t: f64) -> [f64; N] {
    let mut values = [0.0; N];
    values[0] = 1.0;
    for order in 1..N {
        let last;
        (values, last) = raise_order(values, order, t);
        values[order] = last;
    }
    values
}

/// One step of the Cox-de Boor recursion. The next order's extra spline is returned separately.
#[inline(always)]
fn raise_order<const N: usize>(mut values: [f64; N], order: usize, t: f64) -> ([f64; N], f64) {
    let mut carried = 0.0;
    for (k, value) in values.iter_mut().enumerate() {
        if k < order {
            let stays = *value * (((k + 1) as f64 - t) * (1.0 / order as f64));
            (*value, carried) = (carried + stays, *value - stays);
        }
    }
    (values, carried)
}

/// Runs the box filters and the prefilter down the columns. The result starts at the first row.
fn smooth(mut values: &mut [f64], width: usize, TableLattice { degree, steps }: TableLattice) {
    let mut sums = vec![0.0; width];
    for _ in 0..degree {
        sums.fill(0.0);
        for row in values.chunks_exact(width).take(steps - 1) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
        let rows = values.len() / width + 1 - steps;
        for row in 0..rows {
            let (leaving, rest) = values[row * width..].split_at_mut(width);
            for ((leaving, entering), sum) in
                leaving.iter_mut().zip(&rest[(steps - 2) * width..]).zip(&mut sums)
            {
                let whole = *sum + entering;
                (*sum, *leaving) = (whole - *leaving, whole);
            }
        }
        values = &mut values[..rows * width];
    }
    let taps = PREFILTER.map(|tap| tap / (steps as f64).powi(degree as i32));
    for row in 0..values.len() / width - 4 {
        let (first, rest) = values[row * width..].split_at_mut(width);
        let [b, c, d, e] = [0, 1, 2, 3].map(|k| &rest[k * width..][..width]);
        for x in 0..width {
            first[x] = taps[0] * (first[x] + e[x]) + taps[1] * (b[x] + d[x]) + taps[2] * c[x];
        }
    }
}

/// The slopes along x and y, then the value, at a place within a page of `side` cells each way.
#[inline]
pub(super) fn interpolate(page: &[f32], side: usize, within: DVec2) -> DVec3 {
    let here = within * side as f64;
    let cell = here.to_array().map(|at| (at as i32).min(side as i32 - 1));
    let [across, down] = [0, 1]
        .map(|axis| cubic_splines(here[axis] - f64::from(cell[axis])).map(|own| own.as_vec4()));
    let first = cell[1] as usize * (side + 3) + cell[0] as usize;
    let rows = [0, 1, 2, 3].map(|row| Vec4::from_slice(&page[first + row * (side + 3)..]));
    let [row, rise] =
        down.map(|weights| glam::Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]) * weights);
    let value = f64::from(row.dot(across[0]));
    let nearest = f64::from(value >= 0.5);
    if (value - nearest).abs() < FLUSH {
        return DVec3::Z * nearest;
    }
    DVec3::new(row.dot(across[1]).into(), rise.dot(across[0]).into(), value)
}
