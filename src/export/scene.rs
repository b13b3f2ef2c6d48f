//! Exporting whatever a scene built: which geometry, how fine, and what the user should be told.

use std::io::Write;
use std::path::Path;

use glam::DVec3;

use crate::geometry::Contours;
use crate::geometry::Mesh;
use crate::geometry::format::{Format, Geometry};
use crate::geometry::lines::{self, Polyline};
use crate::geometry::mesher::{MeshOptions, Mesher};
use crate::geometry::objects::{self, Object};
use crate::geometry::parametric::polyline;
use crate::scene::Built;
use crate::util::digits::{rounded, significant};
use crate::util::phrases::listed;
use crate::{
    Bounds, Engine, Error, Field, Monitor, Notice, NoticeKind, Result, Setting, Shape, files,
};

impl Contours {
    /// The shape that a scene shows. If that is an imported GeoJSON map, moved or not, it keeps its
    /// features as in [`Contours::of_map`]. Any shape keeps the `crs` of the map that it comes
    /// from.
    ///
    /// # Errors
    ///
    /// As [`Contours::of_map`], if the shape is a curve or a surface, and if the engine's
    /// [monitor](Engine::monitored) cancels the job.
    pub fn of_scene(engine: &Engine, built: &Built, tolerance: Option<f64>) -> Result<Self> {
        Self::trace(
            built.field()?,
            &built.features,
            built.crs.as_ref(),
            tolerance.or_else(|| pixel_tolerance(built)),
            engine.monitor(),
        )
    }
}

/// How closely [`save`] and [`write()`] follow a shape. What is not set is chosen to suit it.
///
/// A setting that does not apply to the shape gets a notice, and no error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    mesh: MeshOptions,
}

impl Options {
    /// For a solid, the longest side of a cell, as in [`MeshOptions::cell`].
    pub fn cell(self, size: f64) -> Self {
        Self { mesh: self.mesh.cell(size) }
    }

    /// For a solid, how far simplifying may move the mesh, as in [`MeshOptions::simplify`]. A curve
    /// or a surface takes it as its tolerance, unless that is set too.
    pub fn simplify(self, tolerance: f64) -> Self {
        Self { mesh: self.mesh.simplify(tolerance) }
    }

    /// How far the result may stray from the true shape. For a solid, see [`MeshOptions::tolerance`].
    pub fn tolerance(self, distance: f64) -> Self {
        Self { mesh: self.mesh.tolerance(distance) }
    }

    /// What [`cell`](Self::cell) set.
    pub fn get_cell(&self) -> Option<f64> {
        self.mesh.get_cell()
    }

    /// What [`simplify`](Self::simplify) set.
    pub fn get_simplify(&self) -> Option<f64> {
        self.mesh.get_simplify()
    }

    /// What [`tolerance`](Self::tolerance) set.
    pub fn get_tolerance(&self) -> Option<f64> {
        self.mesh.get_tolerance()
    }

    /// Whether exporting this shape with these options runs on the engine's back end. If not, there
    /// is no need to open a GPU for it.
    pub fn uses_back_end(&self, shape: &Shape) -> bool {
        uses_back_end(shape) && (shape.field().is_none() || !self.mesh.is_fitted())
    }

    /// Refuses settings that no export can have. Exporting does so too, but only once there is a
    /// shape, which may take long to build.
    ///
    /// # Errors
    ///
    /// If a length is not between 1e-15 and 1e15.
    pub fn check(&self) -> Result<()> {
        self.mesh.check()
    }
}

/// Exports what a scene built to a file, whole or not at all, in the format of its extension.
///
/// A solid or a surface becomes a mesh, and a 2D shape or a curve becomes lines. A map keeps its
/// features in GeoJSON, and in 3MF a solid of several colours is an object for each. The notices
/// say what was chosen, ignored or lost.
/// [`Scene::check_output`](crate::scene::Scene::check_output) tells beforehand whether the file
/// would replace an input.
///
/// # Errors
///
/// As [`write()`], and if the extension is unknown or the file cannot be written.
pub fn save(
    engine: &Engine,
    built: &Built,
    options: &Options,
    path: impl AsRef<Path>,
) -> Result<Vec<Notice>> {
    let path = path.as_ref();
    let format = geometry_of(&built.shape).format_of(path)?;
    Job { engine, built, options, format, notices: Vec::new() }
        .run(|output| files::write_whole(path, |out| output.write(format, out, engine.monitor())))
}

