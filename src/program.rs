//! A whole field, compiled: what both back ends run.
//!
//! A program has coordinates of its own, in which the shape spans about ±1000 round the origin.
//! That keeps the digits of a small shape at map coordinates when they become `f32`.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::compile::{
    BATCH, Compiler, Context, Env, GeneratedShader, Op, Region, ShaderCost, ShaderWriter,
};
use crate::math::{Clearance, Interval, Jet};
use crate::tables::{Leaf, LeafCache, Planner, Purpose, Values};
use crate::{Bounds, Color, Field};

/// The colours of a solid and of a 2D shape that were given none.
pub(crate) const SOLID_COLOR: Color = Color::rgb(0xd9, 0x82, 0x55);
const FLAT_COLOR: Color = Color::rgb(0x27, 0x5d, 0x7a);

/// The one of those that suits a field of this dimension.
pub(crate) fn default_color(dimension: usize) -> Color {
    if dimension == 2 { FLAT_COLOR } else { SOLID_COLOR }
}

/// How far past a job's box its domain reaches, as a share of its longest side. It covers the margins
/// of the cells that rays and meshes look at.
const DOMAIN_MARGIN: f64 = 0.02;

pub(crate) struct Program<'a> {
    pub field: &'a Field,
    root: Box<dyn Op + 'a>,
    pub leaves: Vec<Arc<Leaf>>,
    /// The program's coordinates are (point - origin) × unit.
    pub origin: DVec3,
    pub unit: f64,
    /// Whether values must be good to `f64`, not just to `f32`.
    is_exact: bool,
    needs_doubles: bool,
    /// The least σ of any kernel in it, in the program's units, or infinity if it has none.
    pub smoothest: f64,
    /// Whether a formula may have detail of any size.
    pub has_fine_detail: bool,
    /// Whether one part cuts another, which can leave a shell thinner than any kernel.
    pub has_cuts: bool,
    /// Its colour in linear light, if it has only one.
    pub color: Option<Vec3>,
    /// Whether any of its parts has a [clearance](Self::clearance), and whether all have.
    pub has_clearance: bool,
    pub is_all_clearable: bool,
    /// The box that it was compiled for, if that made any difference.
    domain: Option<Region>,
}

impl<'a> Program<'a> {
    /// Compiles a field, and builds those of its outlines' edge lists and tables that `cache` lacks.
    ///
    /// `edge_cost` is the back end's nanoseconds for an edge at a point, over the degree squared.
    pub fn new(field: &'a Field, purpose: Purpose, edge_cost: f64, cache: &LeafCache) -> Self {
        Self::within(field, field.finite_part(), purpose, edge_cost, cache)
    }

    /// The same, for a job that will look only within `bounds`. Long formulas are pruned there.
    pub fn within(
        field: &'a Field,
        bounds: Bounds,
        purpose: Purpose,
        edge_cost: f64,
        cache: &LeafCache,
    ) -> Self {
        let (origin, unit) = field.normalisation();
        let outline_count = field.outline_count().next_power_of_two() as f64;
        let mut compiler = Compiler::new(Planner { purpose, edge_cost, outline_count });
        let color = default_color(field.dimension()).linear();
        // A smaller domain would have cells that the GPU cannot tell apart.
        let margin = (DOMAIN_MARGIN * bounds.longest()).max(1.0 / unit);
        let context = Context {
            frame: Context::denormalising(origin, unit),
            scale: 1.0,
            color,
            domain: bounds.padded(DVec3::splat(margin)).region(field.dimension()),
            is_traced: matches!(purpose, Purpose::Rays { .. }),
        };
        let root = field.compile(&mut compiler, context);
        let Compiler { plans, smoothest, has_fine_detail, has_cuts, colors, .. } = compiler;
        Self {
            field,
            root,
            leaves: cache.leaves(&plans),
            origin,
            unit,
            needs_doubles: !matches!(purpose, Purpose::Solid { .. } | Purpose::Rays { .. }),
            is_exact: matches!(purpose, Purpose::Points),
            smoothest: smoothest * unit,
            has_fine_detail,
            has_cuts,
            has_clearance: compiler.has_clearance,
            is_all_clearable: compiler.has_clearance && !compiler.lacks_clearance,
            domain: context.domain.filter(|_| compiler.uses_domain),
            color: colors
                .first()
                .copied()
                .filter(|first| colors.iter().all(|other| other == first)),
        }
    }

    /// A point of the field in the program's coordinates.
    pub fn inward(&self, point: DVec3) -> DVec3 {
        (point - self.origin) * self.unit
    }

    /// The value and gradient at a point, on the CPU. Both are in the program's coordinates.
    #[inline]
    pub fn jet(&self, point: DVec3) -> Jet {
        self.root.value(point, &self.env(false)).jet
    }

    /// The values alone, at neighbouring points.
    #[inline]
    pub fn values(&self, points: &[DVec3; BATCH]) -> [f64; BATCH] {
        self.root.values(points, &self.env(false))
    }

    /// A bound on the length of the gradient, or infinity.
    pub fn lipschitz(&self) -> f64 {
        self.root.lipschitz()
    }

    /// How far along a ray the field is sure to stay below ½.
    #[inline]
    pub fn clearance(&self, point: DVec3, direction: DVec3) -> Clearance {
        self.root.clearance(point, direction, &self.env(false))
    }

