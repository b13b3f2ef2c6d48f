//! The thread that draws: a quick draft of each order, and better pictures if no other comes.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use glam::DVec2;

use super::{Desk, Order, PANES, Picture, Probed, Report, Shared};
use crate::bounds::Block;
use crate::picture::marks::Mark;
use crate::viewer::lens::Lens;
use crate::viewer::pace::{FRAME, Pace, Quality};
use crate::viewer::screen::Screen;
use crate::viewer::worker::Wake;
use crate::{Engine, Error, Result, Style, reference};

/// A pause this long means that the user has stopped moving.
const REST: Duration = Duration::from_millis(140);

pub(super) struct Studio {
    shared: Arc<Shared>,
    device: wgpu::Device,
    format: wgpu::TextureFormat,
    /// One for each pane, so that neither pushes the other's tables out.
    engines: [Engine; PANES],
    outbox: Sender<Report>,
    wake: Wake,
}

impl Studio {
    pub fn new(
        screen: &Screen,
        shared: Arc<Shared>,
        outbox: Sender<Report>,
        wake: Wake,
    ) -> Result<Self> {
        let (device, queue) = (screen.device.clone(), screen.queue.clone());
        let engines =
            [Engine::with_device(&device, &queue)?, Engine::with_device(&device, &queue)?];
        let format = screen.stretcher.format();
        Ok(Self { shared, device, format, engines, outbox, wake })
    }

    fn report(&self, report: Report) {
        _ = self.outbox.send(report);
        (self.wake)();
    }

    pub fn run(&self) {
        let mut paces = [Pace::new(), Pace::new()];
        let mut unfinished: [Option<(Order, Quality)>; PANES] = Default::default();
        let mut rests_at = Instant::now();
        loop {
            let patience = match unfinished.iter().any(Option::is_some) {
                true => rests_at.saturating_duration_since(Instant::now()),
                false => Duration::from_secs(86_400),
            };
            let is_idle = |desk: &mut Desk| {
                let has_errand = desk.probe.is_some() || desk.snapshot.is_some();
                !desk.is_closed && !has_errand && desk.orders.iter().all(Option::is_none)
            };
            self.shared.use_device(false);
            drop(self.shared.bell.wait_timeout_while(self.shared.desk(), patience, is_idle));
            self.run_errands();
            if self.shared.desk().is_closed {
                return;
            }
            let orders = std::mem::take(&mut self.shared.desk().orders);
            let count = orders.iter().flatten().count();
            for (pane, order) in orders.into_iter().enumerate().rev() {
                let Some(order) = order else { continue };
                let seconds = FRAME / count as f64;
                let quality = match paces[pane].affords_final(area(order.view.size), seconds) {
                    true => Quality::Final,
                    false => Quality::Moving,
                };
                unfinished[pane] = self.step(pane, order, quality, Some(seconds), &mut paces[pane]);
            }
            if count > 0 {
                self.report(Report::Round);
                rests_at = Instant::now() + REST;
            } else if Instant::now() >= rests_at
                && let Some(pane) = (0..PANES).rfind(|pane| unfinished[*pane].is_some())
                && let Some((order, quality)) = unfinished[pane].take()
            {
                unfinished[pane] = self.step(pane, order, quality, None, &mut paces[pane]);
            }
        }
    }

    /// Draws and reports one picture, and returns what is still to be drawn for the order.
    ///
    /// An order's first picture has `seconds` to be drawn in. Later ones give way to new orders.
    fn step(
        &self,
        pane: usize,
        mut order: Order,
        quality: Quality,
        seconds: Option<f64>,
        pace: &mut Pace,
    ) -> Option<(Order, Quality)> {
        let number = order.number;
        let Some(picture) = self.draw(pane, &order, quality, seconds, pace).transpose() else {
            return Some((order, quality));
        };
        let next = picture.as_ref().ok().and_then(|picture| {
            order.view.camera = picture.camera;
            let is_small = picture.texture.height() < order.view.size[1];
            match quality {
                Quality::Final => None,
                _ if is_small && !order.is_flat => Some(Quality::Sharp),
                _ => Some(Quality::Final),
            }
        });
        self.report(Report::Drawn { pane, number, picture: picture.map(Box::new) });
        next.map(|next| (order, next))
    }

