//! The one entry to both back ends: evaluate, sample and render.

use glam::{DAffine3, DVec3};

use crate::back_end::BackEnd;
use crate::cpu::Cpu;
use crate::flatten::{Block, Cache, Patches, Program, Purpose, Recent};
use crate::gpu::{Adapter, Gpu};
use crate::model::Jet;
use crate::picture::{Composition, DepthMap, Image, landscape, marks};
use crate::{Camera, Error, Field, Grid, Result, Sample, Shape, Style, View};

/// The cells of a grid that are worked out and handed on at a time.
const RUN_CELLS: usize = 1 << 20;

/// Where the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The best adapter, or the CPU if there is none.
    #[default]
    Auto,
    /// The best adapter. It is an error if there is none.
    Gpu,
    /// All the CPU's cores.
    Cpu,
}

/// Evaluates, samples and renders shapes.
///
/// An engine keeps the shaders that it has compiled, and the tables of its last few jobs. Keep one
/// for as long as there is work: a new camera then builds no table, and new numbers no shader.
pub struct Engine {
    gpu: Option<Gpu>,
    pub(crate) cache: Cache,
    pub(crate) faceted: crate::picture::Faceted,
    /// A 2D field, its height, and the solid that shows it as a height surface.
    landscapes: Recent<(Field, Option<f64>, Field), 1>,
}

