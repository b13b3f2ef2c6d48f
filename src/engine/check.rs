//! Comparing a back end with the reference, on this machine and on the caller's own shape.

use glam::DVec3;
use rayon::prelude::*;

use crate::model::Node;
use crate::model::kinds::{Polygons, Tensor};
use crate::tables::Purpose;
use crate::util::sequence::in_cube;
use crate::{Engine, Field, Grid, Result, reference};

/// About how many edges the reference may be asked to visit in all.
const EFFORT: usize = 200_000_000;

/// The largest error that was found in one quantity, and the most that is promised.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Deviation {
    /// What was compared.
    pub what: &'static str,
    /// At how many places.
    pub places: usize,
    /// The largest error, relative to the field's size where that is above 1.
    pub largest: f64,
    /// The promise, if there is one for this quantity of this shape.
    pub promised: Option<f64>,
}

impl Deviation {
    /// Whether the promise is kept.
    pub fn holds(&self) -> bool {
        self.largest <= self.promised.unwrap_or(f64::INFINITY)
    }
}

impl Engine {
    /// Compares `eval` and `sample` with the reference, mostly near the shape's boundary.
    ///
    /// It is the adapter that is checked, so what that cannot do is an error on any back end.
    pub fn check(&self, field: &Field) -> Result<Vec<Deviation>> {
        let count = (EFFORT / effort(field)).clamp(100, 4000);
        let radius = field
            .smoothing()
            .map_or(field.support()?.longest() / 100.0, |smoothing| smoothing.radius());
        let points = self.probes(field, count, radius)?;
        let on_plane = |point: &[f64; 3]| match field.dimension() {
            2 => DVec3::from(*point).with_z(0.0),
            _ => DVec3::from(*point),
        };
        let found = self.preferred_evaluator().jets(field, points.iter().map(on_plane))?;
        let exact: Vec<_> = points.par_iter().map(|point| reference::eval(field, *point)).collect();
        let size = exact.iter().map(|sample| sample.value.abs()).fold(1.0, f64::max);
        // `f64::max` would pass over NaN.
        let largest = |errors: Vec<f64>| {
            errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0) / size
        };
        let values = largest(found.iter().zip(&exact).map(|(a, b)| a.value - b.value).collect());
        let slopes = found.iter().zip(&exact).flat_map(|(a, b)| {
            [0, 1, 2].map(|axis| (a.gradient[axis] - b.gradient[axis]) * radius)
        });

        let grid = Grid::covering(
            field,
            &[[509, 509, 0], [61, 61, 61]][field.dimension() - 2][..field.dimension()],
        )?;
        let mut sampled: Vec<f32> = Vec::new();
        self.sample_runs(self.executor.preferred(), field, &grid, &mut sampled, |_| Ok(()))?;
        let mut cells: Vec<usize> =
            (0..sampled.len()).map(|index| index * 7919 % sampled.len()).collect();
        cells.sort_by_key(|cell| sampled[*cell] == 0.0 || sampled[*cell] == 1.0);
        let cells = cells.iter().take(count * 3 / 4).chain(cells.iter().rev().take(count / 4));
        let ([width, height, _], centres) = (grid.size, grid.centres(DVec3::ZERO));
        let miss = |cell: &usize| {
            let index = DVec3::from(
                [cell % width, cell / width % height, cell / (width * height)].map(|at| at as f64),
            );
            f64::from(sampled[*cell])
                - reference::eval(field, centres.transform_point3(index).into()).value
        };
        let misses: Vec<f64> = cells.collect::<Vec<_>>().into_par_iter().map(miss).collect();

        let is_plain = matches!(field.node(), Node::Polygons(Polygons { .. }));
        let in_f32 = if is_plain { 1e-5 } else { 3e-5 };
        let (of_values, of_slopes) =
            if self.adapter().is_some() { (in_f32, 1e-4) } else { (1e-10, 1e-9) };
        Ok(vec![
            Deviation {
                what: "value",
                places: points.len(),
                largest: values,
                promised: Some(of_values),
            },
            Deviation {
                what: "gradient × radius",
                places: points.len(),
                largest: largest(slopes.collect()),
                promised: is_plain.then_some(of_slopes),
            },
            Deviation {
                what: "grid value",
                places: misses.len(),
                largest: largest(misses),
                promised: Some(in_f32),
            },
        ])
    }

    /// Compares a curve or a surface with the reference, all over its domain.
    #[cfg(feature = "cli")]
    pub(crate) fn check_map(&self, map: &crate::model::Map) -> Result<Vec<Deviation>> {
        use glam::DVec2;

        use crate::reference::Reference;
        use crate::util::sequence::in_square;

        const PLACES: usize = 1000;
        let [start, end] =
            [0, 1].map(|end| DVec2::from(map.parameters.each_ref().map(|own| own.domain[end])));
        let at: Vec<DVec2> =
            (0..PLACES).map(|index| start + (end - start) * in_square(index)).collect();
        let (found, exact) = (
            map.evaluate(&self.preferred_evaluator(), &at)?,
            map.evaluate(&Reference::Plain, &at)?,
        );
        let size = map.boxed(exact.iter().map(|spot| spot.position)).longest().max(1.0);
        let errors = found.iter().zip(&exact).map(|(a, b)| a.position.distance(b.position) / size);
        Ok(vec![Deviation {
            what: "position",
            places: PLACES,
            largest: errors.max_by(f64::total_cmp).unwrap_or(0.0),
            promised: Some(if self.adapter().is_some() { 1e-5 } else { 1e-10 }),
        }])
    }

    /// Points all over the field, and more within a radius of where it crosses ½.
    fn probes(&self, field: &Field, count: usize, radius: f64) -> Result<Vec<[f64; 3]>> {
        let support = field.support()?;
        let support = if field.dimension() == 2 { support.with_z([0.0; 2]) } else { support };
        let program = self.program(field, Purpose::Points);
        let is_inside = |point: &DVec3| program.jet(program.inward(*point)).value >= 0.5;
        let scattered: Vec<DVec3> =
            (0..4 * count).map(|index| support.min + support.size() * in_cube(index)).collect();
        let (inside, outside): (Vec<DVec3>, Vec<DVec3>) =
            scattered.par_iter().partition(|point| is_inside(point));
        let pairs: Vec<(&DVec3, &DVec3)> =
            inside.iter().cycle().zip(outside.iter().cycle()).take(count * 3 / 4).collect();
        let near = pairs.into_par_iter().enumerate().map(|(index, (inner, outer))| {
            let halve = |[inner, outer]: [DVec3; 2], _| match inner.midpoint(outer) {
                middle if is_inside(&middle) => [middle, outer],
                middle => [inner, middle],
            };
            (0..16).fold([*inner, *outer], halve)[0] + (in_cube(index) - 0.5) * radius
        });
        let near: Vec<DVec3> = near.collect();
        Ok(near.into_iter().chain(scattered).take(count).map(Into::into).collect())
    }
}

/// The terms that the reference adds up at one point.
fn effort(field: &Field) -> usize {
    1 + match field.node() {
        Node::Polygons(Polygons { cells, .. }) => {
            cells.iter().map(|cell| cell.outline.edge_count()).sum()
        }
        Node::Tensor(Tensor { values, .. }) => 10 * values.len(),
        _ => field.children().iter().map(effort).sum::<usize>(),
    }
}