/// Exports what a scene built to a stream, as [`save`] does to a file.
///
/// ```
/// use polyfield::export::{self, Format};
/// use polyfield::scene::{self, Scene};
/// use polyfield::{Backend, Engine, Setting};
///
/// let text = "shapes.tile = { type = 'polygon', points = [[0, 0], [4, 0], [0, 3]] }";
/// let built = Scene::parse(text, "tile.toml")?.build(&scene::Options::default().radius(0.2))?;
/// let (engine, mut svg) = (Engine::new(Backend::Cpu)?, Vec::new());
/// let notices = export::write(&engine, &built, &export::Options::default(), Format::Svg, &mut svg)?;
/// assert!(svg.starts_with(b"<?xml"));
/// assert_eq!(notices[0].setting(), Some(Setting::Tolerance));
/// # Ok::<(), polyfield::Error>(())
/// ```
///
/// # Errors
///
/// If the format cannot hold the shape, the options fail [`Options::check`], the shape is empty or
/// has no bounds, the result would be past a limit, the stream fails, or the job is cancelled.
pub fn write(
    engine: &Engine,
    built: &Built,
    options: &Options,
    format: Format,
    out: impl Write,
) -> Result<Vec<Notice>> {
    geometry_of(&built.shape).check(format)?;
    Job { engine, built, options, format, notices: Vec::new() }
        .run(|output| files::write_buffered(out, |out| output.write(format, out, engine.monitor())))
}

/// The mesh that [`save`] would write of a solid or a surface, as one object. Its notices go to the
/// engine's [listener](Engine::on_notice).
///
/// # Errors
///
/// As [`write()`], and if the shape is 2D or a curve.
pub fn to_mesh(engine: &Engine, built: &Built, options: &Options) -> Result<Mesh> {
    // This format has one object, at its true place.
    let mut job = Job { engine, built, options, format: Format::Ply, notices: Vec::new() };
    if geometry_of(&built.shape) == Geometry::Mesh
        && let Output::Meshes(mut meshes) = job.output()?
    {
        job.describe_written(&meshes);
        return Ok(meshes.swap_remove(0));
    }
    let message = "a 2D shape or a curve has no mesh; make a solid of it";
    Err(Error::input(message).with_setting(Setting::Solid))
}

/// Whether exporting this shape can run on the engine's back end. If not, the CPU does all the work.
/// [`Options::uses_back_end`] tells whether it does.
pub fn uses_back_end(shape: &Shape) -> bool {
    shape.field().is_none_or(|field| field.dimension() == 3)
}

fn geometry_of(shape: &Shape) -> Geometry {
    match shape {
        Shape::Field(field) if field.dimension() == 2 => Geometry::Lines,
        Shape::Curve(_) => Geometry::Lines,
        Shape::Field(_) | Shape::Surface(_) => Geometry::Mesh,
    }
}

/// Geometry that is ready to be written.
enum Output {
    /// One mesh, or for 3MF the parts of one solid.
    Meshes(Vec<Mesh>),
    Contours(Contours),
    Curve(Polyline, usize),
}

impl Output {
    fn write(&self, format: Format, out: &mut impl Write, monitor: &Monitor) -> Result<()> {
        monitor.report("writing", 0.0)?;
        let out = &mut monitor.writer(out);
        match self {
            Self::Meshes(meshes) => Mesh::encode(meshes, format, out, monitor),
            Self::Contours(contours) => contours.encode(format, out),
            Self::Curve(line, dimension) => lines::write_line(line, *dimension, format, out),
        }
    }
}

/// One export, with the notices that it has given so far.
struct Job<'a> {
    engine: &'a Engine,
    built: &'a Built,
    options: &'a Options,
    format: Format,
    notices: Vec<Notice>,
}