impl Engine {
    /// Opens a back end.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(Self::on(match backend {
            Backend::Auto => Gpu::best().ok(),
            Backend::Gpu => Some(Gpu::best()?),
            Backend::Cpu => None,
        }))
    }

    /// Works on a device that the caller owns. It needs WebGPU's default limits and no features.
    pub fn with_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Ok(Self::on(Some(Gpu::new(device.clone(), queue.clone())?)))
    }

    fn on(gpu: Option<Gpu>) -> Self {
        Self {
            gpu,
            cache: Cache::default(),
            faceted: Default::default(),
            landscapes: Recent::default(),
        }
    }

    /// The adapter in use, or nothing on the CPU.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu.as_ref().map(|gpu| &gpu.adapter)
    }

    /// Exact values and gradients at listed points. A 2D field ignores z.
    pub fn eval(&self, field: &Field, points: &[[f64; 3]]) -> Result<Vec<Sample>> {
        if let Some(index) = points.iter().position(|point| !DVec3::from(*point).is_finite()) {
            return Err(Error::input(format!(
                "point {} is not finite: {:?}",
                index + 1,
                points[index]
            )));
        }
        let program = self.program(field, Purpose::Points);
        let mask = if field.dimension() == 2 { DVec3::ONE.with_z(0.0) } else { DVec3::ONE };
        let inward = |point: &[f64; 3]| {
            program.inward((DVec3::from(*point) * mask).map(|at| at.clamp(-1e100, 1e100)))
        };
        let jets = self
            .back_end()
            .evaluate(&program, &points.iter().map(inward).collect::<Vec<DVec3>>())?;
        Ok(jets
            .into_iter()
            .map(|jet| Jet::new(jet.value, jet.gradient * program.unit).into())
            .collect())
    }

    /// The field at the centre of each cell, with x running fastest from the lowest corner.
    pub fn sample(&self, field: &Field, grid: &Grid) -> Result<Vec<f32>> {
        let mut values: Vec<f32> = Vec::new();
        values
            .try_reserve_exact(grid.cell_count())
            .map_err(|error| Error::limit(format!("the grid does not fit in memory: {error}")))?;
        self.sample_runs(field, grid, &mut values, |_| Ok(()))?;
        Ok(values)
    }

    /// The same values, handed to `sink` a few megabytes at a time.
    pub fn sample_into(
        &self,
        field: &Field,
        grid: &Grid,
        mut sink: impl FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        self.sample_runs(field, grid, &mut Vec::new(), |values| {
            sink(values).map(|()| values.clear())
        })
    }

    /// Adds one run of cells after another to `values`, and calls `after` each time.
    fn sample_runs(
        &self,
        field: &Field,
        grid: &Grid,
        values: &mut Vec<f32>,
        mut after: impl FnMut(&mut Vec<f32>) -> Result<()>,
    ) -> Result<()> {
        if grid.bounds.dimension() != field.dimension() {
            let (own, other) = (field.dimension(), grid.bounds.dimension());
            return Err(Error::input(format!("the field is {own}D, but the grid is {other}D")));
        }
        let area = grid.bounds.size().truncate().element_product();
        let program =
            self.program(field, Purpose::Samples { count: grid.cell_count() as f64, area });
        program.prepare_ranges();
        let frame = DAffine3::from_scale(DVec3::splat(program.unit)) * grid.centres(program.origin);
        for run in Block::whole(grid.size).runs(RUN_CELLS) {
            let start = values.len();
            values.resize(start + run.len(), 0.0);
            let patches = Patches::new(&program, &frame, run, &mut values[start..]);
            if !patches.corners.is_empty() {
                self.back_end().sample(&program, &patches, &mut values[start..])?;
            }
            after(values)?;
        }
        Ok(())
    }

    /// A picture of a field or any other shape.
    pub fn render(&self, shape: impl Into<Shape>, view: &View) -> Result<Image> {
        self.compose(&shape.into(), view, |composition| {
            let back_end = if composition.picture.needs_doubles() { &Cpu } else { self.back_end() };
            let mut image = Image {
                size: composition.size,
                pixels: vec![[0; 4]; composition.size.iter().product()],
            };
            for block in composition.blocks() {
                let pixels = back_end.draw(&composition.picture, block)?;
                for (place, row) in
                    block.rows(composition.size[0]).zip(pixels.chunks_exact(block.size[0]))
                {
                    image.pixels[place].copy_from_slice(row);
                }
            }
            marks::draw(&composition.marks, &mut image);
            Ok(image)
        })
    }

    /// Draws into a texture of this engine's device, with no read-back.
    ///
    /// The texture is `Rgba8Unorm` or its sRGB form, with `COPY_DST`, and sets the size. Legends and
    /// control polygons are left out, since they are drawn on the CPU.
    pub fn render_to_texture(
        &self,
        shape: impl Into<Shape>,
        view: &View,
        texture: &wgpu::Texture,
    ) -> Result<()> {
        let view = view.clone().size(texture.width(), texture.height());
        self.compose(&shape.into(), &view, |composition| {
            composition.blocks().try_for_each(|block| self.draw_into(composition, block, texture))
        })
    }

    /// The depth and the normal that each pixel of a solid's picture sees.
    pub fn depth(&self, shape: impl Into<Shape>, view: &View) -> Result<DepthMap> {
        self.compose(&shape.into(), &view.clone().style(Style::Depth), |composition| {
            let (count, unit) =
                (composition.size.iter().product(), composition.picture.unit() as f32);
            let mut map =
                DepthMap { depths: vec![f32::INFINITY; count], normals: vec![[0.0; 3]; count] };
            for block in composition.blocks() {
                let hits = self.back_end().trace(&composition.picture, block)?;
                for (pixel, hit) in block.rows(composition.size[0]).flatten().zip(hits) {
                    if let Some((depth, normal)) = hit {
                        (map.depths[pixel], map.normals[pixel]) = (depth / unit, normal.into());
                    }
                }
            }
            Ok(map)
        })
    }

    /// The camera that a picture would use, with nothing left to choose. It keeps a series steady.
    pub fn frame(&self, shape: impl Into<Shape>, view: &View) -> Result<Camera> {
        self.compose(&shape.into(), view, |composition| Ok(composition.camera))
    }

    /// Lets go of the tables of earlier jobs. Compiled shaders stay.
    pub fn clear_cache(&self) {
        self.cache.clear();
        self.faceted.clear();
        self.landscapes.clear();
        self.back_end().clear_cache();
    }

    pub(crate) fn back_end(&self) -> &dyn BackEnd {
        self.gpu.as_ref().map_or(&Cpu, |gpu| gpu)
    }

    pub(crate) fn program<'a>(&self, field: &'a Field, purpose: Purpose) -> Program<'a> {
        Program::new(field, purpose, self.back_end().edge_cost(), &self.cache)
    }

    /// Sets a picture up, and lends it to `draw`.
    pub(crate) fn compose<T>(
        &self,
        shape: &Shape,
        view: &View,
        draw: impl FnOnce(&Composition) -> Result<T>,
    ) -> Result<T> {
        view.check()?;
        if let Some(style) = view.style.filter(|style| !style.suits(shape)) {
            let suited: Vec<&str> = Style::NAMES
                .iter()
                .filter(|(_, other)| other.suits(shape))
                .map(|(name, _)| *name)
                .collect();
            let (name, suited) = (style.name(), suited.join("`, `"));
            return Err(Error::input(format!(
                "the style `{name}` cannot show this shape; these can: `{suited}`"
            )));
        }
        let field = match shape {
            Shape::Field(field) => field,
            Shape::Curve(curve) => return draw(&self.compose_map(&curve.0, view)?),
            Shape::Surface(surface) => return draw(&self.compose_map(&surface.0, view)?),
        };
        let (field, view) = match view.style {
            Some(Style::Height) => {
                (&self.landscape(field, view.height)?, &view.clone().style(Style::Lit))
            }
            _ => (field, view),
        };
        draw(&Composition::new(field, view, self.back_end().edge_cost(), &self.cache)?)
    }

    /// Draws one block of a composition into a texture, and waits for it.
    pub(crate) fn draw_into(
        &self,
        composition: &Composition,
        block: Block,
        texture: &wgpu::Texture,
    ) -> Result<()> {
        let gpu = self
            .gpu
            .as_ref()
            .ok_or_else(|| Error::device("only an engine on a GPU can draw into a texture"))?;
        let picture = &composition.picture;
        let drawn = picture.needs_doubles().then(|| Cpu.draw(picture, block)).transpose()?;
        gpu.draw_into(picture, drawn.as_deref(), block, texture)
    }

    fn landscape(&self, field: &Field, height: Option<f64>) -> Result<Field> {
        let known =
            match self.landscapes.find(|(flat, known, _)| flat.is(field) && *known == height) {
                Some(known) => known,
                None => self.landscapes.keep((
                    field.clone(),
                    height,
                    landscape(field, height, &self.cache)?,
                )),
            };
        Ok(known.2.clone())
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Engine").field("adapter", &self.adapter()).finish_non_exhaustive()
    }
}
