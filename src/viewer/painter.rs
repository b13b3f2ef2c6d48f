//! The thread that draws the panes: a quick draft of each order, and better ones if no other comes.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};

use super::lens::Lens;
use super::pace::{FRAME, Pace, Quality};
use super::screen::Screen;
use super::worker::Wake;
use crate::flatten::Block;
use crate::picture::marks::Mark;
use crate::scene::Built;
use crate::{Camera, Engine, Error, Result, Style, View, reference};

pub(super) const PANES: usize = 2;
/// A pause this long means that the user has stopped moving.
const REST: Duration = Duration::from_millis(140);

/// What a pane should show, at its full size.
#[derive(Clone)]
pub(super) struct Order {
    pub built: Arc<Built>,
    pub view: View,
    pub is_flat: bool,
    pub number: u64,
}

impl Order {
    /// Whether the picture is a graph on axes, to which no camera applies.
    pub fn is_plot(&self) -> bool {
        self.view.style == Some(Style::Basis)
    }
}

pub(super) struct Picture {
    pub order: Order,
    pub texture: wgpu::Texture,
    /// The order's camera, with nothing left open.
    pub camera: Camera,
    /// What goes over the texture, in pixels of the full size.
    pub marks: Vec<Mark>,
    pub quality: Quality,
    pub time: Duration,
}

/// What is under the pointer.
#[derive(Clone, Copy)]
pub(super) struct Probed {
    pub point: DVec3,
    pub is_flat: bool,
    pub value: Option<f64>,
}

pub(super) enum Report {
    Drawn {
        pane: usize,
        number: u64,
        picture: Result<Box<Picture>>,
    },
    /// Every pane that had a new order has its first picture.
    Round,
    Probed(Option<Probed>),
    Saved(Result<PathBuf>),
}

/// What the two threads leave for each other.
#[derive(Default)]
struct Desk {
    orders: [Option<Order>; PANES],
    probe: Option<(usize, Order, DVec2)>,
    snapshot: Option<(usize, Order, PathBuf)>,
    is_paused: bool,
    is_on_device: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    desk: Mutex<Desk>,
    bell: Condvar,
}

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn leave<T>(&self, change: impl FnOnce(&mut Desk) -> T) -> T {
        let result = change(&mut self.desk());
        self.bell.notify_all();
        result
    }

    /// Says whether the work that follows submits to the queue. If so, it waits until it may.
    fn use_device(&self, uses: bool) {
        let mut desk = self.desk();
        desk.is_on_device = false;
        let waited = self.bell.wait_while(desk, |desk| uses && desk.is_paused && !desk.is_closed);
        waited.unwrap_or_else(PoisonError::into_inner).is_on_device = uses;
    }
}

pub(super) struct Painter {
    shared: Arc<Shared>,
    pub reports: Receiver<Report>,
    thread: Option<JoinHandle<()>>,
}

impl Painter {
    pub fn new(screen: &Screen, wake: Wake) -> Result<Self> {
        let (device, queue, format) = (&screen.device, &screen.queue, screen.stretcher.format());
        let (shared, (outbox, reports)) = (Arc::<Shared>::default(), mpsc::channel());
        // An engine for each pane, so that neither pushes the other's tables out.
        let engines = [Engine::with_device(device, queue)?, Engine::with_device(device, queue)?];
        let studio = Studio {
            shared: shared.clone(),
            device: device.clone(),
            format,
            engines,
            outbox,
            wake,
        };
        Ok(Self { shared, reports, thread: Some(std::thread::spawn(move || studio.run())) })
    }

    pub fn order(&self, pane: usize, order: Order) {
        self.shared.leave(|desk| desk.orders[pane] = Some(order));
    }

    /// Asks what is at a pixel of a picture.
    pub fn probe(&self, pane: usize, order: Order, pixel: DVec2) {
        self.shared.leave(|desk| desk.probe = Some((pane, order, pixel)));
    }

    pub fn snapshot(&self, pane: usize, order: Order, path: PathBuf) {
        self.shared.leave(|desk| desk.snapshot = Some((pane, order, path)));
    }

    /// Keeps the painter off the queue, as configuring a surface needs. Says whether it is off yet.
    pub fn pause(&self, is_paused: bool) -> bool {
        self.shared.leave(|desk| {
            desk.is_paused = is_paused;
            !desk.is_on_device
        })
    }
}

impl Drop for Painter {
    /// Drivers crash if the process ends while they work.
    fn drop(&mut self) {
        self.shared.leave(|desk| desk.is_closed = true);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Studio {
    shared: Arc<Shared>,
    device: wgpu::Device,
    format: wgpu::TextureFormat,
    engines: [Engine; PANES],
    outbox: Sender<Report>,
    wake: Wake,
}

impl Studio {
    fn report(&self, report: Report) {
        _ = self.outbox.send(report);
        (self.wake)();
    }

    fn run(&self) {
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
                let hits = engine.back_end().trace(picture, block)?;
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
