//! What the window reports about the shapes on screen: their dimensions, and what a radius loses.
//!
//! Both are found on a thread of their own, once the shapes have stopped changing.

mod dimensions;
mod losses;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use glam::DVec3;

use super::worker::{Wake, Worker};
use crate::scene::Built;
use crate::{Bounds, NoticeKind, Shape};

/// How long the shapes must be unchanged before they are inspected. Shorter answers sooner, and
/// takes time from the pictures during a drag.
const DEBOUNCE: Duration = Duration::from_millis(150);

/// The findings about one shape.
pub(super) struct Inspection {
    built: Arc<Built>,
    /// The box round the shape itself, after smoothing.
    pub bounds: Option<Bounds>,
    /// Segments of the drawn outlines that smoothing loses, where they lie in the shape.
    pub lost: Vec<[DVec3; 2]>,
}

/// The inspections of the panes' shapes, and the thread that makes them.
pub(super) struct Inspector {
    worker: Worker<Vec<Arc<Built>>, Vec<Inspection>>,
    requested: Vec<Arc<Built>>,
    /// The newest, in the order of the shapes that they were requested for.
    pub inspections: Vec<Inspection>,
}

impl Inspector {
    pub fn new(wake: Wake) -> Self {
        let work = |shapes: Vec<Arc<Built>>| shapes.into_iter().map(inspect).collect();
        let worker = Worker::new(DEBOUNCE, wake, work);
        Self { worker, requested: Vec::new(), inspections: Vec::new() }
    }

    /// Takes any new results, and asks for these shapes unless they were the last asked for.
    pub fn update(&mut self, shapes: Vec<Arc<Built>>) {
        if !shapes.iter().map(Arc::as_ptr).eq(self.requested.iter().map(Arc::as_ptr)) {
            self.requested = shapes.clone();
            self.worker.submit(shapes);
        }
        if let Some(inspections) = self.worker.poll() {
            self.inspections = inspections;
        }
    }

    /// The inspection of exactly this shape, if it is ready.
    pub fn of(&self, built: &Arc<Built>) -> Option<&Inspection> {
        self.inspections.iter().find(|inspection| Arc::ptr_eq(&inspection.built, built))
    }
}

fn inspect(built: Arc<Built>) -> Inspection {
    let has_loss = built.notices().iter().any(|notice| notice.kind() == NoticeKind::Loss);
    let lost = built.shape.field().filter(|_| has_loss).map(losses::lost_segments);
    let bounds = match &built.shape {
        Shape::Field(field) => dimensions::of_field(field),
        shape => shape.map().and_then(dimensions::of_map),
    };
    Inspection { built, bounds, lost: lost.unwrap_or_default() }
}
