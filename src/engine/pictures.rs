//! Pictures of any shape, on an engine's back end.

use super::Engine;
use crate::bounds::Block;
use crate::cpu::Cpu;
use crate::draw::Picture;
use crate::executor::Executor;
use crate::model::Map;
use crate::picture::{
    Composition, DepthMap, Image, Legend, compose_curves, draw_marks, height_solid, plot_basis,
};
use crate::{Camera, Curve, Error, Field, Result, Shape, Style, Surface, View};

impl Engine {
    /// A picture of a field or any other shape.
    ///
    /// # Errors
    ///
    /// If the view fails [`View::check`], its style cannot show the shape, or there is nothing to
    /// draw.
    pub fn render(&self, shape: impl Into<Shape>, view: &View) -> Result<Image> {
        self.compose(&shape.into(), view, |composition| {
            let mut image = Image {
                size: composition.size,
                pixels: vec![[0; 4]; composition.size.iter().product()],
            };
            for block in self.reported_blocks(composition) {
                let block = block?;
                let pixels = match Self::drawn_in_f64(composition, block)? {
                    Some(pixels) => pixels,
                    None => self.executor().draw(&composition.picture, block)?,
                };
                for (place, row) in
                    block.rows(composition.size[0]).zip(pixels.chunks_exact(block.size[0]))
                {
                    image.pixels[place].copy_from_slice(row);
                }
            }
            draw_marks(&composition.marks, &mut image);
            Ok(image)
        })
    }

    /// Draws into a texture of this engine's device, without reading the picture back.
    ///
    /// The texture is `Rgba8Unorm` or its sRGB form, with `COPY_DST`, and sets the size. Except for
    /// a 2D curve or a plot, the legend and a field's control polygon are left out, since they are
    /// drawn on the CPU.
    ///
    /// # Errors
    ///
    /// As [`render`](Self::render), and if the engine has no GPU or the texture is of another kind.
    pub fn render_to_texture(
        &self,
        shape: impl Into<Shape>,
        view: &View,
        texture: &wgpu::Texture,
    ) -> Result<()> {
        let view = view.clone().size(texture.width(), texture.height());
        let shape = shape.into();
        self.compose(&shape, &view, |composition| {
            // A flat curve or a plot is nothing but lines, so all of it is drawn here and copied.
            let is_lines =
                shape.map().is_some() && matches!(composition.picture, Picture::Flat { .. });
            if let Some(gpu) = self.executor.gpu().filter(|_| is_lines) {
                let image = self.render(&shape, &view)?;
                return composition.blocks().try_for_each(|block| {
                    let rows = block.rows(image.size[0]).flat_map(|row| &image.pixels[row]);
                    let pixels: Vec<[u8; 4]> = rows.copied().collect();
                    gpu.draw_into(&composition.picture, Some(&pixels), block, texture)
                });
            }
            self.reported_blocks(composition)
                .try_for_each(|block| self.draw_into(composition, block?, texture))
        })
    }

    /// The depth and the normal that each pixel of a solid's picture sees.
    ///
    /// # Errors
    ///
    /// As [`render`](Self::render), and if the shape is 2D.
    pub fn depth(&self, shape: impl Into<Shape>, view: &View) -> Result<DepthMap> {
        self.compose(&shape.into(), &view.clone().style(Style::Depth), |composition| {
            let (count, unit) =
                (composition.size.iter().product(), composition.picture.unit() as f32);
            let mut map =
                DepthMap { depths: vec![f32::INFINITY; count], normals: vec![[0.0; 3]; count] };
            for block in self.reported_blocks(composition) {
                let block = block?;
                for hit in self.executor().trace(&composition.picture, block)? {
                    let [x, y] =
                        [0, 1].map(|axis| block.start[axis] + usize::from(hit.pixel[axis]));
                    let pixel = y * composition.size[0] + x;
                    (map.depths[pixel], map.normals[pixel]) = (hit.depth / unit, hit.normal.into());
                }
            }
            Ok(map)
        })
    }

    /// The camera that a picture would use, with nothing left to choose. Use it for each frame
    /// of an animation, so that the framing does not follow the shape.
    ///
    /// # Errors
    ///
    /// As [`render`](Self::render).
    pub fn frame(&self, shape: impl Into<Shape>, view: &View) -> Result<Camera> {
        self.compose(&shape.into(), view, |composition| Ok(composition.camera))
    }

    /// The blocks of a picture. Taking one reports progress, and gives an error once cancelled.
    fn reported_blocks(&self, composition: &Composition) -> impl Iterator<Item = Result<Block>> {
        let count = composition.blocks().count() as f64;
        composition.blocks().enumerate().map(move |(index, block)| {
            self.monitor.report("rendering", index as f64 / count).map(|()| block)
        })
    }

