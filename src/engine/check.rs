//! Comparing a back end with the reference, on this machine and on the caller's own shape.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::model::kinds::{Polygons, SharpPolygon, Tensor, Thickened};
use crate::model::{Map, Node};
use crate::reference::Reference;
use crate::tables::Purpose;
use crate::util::sequence::{quasi_random_2d, quasi_random_3d};
use crate::{Curve, Engine, Field, Grid, Result, Sample, Shape, Surface, reference};

/// About how many edges the reference may visit in one comparison. More check a large shape at
/// more points, and take longer.
const EFFORT: usize = 200_000_000;
/// The fewest and the most points of a field that are compared, whatever the effort.
const FIELD_POINTS: [usize; 2] = [100, 4000];
/// The points of a curve or a surface that are compared.
const PARAMETRIC_POINTS: usize = 1000;
/// The grids that are sampled. Their sides are prime, so that cells line up with no tile.
const GRID_2D: [usize; 2] = [509; 2];
const GRID_3D: [usize; 3] = [61; 3];
/// A prime step between the cells that are compared, which scatters them over the grid.
const CELL_STRIDE: usize = 7919;
/// Halvings of the line from an inside point to an outside one, to find the boundary.
const BISECTIONS: usize = 16;
/// The points that the reference evaluates between two reports of progress.
const BATCH: usize = 256;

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
    ///
    /// # Errors
    ///
    /// If the field has no bounds, or the adapter fails. An error past its promise is no failure
    /// here: ask [`Deviation::holds`].
    pub fn check(&self, field: &Field) -> Result<Vec<Deviation>> {
        self.monitor.check()?;
        let count = (EFFORT / effort(field)).clamp(FIELD_POINTS[0], FIELD_POINTS[1]);
        let radius = field
            .smoothing()
            .map_or(field.support()?.longest() / 100.0, |smoothing| smoothing.radius());
        let points = self.probes(field, count, radius)?;
        let on_plane = |point: &[f64; 3]| match field.dimension() {
            2 => DVec3::from(*point).with_z(0.0),
            _ => DVec3::from(*point),
        };
        let found = self.preferred_evaluator().jets(field, points.iter().map(on_plane))?;
        let exact = self.reference_samples("checking points", field, &points)?;
        let size = exact.iter().map(|sample| sample.value.abs()).fold(1.0, f64::max);
        // `f64::max` would pass over NaN.
        let largest = |errors: Vec<f64>| {
            errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0) / size
        };
        let values = largest(found.iter().zip(&exact).map(|(a, b)| a.value - b.value).collect());
        let slopes = found.iter().zip(&exact).flat_map(|(a, b)| {
            [0, 1, 2].map(|axis| (a.gradient[axis] - b.gradient[axis]) * radius)
        });

        let misses = self.grid_errors(field, count)?;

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

    /// The same check for any shape. A curve's or a surface's points are compared all over its
    /// domain.
    ///
    /// ```
    /// use polyfield::basis::Spline;
    /// use polyfield::{Backend, Curve, Engine};
    ///
    /// let arch = Curve::new(&[[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], &Spline::default())?;
    /// let deviations = Engine::new(Backend::Auto)?.check_shape(&arch)?;
    /// assert!(deviations.iter().all(|deviation| deviation.holds()));
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check), and if a surface's partition has a gap.
    pub fn check_shape(&self, shape: impl Into<Shape>) -> Result<Vec<Deviation>> {
        match &shape.into() {
            Shape::Field(field) => self.check(field),
            Shape::Curve(Curve(map)) | Shape::Surface(Surface(map)) => self.check_map(map),
        }
    }

    /// The errors of `count` cells of a sampled grid, three in four from where the field varies.
    fn grid_errors(&self, field: &Field, count: usize) -> Result<Vec<f64>> {
        let grid = Grid::covering(field, if field.dimension() == 2 { &GRID_2D } else { &GRID_3D })?;
        let sampled = self.sample_on(self.executor.preferred(), field, &grid)?;
        let mut cells: Vec<usize> =
            (0..sampled.len()).map(|index| index * CELL_STRIDE % sampled.len()).collect();
        cells.sort_by_key(|cell| sampled[*cell] == 0.0 || sampled[*cell] == 1.0);
        let cells = cells.iter().take(count * 3 / 4).chain(cells.iter().rev().take(count / 4));
        let ([width, height, _], centres) = (grid.size, grid.centres(DVec3::ZERO));
        let centre = |cell: &usize| {
            let index = [cell % width, cell / width % height, cell / (width * height)];
            centres.transform_point3(index.map(|at| at as f64).into()).into()
        };
        let points: Vec<[f64; 3]> = cells.clone().map(centre).collect();
        let exact = self.reference_samples("checking a grid", field, &points)?;
        Ok(cells.zip(exact).map(|(cell, exact)| f64::from(sampled[*cell]) - exact.value).collect())
    }

    /// The reference's values, which are the slow part of a check.
    fn reference_samples(
        &self,
        stage: &'static str,
        field: &Field,
        points: &[[f64; 3]],
    ) -> Result<Vec<Sample>> {
        let mut samples = Vec::with_capacity(points.len());
        let sample =
            |point: &[f64; 3]| self.monitor.check().map(|()| reference::eval(field, *point));
        for batch in points.chunks(BATCH) {
            self.monitor.report(stage, samples.len() as f64 / points.len() as f64)?;
            samples.extend(batch.par_iter().map(sample).collect::<Result<Vec<_>>>()?);
        }
        Ok(samples)
    }

    fn check_map(&self, map: &Map) -> Result<Vec<Deviation>> {
        self.monitor.report("checking points", 0.0)?;
        let [start, end] =
            [0, 1].map(|end| DVec2::from(map.parameters.each_ref().map(|own| own.domain[end])));
        let at: Vec<DVec2> = (0..PARAMETRIC_POINTS)
            .map(|index| start + (end - start) * quasi_random_2d(index))
            .filter(|at| map.holds(*at))
            .collect();
        let (found, exact) = (
            map.evaluate(&self.preferred_evaluator(), &at)?,
            map.evaluate(&Reference::Plain, &at)?,
        );
        let size = map.boxed(exact.iter().map(|spot| spot.position)).longest().max(1.0);
        let errors = found.iter().zip(&exact).map(|(a, b)| a.position.distance(b.position) / size);
        Ok(vec![Deviation {
            what: "position",
            places: at.len(),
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
        let scattered: Vec<DVec3> = (0..4 * count)
            .map(|index| support.min + support.size() * quasi_random_3d(index))
            .collect();
        let (inside, outside): (Vec<DVec3>, Vec<DVec3>) =
            scattered.par_iter().partition(|point| is_inside(point));
        self.monitor.check()?;
        let pairs: Vec<(&DVec3, &DVec3)> =
            inside.iter().cycle().zip(outside.iter().cycle()).take(count * 3 / 4).collect();
        let near = pairs.into_par_iter().enumerate().map(|(index, (inner, outer))| {
            let halve = |[inner, outer]: [DVec3; 2], _| match inner.midpoint(outer) {
                middle if is_inside(&middle) => [middle, outer],
                middle => [inner, middle],
            };
            self.monitor.check()?;
            Ok((0..BISECTIONS).fold([*inner, *outer], halve)[0]
                + (quasi_random_3d(index) - 0.5) * radius)
        });
        let near: Vec<DVec3> = near.collect::<Result<_>>()?;
        Ok(near.into_iter().chain(scattered).take(count).map(Into::into).collect())
    }
}

/// The terms that the reference adds up at one point.
fn effort(field: &Field) -> usize {
    1 + match field.node() {
        Node::Polygons(Polygons { cells, .. }) => {
            cells.iter().map(|cell| cell.outline.edge_count()).sum()
        }
        Node::SharpPolygon(SharpPolygon { outline, .. }) => outline.edge_count(),
        Node::Thickened(Thickened { triangles, .. }) => 4 * triangles.len(),
        Node::Tensor(Tensor { values, .. }) => 10 * values.len(),
        _ => field.children().iter().map(effort).sum::<usize>(),
    }
}