impl Job<'_> {
    fn run(mut self, write: impl FnOnce(&Output) -> Result<()>) -> Result<Vec<Notice>> {
        let output = self.output()?;
        write(&output)?;
        if let Output::Meshes(meshes) = &output {
            self.describe_written(meshes);
        }
        Ok(self.notices)
    }

    fn output(&mut self) -> Result<Output> {
        self.options.check()?;
        let engine = self.engine;
        Ok(match &self.built.shape {
            Shape::Field(field) if field.dimension() == 2 => Output::Contours(self.outline(field)?),
            Shape::Field(field) => Output::Meshes(self.solid(field)?),
            Shape::Curve(curve) => {
                let line = polyline(engine, curve, self.parametric_tolerance())?;
                Output::Curve(line, curve.dimension())
            }
            Shape::Surface(surface) => Output::Meshes(vec![Mesh::of_surface(
                engine,
                surface,
                self.parametric_tolerance(),
            )?]),
        })
    }

    fn solid(&mut self, field: &Field) -> Result<Vec<Mesh>> {
        let (engine, options) = (self.engine, self.options.mesh);
        let whole = Mesher::new(engine, field, &options)?;
        let mut meshes = Vec::new();
        let mut lost = Vec::new();
        for Object { paint, label, solid } in self.parts(field) {
            let mesher = whole.of_part(&solid)?;
            mesher.notices().into_iter().for_each(|notice| self.notify(notice));
            match mesher.run_unless_empty()? {
                Some(mesh) => {
                    let colors = paint.map(|color| vec![color; mesh.positions.len()]);
                    meshes.push(Mesh { colors, label, ..mesh });
                }
                None => lost.extend(label),
            }
        }
        if !lost.is_empty() {
            let labels = listed(lost.iter().map(i64::to_string));
            let message = format!("nothing is left of these labels, which get no object: {labels}");
            self.notify(Notice::new(NoticeKind::Loss, message));
        }
        if meshes.is_empty() {
            // The user hears of what was chosen before the long part, and can stop to choose again.
            whole.notices().into_iter().for_each(|notice| self.notify(notice));
            meshes.push(whole.run()?);
        }
        Ok(meshes)
    }

    /// The solid of each colour, if the format keeps them apart.
    fn parts(&mut self, field: &Field) -> Vec<Object> {
        if self.format != Format::ThreeMf {
            if !objects::labels(field).is_empty() {
                let message = "the labels are written as one solid; in 3MF each is an object";
                self.notify(Notice::new(NoticeKind::Geometry, message));
            }
            return Vec::new();
        }
        objects::by_color(field).unwrap_or_else(|cause| {
            let message = format!(
                "the colours are painted on one object, and cannot each have their own: {cause}"
            );
            self.notify(Notice::new(NoticeKind::Geometry, message));
            Vec::new()
        })
    }

    fn outline(&mut self, field: &Field) -> Result<Contours> {
        let (mesh, tolerance) = (self.options.mesh, self.options.get_tolerance());
        for (name, length) in [("the cell", mesh.get_cell()), ("simplifying", mesh.get_simplify())]
        {
            if length.is_some() {
                let message = format!("{name} does not apply to an outline; its tolerance does");
                self.notify(
                    Notice::new(NoticeKind::Unused, message).with_setting(Setting::Tolerance),
                );
            }
        }
        // The other formats cannot tell features apart, so they get the outline of the union.
        let features = if self.format == Format::GeoJson { &self.built.features[..] } else { &[] };
        let crs = self.built.crs.as_ref();
        let chosen = tolerance.or_else(|| pixel_tolerance(self.built));
        let contours = Contours::trace(field, features, crs, chosen, self.engine.monitor())?;
        if tolerance.is_none() {
            let message = format!("no tolerance was given, so it is {}", contours.tolerance());
            self.notify(Notice::new(NoticeKind::Default, message).with_setting(Setting::Tolerance));
        }
        contours.notices().into_iter().for_each(|notice| self.notify(notice));
        Ok(contours)
    }

    fn parametric_tolerance(&mut self) -> Option<f64> {
        if self.options.get_cell().is_some() {
            let message = "the cell changes nothing: a curve or a surface is cut finer where it \
                           bends, to within its tolerance";
            self.notify(Notice::new(NoticeKind::Unused, message).with_setting(Setting::Tolerance));
        }
        self.options.get_tolerance().or(self.options.get_simplify())
    }

    /// Says what to check in a mesh's file: its size, its detail, its volume and its place.
    fn describe_written(&mut self, meshes: &[Mesh]) {
        let points = meshes.iter().flat_map(Mesh::positions).map(|point| DVec3::from(*point));
        let Bounds { min, max } = Bounds::around(points);
        if let Some(size) = self.built.size_notice(&[min.into(), max.into()]) {
            self.notify(size);
        }
        meshes.iter().flat_map(Mesh::notices).for_each(|notice| self.notify(notice.clone()));
        if let Some(before) = self.built.shape.field().and_then(Field::source_volume) {
            let after: f64 = meshes.iter().map(Mesh::volume).sum();
            let change = rounded(100.0 * (after / before - 1.0), 0.01);
            let [before, after] = [before, after].map(|volume| significant(volume, 5));
            let message = format!(
                "the volume was {before} before smoothing, and the mesh's is {after} ({change:+}%)"
            );
            self.notify(Notice::new(NoticeKind::Measured, message));
        }
        let origin @ [x, y, z] = meshes[0].origin();
        if origin != [0.0; 3] && self.format == Format::Stl {
            let message = format!(
                "STL's numbers are too coarse this far out, so the file's origin is the point \
                 {x}, {y}, {z}; the other formats keep the true place"
            );
            self.notify(Notice::new(NoticeKind::Unit, message));
        }
    }

    fn notify(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.engine.notify(&notice);
            self.notices.push(notice);
        }
    }
}

/// The default tolerance of a picture's outline. Its pixels place it only to within half of one, so
/// a finer tolerance would spend points on what is left of their steps.
fn pixel_tolerance(built: &Built) -> Option<f64> {
    const IN_PIXELS: f64 = 0.1;
    built.pixel.map(|pixel| crate::util::digits::round_down(IN_PIXELS * pixel))
}