    /// The value and gradient, with the colour there in linear light.
    pub fn colored_jet(&self, point: DVec3) -> (Jet, Vec3) {
        let value = self.root.value(point, &self.env(true));
        (value.jet, (value.tint.truncate() / value.tint.w.max(1e-12)).clamp(Vec3::ZERO, Vec3::ONE))
    }

    /// A range that holds every value within `reach` of `centre`, in the program's coordinates.
    pub fn range(&self, centre: DVec3, reach: DVec3) -> Interval {
        self.root.range(Region { centre, reach }, &self.env(false))
    }

    /// Builds on all threads what ranges and cells need, rather than on the one that first asks.
    pub fn prepare_ranges(&self) {
        self.leaves.par_iter().for_each(|leaf| leaf.prepare_ranges());
        self.range(DVec3::ZERO, DVec3::ZERO);
    }

    /// The WGSL and the numbers that evaluate the field on the GPU.
    pub fn shader(&self) -> GeneratedShader {
        let mut writer = ShaderWriter::new(&self.leaves);
        let root = self.root.shader(&mut writer);
        writer.finish(root)
    }

    /// The shader's cost, without the time that copying its edges and tables would take.
    pub fn shader_cost(&self) -> ShaderCost {
        self.root.shader(&mut ShaderWriter::without_leaf_data(&self.leaves)).cost
    }

    /// The most edges in any one tile.
    pub fn longest_edge_list(&self) -> usize {
        let longest = |leaf: &Arc<Leaf>| match &leaf.values {
            Values::Exact(tiles) => tiles.longest,
            Values::Table(_) => 0,
        };
        self.leaves.iter().map(longest).max().unwrap_or(0)
    }

    /// Whether looking for regions where the field is constant is likely to find any. Where a formula
    /// shows through, it is not.
    pub fn may_be_constant(&self) -> bool {
        !self.has_fine_detail || self.field.is_unit() || self.field.is_zero_outside_support()
    }

    /// The size below which the field has no detail.
    pub fn detail(&self) -> f64 {
        if self.has_fine_detail || self.smoothest.is_infinite() { 0.0 } else { self.smoothest }
    }

    #[inline]
    fn env(&self, needs_color: bool) -> Env<'_> {
        Env {
            leaves: &self.leaves,
            is_exact: self.is_exact,
            needs_doubles: self.needs_doubles,
            needs_color,
        }
    }
}

/// What tells one program from another in a cache: its field, and how the outlines in it are evaluated.
pub(crate) struct ProgramKey {
    field: Field,
    leaves: Vec<u64>,
    domain: Option<Region>,
    has_clearance: bool,
}

impl ProgramKey {
    pub fn of(program: &Program) -> Self {
        Self {
            field: program.field.clone(),
            leaves: program.leaves.iter().map(|leaf| leaf.key).collect(),
            domain: program.domain,
            has_clearance: program.has_clearance,
        }
    }

    pub fn is(&self, program: &Program) -> bool {
        self.field.is(program.field)
            && (self.domain, self.has_clearance) == (program.domain, program.has_clearance)
            && self.leaves.iter().eq(program.leaves.iter().map(|leaf| &leaf.key))
    }
}
#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference;
    use crate::scene::{Options, Scene};
    use crate::util::sequence::quasi_random_3d;

    /// Boxes of all sizes, from a thousandth of each shape to all of it, with edge lists and tables.
    #[test]
    fn ranges_hold_the_references_values_for_every_kind_of_shape() {
        assert_ranges_hold(include_str!("../tests/data/types.toml"));
    }

    #[test]
    fn ranges_hold_the_references_values_for_meshes_and_voxels() {
        assert_ranges_hold(include_str!("../tests/data/bricks.toml"));
    }

    fn assert_ranges_hold(scene: &str) {
        let scene = Scene::parse(scene, "types.toml").unwrap();
        for name in scene.shape_names() {
            let built = scene.build(&Options::default().shape(name)).unwrap();
            let field = built.field().unwrap();
            let mask = DVec3::ONE.with_z(f64::from(field.dimension() == 3));
            // A table's ranges are those of its own values, which are this close to the exact ones.
            for (purpose, tolerance) in
                [(Purpose::Points, 1e-5), (Purpose::Solid { pixel: 1.0 }, 6e-3)]
            {
                let program = Program::new(field, purpose, 1.0, &LeafCache::default());
                let mut ruled_out = 0;
                for index in 0..240 {
                    let centre = (quasi_random_3d(index) - 0.5) * 5.2 * mask;
                    let reach =
                        (quasi_random_3d(index + 500) + 0.2) * mask * 0.5f64.powi(index as i32 % 9);
                    let range = program.range(program.inward(centre), reach * program.unit);
                    ruled_out += usize::from(!range.holds(0.5));
                    for probe in 0..6 {
                        // Extremes tend to lie on a box's faces and corners.
                        let offset = ((quasi_random_3d(7 * index + probe) - 0.5) * 5.0)
                            .clamp(DVec3::NEG_ONE, DVec3::ONE);
                        let point = centre + offset * reach;
                        let value = reference::eval(field, point.into()).value;
                        let excess = (value - range.nearest_to(value)).abs();
                        assert!(
                            excess <= tolerance,
                            "{name}: {value} at {point} is not in {range:?}"
                        );
                        let own = program.jet(program.inward(point)).value;
                        assert!(
                            (own - range.nearest_to(own)).abs() <= 1e-5,
                            "{name}: {own} at {point}"
                        );
                    }
                }
                assert!(ruled_out >= 20, "{name}: ranges rule out only {ruled_out} boxes");
            }
        }
    }
}