    /// Gives nothing if it was interrupted.
    fn draw(
        &self,
        pane: usize,
        order: &Order,
        quality: Quality,
        seconds: Option<f64>,
        pace: &mut Pace,
    ) -> Result<Option<Picture>> {
        let (engine, shape, start) = (&self.engines[pane], &order.built.shape, Instant::now());
        let mut view = order.view.clone().draft(quality != Quality::Final).transparent(false);
        let scale = match (quality, seconds) {
            (Quality::Moving, Some(seconds)) => pace.scale(area(view.size), seconds),
            _ => 1.0,
        };
        // Setting a field up is work for the CPU alone, but a spline is evaluated on the device.
        self.shared.use_device(shape.map().is_some());
        // Framing and lettering must not depend on how small the draft is.
        if view.camera.span.is_none() || view.camera.target.is_none() {
            let with_points = view.control_polygon || shape.map().is_some();
            view.camera = engine.frame(shape, &view.clone().control_polygon(with_points))?;
        }
        let mut marks: Option<Vec<Mark>> = None;
        if scale < 1.0 {
            if order.is_flat {
                marks = Some(engine.compose(shape, &view, |full| Ok(full.marks.clone()))?);
            }
            view.size = view.size.map(|side| (f64::from(side) * scale).ceil() as u32);
        }
        engine.compose(shape, &view, |composition| {
            let (texture, drawing) = (self.texture(view.size)?, Instant::now());
            for block in composition.blocks() {
                let parts = pace.parts(quality, block.len() as f64);
                for part in block.tiles(block.size.map(|side| side.div_ceil(parts))) {
                    let desk = self.shared.desk();
                    let is_stale = seconds.is_none() && desk.orders.iter().any(Option::is_some);
                    if is_stale || desk.is_closed {
                        return Ok(None);
                    }
                    drop(desk);
                    self.shared.use_device(true);
                    engine.draw_into(composition, part, &texture)?;
                }
            }
            pace.record(quality, area(view.size), drawing.elapsed().as_secs_f64());
            let marks = marks.unwrap_or_else(|| composition.marks.clone());
            let (order, camera, time) = (order.clone(), composition.camera, start.elapsed());
            Ok(Some(Picture { order, texture, camera, marks, quality, time }))
        })
    }

    fn texture(&self, [width, height]: [u32; 2]) -> Result<wgpu::Texture> {
        if width.max(height) > self.device.limits().max_texture_dimension_2d {
            return Err(Error::limit("the window is too large for the GPU's textures"));
        }
        Ok(self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("pane"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        }))
    }

    fn run_errands(&self) {
        let (probe, snapshot) = self.shared.leave(|desk| (desk.probe.take(), desk.snapshot.take()));
        self.shared.use_device(probe.is_some() || snapshot.is_some());
        if let Some((pane, order, pixel)) = probe {
            self.report(Report::Probed(self.probe(&self.engines[pane], &order, pixel)));
        }
        if let Some((pane, order, path)) = snapshot {
            let image = self.engines[pane].render(&order.built.shape, &order.view);
            let saved = image.and_then(|image| image.save_png(&path));
            self.report(Report::Saved(saved.map(|()| path)));
        }
    }

    /// The field where a pixel's ray meets the plane, the solid or its cut face.
    fn probe(&self, engine: &Engine, order: &Order, pixel: DVec2) -> Option<Probed> {
        let Order { built, view, is_flat, .. } = order;
        let size = DVec2::from(view.size.map(f64::from));
        let lens = Lens { camera: view.camera, size, is_flat: *is_flat };
        let point = if *is_flat {
            lens.point(pixel, 0.0).with_z(0.0)
        } else {
            let pixel = pixel.min(size - 1.0).floor();
            let block = Block { start: [pixel.x as usize, pixel.y as usize, 0], size: [1; 3] };
            let depth = engine.compose(&built.shape, &view.clone().draft(true), |composition| {
                let picture = &composition.picture;
                let hits = engine.executor().trace(picture, block)?;
                Ok(hits[0].map(|(depth, _)| f64::from(depth) / picture.unit()))
            });
            lens.point(pixel + 0.5, depth.ok()??)
        };
        let value = built.shape.field().map(|field| reference::eval(field, point.into()).value);
        Some(Probed { point, is_flat: *is_flat || view.style == Some(Style::Height), value })
    }
}

fn area([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}
