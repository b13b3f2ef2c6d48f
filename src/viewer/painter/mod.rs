//! Leaving orders for the thread that draws the panes, and getting its pictures back.

mod studio;

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use glam::{DVec2, DVec3};

use super::pace::Quality;
use super::screen::Screen;
use super::worker::Wake;
use crate::picture::marks::Mark;
use crate::scene::Built;
use crate::{Camera, Result, Style, View};
use studio::Studio;

pub(super) const PANES: usize = 2;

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
        let (shared, (outbox, reports)) = (Arc::<Shared>::default(), mpsc::channel());
        let studio = Studio::new(screen, shared.clone(), outbox, wake)?;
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