    /// Frames, lights and compiles a picture, and lends the result to `draw`.
    pub(crate) fn compose<T>(
        &self,
        shape: &Shape,
        view: &View,
        draw: impl FnOnce(&Composition) -> Result<T>,
    ) -> Result<T> {
        self.monitor.check()?;
        view.check()?;
        if let Some(style) = view.style.filter(|style| !style.suits(shape)) {
            let suited: Vec<&str> =
                Style::all().filter(|other| other.suits(shape)).map(Style::name).collect();
            let (name, suited) = (style.name(), suited.join("`, `"));
            return Err(Error::input(format!(
                "the style `{name}` cannot show this shape; these can: `{suited}`"
            )));
        }
        let Legend { marks, height, notices } = Legend::new(shape, view)?;
        let view = &View { legend_height: height, ..view.clone() };
        let graph;
        let mut composition = match shape {
            Shape::Field(field) if view.style == Some(Style::Height) => {
                graph = self.height_surface(field, view.height)?;
                self.compose_field(&graph, &view.clone().style(Style::Lit))?
            }
            Shape::Field(field) => self.compose_field(field, view)?,
            Shape::Curve(Curve(map)) | Shape::Surface(Surface(map)) => {
                self.compose_map(map, view)?
            }
        };
        // The window stretches 3D drafts, whose legends would then change in size as it refines them.
        if !view.draft || matches!(composition.picture, Picture::Flat { .. }) {
            composition.marks.extend(marks);
        }
        if !view.draft {
            composition.notices.iter().chain(&notices).for_each(|notice| self.notify(notice));
        }
        draw(&composition)
    }

    /// Composes a field's picture, with more tables if need be, as [`Engine::program`] does.
    fn compose_field<'a>(&self, field: &'a Field, view: &View) -> Result<Composition<'a>> {
        let mut edge_cost = self.executor.edge_cost();
        loop {
            let composition = Composition::new(field, view, edge_cost, &self.cache)?;
            // The plan for a solid does not depend on the cost of an edge.
            let Picture::Flat { program, canvas } = &composition.picture else {
                return Ok(composition);
            };
            match self.executor.revised_edge_cost(program, Some(canvas), edge_cost) {
                Some(revised) => edge_cost = revised,
                None => return Ok(composition),
            }
        }
    }

    /// Draws one block of a composition into a texture, and waits for it.
    pub(crate) fn draw_into(
        &self,
        composition: &Composition,
        block: Block,
        texture: &wgpu::Texture,
    ) -> Result<()> {
        let gpu = self
            .executor
            .gpu()
            .ok_or_else(|| Error::device("only an engine on a GPU can draw into a texture"))?;
        let drawn = Self::drawn_in_f64(composition, block)?;
        gpu.draw_into(&composition.picture, drawn.as_deref(), block, texture)
    }

    /// Draws an opaque 2D draft on the CPU, at `scale` times the view's width and height. Returns it
    /// with the marks for the full size, and the time that its pixels took.
    #[cfg(feature = "viewer")]
    pub(crate) fn draw_adaptively(
        &self,
        shape: &Shape,
        view: &View,
        scale: f64,
    ) -> Result<(Image, Vec<crate::picture::marks::Mark>, std::time::Duration)> {
        /// About the share of the pixels that are evaluated. More plans tables for shorter outlines.
        const EVALUATED: f64 = 0.1;
        view.check()?;
        let legend = Legend::new(shape, view)?;
        let view = &View { legend_height: legend.height, ..view.clone().draft(true) };
        let Composition { picture, size, mut marks, .. } = match shape {
            Shape::Field(field) => {
                Composition::new(field, view, EVALUATED * Cpu.edge_cost(), &self.cache)?
            }
            Shape::Curve(curve) => self.compose_map(&curve.0, view)?,
            Shape::Surface(surface) => self.compose_map(&surface.0, view)?,
        };
        let Picture::Flat { program, mut canvas } = picture else {
            return Err(Error::input("only a 2D picture can be drawn adaptively"));
        };
        marks.extend(legend.marks);
        let reduced = size.map(|side| (side as f64 * scale).ceil() as usize);
        let [x, y] = [0, 1].map(|axis| size[axis] as f64 / reduced[axis] as f64);
        canvas.frame *= glam::DAffine3::from_scale([x, y, 1.0].into());
        canvas.paint.pixel *= y as f32;
        let start = std::time::Instant::now();
        let pixels = crate::cpu::draw_adaptively(&program, &canvas, reduced);
        Ok((Image { size: reduced, pixels }, marks, start.elapsed()))
    }

    /// The solid under the graph of a 2D field. The last one is kept, so that its tables are too.
    pub(crate) fn height_surface(&self, field: &Field, height: Option<f64>) -> Result<Field> {
        let known = match self
            .height_surfaces
            .find(|(flat, known, _)| flat.is(field) && *known == height)
        {
            Some(known) => known,
            None => self.height_surfaces.keep((
                field.clone(),
                height,
                height_solid(field, height, &self.cache)?,
            )),
        };
        Ok(known.2.clone())
    }

    fn compose_map(&self, map: &Map, view: &View) -> Result<Composition<'static>> {
        match view.style {
            Some(Style::Basis) => plot_basis(map, view),
            _ if map.is_flat() => {
                compose_curves(map, view, [&self.evaluator(), &self.exact_evaluator()])
            }
            _ => self
                .tessellations
                .compose(map, view, &self.evaluator(), &|notice| self.notify(notice)),
        }
    }

    /// Draws a block on the CPU, if the picture is too close for the GPU's `f32`.
    fn drawn_in_f64(composition: &Composition, block: Block) -> Result<Option<Vec<[u8; 4]>>> {
        let picture = &composition.picture;
        picture.needs_doubles().then(|| Cpu.draw(picture, block)).transpose()
    }
}
