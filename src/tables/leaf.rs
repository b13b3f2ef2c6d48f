//! One set of weighted outlines, ready to be evaluated anywhere: a leaf of a field's tree.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};

use super::plan::Plan;
use super::pyramid::Pyramid;
use super::table::{Page, Table, interpolate};
use super::values::Values;
use crate::basis::with_degree;
use crate::flatten::proximity::{HALF_MASS_RADIUS, crossing, first_approach, meets_box, winding};
use crate::flatten::{Buffers, Layout, Tiles, Vec4Bits, bits, edge_integral, vec4_bits};
use crate::math::{Clearance, Interval};

pub(crate) struct Leaf {
    /// The same for any two leaves with the same contents.
    pub key: u64,
    pub layout: Layout,
    pub degree: usize,
    /// Whether any weight is other than 1.
    pub weighted: bool,
    /// The least and the most that the field can be.
    pub limits: Interval,
    pub values: Values,
    pyramid_side: usize,
    pyramid: OnceLock<Pyramid>,
}

impl Leaf {
    pub(super) fn new(plan: &Plan) -> Self {
        let source = &plan.source;
        let weights = || source.parts.iter().map(|(_, weight)| *weight);
        Self {
            key: plan.key,
            layout: plan.layout,
            degree: source.smoothing.degree() as usize,
            weighted: weights().any(|weight| weight != 1.0 && weight != 0.0),
            limits: Interval::new(
                weights().map(|w| w.min(0.0)).sum(),
                weights().map(|w| w.max(0.0)).sum(),
            ),
            values: match plan.lattice {
                Some(lattice) => Values::Table(Table::new(source, &plan.layout, lattice)),
                None => Values::Exact(Tiles::new(source, &plan.layout)),
            },
            pyramid_side: plan.pyramid_side,
            pyramid: OnceLock::new(),
        }
    }

    /// The slopes along x and y, then the value, at a point that is given in tiles.
    #[inline]
    pub fn evaluate(&self, point: DVec2, needs_doubles: bool) -> DVec3 {
        let Some((tile, within)) = self.layout.locate(point) else {
            return DVec3::ZERO;
        };
        let (local, side) = match &self.values {
            Values::Exact(tiles) => match tiles.tile(tile) {
                (backdrop, []) => return DVec3::Z * backdrop,
                (backdrop, edges) => {
                    let here = (within - 0.5) * tiles.side;
                    (
                        with_degree!(
                            self.degree,
                            edge_integral(edges, here, tiles.border, needs_doubles)
                        ) + DVec3::Z * backdrop,
                        tiles.side,
                    )
                }
            },
            Values::Table(table) => match &table.pages[tile[1] * self.layout.size[0] + tile[0]] {
                Page::Constant(value) => return DVec3::Z * *value,
                Page::Spline(values) => {
                    (interpolate(values, table.side, within), table.side as f64)
                }
            },
        };
        (local.truncate() * side).extend(local.z.clamp(self.limits.low, self.limits.high))
    }

    /// The field's range over a box that is given in tiles.
    #[inline]
    pub fn range(&self, low: DVec2, high: DVec2) -> Interval {
        let range = self.pyramid().range(low, high);
        match &self.values {
            Values::Exact(tiles) if range.low < range.high => {
                self.constant_within(tiles, low, high).map_or(range, Interval::point)
            }
            _ => range,
        }
    }

    /// The field's value in a small box, if no edge is within the radius of it.
    fn constant_within(&self, tiles: &Tiles, low: DVec2, high: DVec2) -> Option<f64> {
        let end = DVec2::from(self.layout.size.map(|count| count as f64));
        let [first, last] = [low, high].map(|corner| corner.min(end - 0.5).as_uvec2());
        if (last - first).max_element() > 1 {
            return None;
        }
        let centre = low.midpoint(high);
        let reach = (high - low) / 2.0 * tiles.side + self.degree as f64;
        for (column, row) in
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| (x, y)))
        {
            let here = (centre - DVec2::new(column.into(), row.into()) - 0.5) * tiles.side;
            if meets_box(tiles.tile([column as usize, row as usize]).1, here, reach) {
                return None;
            }
        }
        let Some((tile, within)) = self.layout.locate(centre) else { return Some(0.0) };
        let (backdrop, edges) = tiles.tile(tile);
        Some(backdrop + winding(edges, (within - 0.5) * tiles.side, tiles.border))
    }

    /// Whether it is one smoothed polygon, with the value 1 inside.
    pub fn is_indicator(&self) -> bool {
        !self.weighted && self.limits.high == 1.0
    }

    /// How far along a ray, which is given in tiles, the field stays below ½.
    #[inline]
    pub fn clearance(&self, point: DVec2, heading: DVec2) -> Clearance {
        let (Values::Exact(tiles), true) = (&self.values, self.is_indicator()) else {
            return Clearance::NONE;
        };
        let margin = HALF_MASS_RADIUS * (self.degree as f64 / 3.0).sqrt();
        // The tile's edges are all that come within the margin of this much of the plane.
        let known = DVec2::splat(tiles.border - margin);
        let Some((tile, within)) = self.layout.locate(point) else {
            let half = DVec2::from(self.layout.size.map(|count| count as f64 / 2.0));
            let [enter, leave] = crossing(half - point, half, heading);
            let overshoot = (known.x / tiles.side - 0.5) / heading.abs().max_element();
            let misses = enter > leave || leave < 0.0;
            return if misses { Clearance::ENDLESS } else { Clearance::up_to(enter + overshoot) };
        };
        let (backdrop, edges) = tiles.tile(tile);
        let (here, heading) = ((within - 0.5) * tiles.side, heading * tiles.side);
        if backdrop + winding(edges, here, tiles.border) > 0.5 {
            return Clearance::NONE;
        }
        let approach =
            Clearance { length: first_approach(edges, here, heading, margin), is_near: true };
        Clearance::up_to(crossing(-here, known, heading)[1]).min(approach)
    }

    /// Builds now what [`range`](Self::range) would build on first use.
    pub fn prepare_ranges(&self) {
        self.pyramid();
    }

    /// Adds the edges or the table to `buffers`, and returns the header that `outline.wgsl` and
    /// `table.wgsl` find them by.
    pub fn pack(&self, buffers: &mut Buffers, as_vec4s: bool) -> [Vec4Bits; 2] {
        let (tiles, side, border): (Vec<Vec4Bits>, f64, f64) = match &self.values {
            Values::Exact(tiles) => {
                let border = tiles.border as f32;
                // Rounding must not make a coordinate look as if it were on the border.
                let narrow = |value: f64| match value == tiles.border {
                    true => border.to_bits(),
                    false => (value as f32).min(border.next_down()).to_bits(),
                };
                let entries = tiles.all().map(|(backdrop, edges)| {
                    let start = buffers.vec4s.len() as u32;
                    for edge in edges {
                        let [a, b] = edge.ends;
                        buffers.vec4s.push([a.x, a.y, b.x, b.y].map(narrow));
                        buffers.vec4s.extend(self.weighted.then(|| [bits(edge.weight), 0, 0, 0]));
                    }
                    [start, edges.len() as u32, bits(backdrop), 0]
                });
                (entries.collect(), tiles.side, tiles.border)
            }
            Values::Table(table) => {
                let entries = table.pages.iter().map(|page| match page {
                    Page::Constant(value) => [0, 0, bits(*value), 0],
                    Page::Spline(values) => {
                        let words: &[u32] = bytemuck::cast_slice(values);
                        let first = match as_vec4s {
                            true => buffers.add(words.array_windows().copied()),
                            false => buffers.add_words(words.iter().copied()),
                        };
                        [first, table.side as u32 + 3, 0, 0]
                    }
                });
                (entries.collect(), table.side as f64, 0.0)
            }
        };
        let [columns, rows] = self.layout.size.map(|count| count as u32);
        [
            [buffers.add(tiles), columns, rows, 0],
            vec4_bits([side, border, self.limits.low, self.limits.high]),
        ]
    }

    fn pyramid(&self) -> &Pyramid {
        self.pyramid.get_or_init(|| {
            Pyramid::new(&self.values, &self.layout, self.limits, self.pyramid_side)
        })
    }
}
