//! Turns outlines into exactly smooth fields and solids, on the GPU.
//!
//! An [`Outline`] and a [`Smoothing`] make a [`Field`]: the outline's indicator, averaged n times
//! over a square. Fields combine, and become solids by extrusion, lofting, revolution and
//! sweeping. A [`Curve`] or a [`Surface`] is a parametric spline. An [`Engine`] evaluates, samples
//! and renders any of them, on the best adapter or on the CPU.
//!
//! ```
//! use polyfield::{Backend, Engine, Field, Outline, Smoothing, View};
//!
//! let smoothing = Smoothing::new(3, 0.4)?;
//! let arrow = Outline::polygon(&[[0.0, 0.0], [5.0, 2.0], [0.0, 4.0], [1.5, 2.0]], &[])?;
//! let solid = Field::polygon(&arrow, smoothing)?.extrude([0.0, 1.0], smoothing)?;
//!
//! let engine = Engine::new(Backend::Auto)?;
//! assert_eq!(engine.eval(&solid, &[[2.5, 2.0, 0.5]])?[0].value, 1.0);
//! let image = engine.render(&solid, &View::default().size(160, 120))?;
//! assert_eq!(image.width(), 160);
//! # Ok::<(), polyfield::Error>(())
//! ```
//!
//! [`scene`] reads shapes from TOML, [`import`] reads users' files, [`export`] writes meshes and
//! outlines, and [`mod@reference`] is the plain evaluator that the back ends are checked against.
//! The features `cli` and `viewer` build the command and its window; a library needs neither.
//!
//! # Inside another program
//!
//! The command uses only this API. Each writer takes a path or a [`Write`](std::io::Write). What
//! was chosen, skipped or lost comes back as a [`Notice`]. A [`Monitor`] hears a long job's
//! progress and cancels it. `docs/library.md` in the repository is a guide with examples.
//!
//! # Upgrades and wgpu
//!
//! A program that works with one release keeps working with later ones. The re-exported [`wgpu`]
//! is part of that promise: it, [`Engine::with_device`] and [`Engine::render_to_texture`] stay on
//! wgpu 30. A newer wgpu would be offered beside them, under new names. So a program that shares its
//! device with polyfield must use wgpu 30, and any other program may use whichever it likes.

#![warn(missing_docs)]

pub mod basis;
mod bounds;
mod color;
mod compile;
mod cpu;
mod draw;
mod engine;
mod error;
mod executor;
pub mod export;
mod files;
mod flatten;
mod geometry;
mod gpu;
pub mod import;
mod limits;
mod math;
mod model;
mod monitor;
mod notice;
mod operations;
mod outline;
mod picture;
mod polyhedron;
mod program;
mod radius;
pub mod reference;
pub mod scene;
mod summary;
mod tables;
mod util;
#[cfg(feature = "viewer")]
pub mod viewer;
mod volume;

pub use basis::Smoothing;
pub use color::Color;
pub use engine::check::Deviation;
pub use engine::{Backend, Engine, cpu_threads};
pub use error::{Error, ErrorKind, Result, Setting};
pub use gpu::Adapter;
pub use model::{
    Bounds, Camera, Cell, Curve, CurvePoint, Field, Formula, Grid, Loft, Operation, Path, Piece,
    Sample, Shape, Style, Surface, SurfacePoint, Transform, View,
};
pub use monitor::{Monitor, Progress};
pub use notice::{Notice, NoticeKind};
pub use operations::{Extrusion, Rim};
pub use outline::{FillRule, Join, Outline, Ring};
pub use picture::{DepthMap, Image};
pub use polyhedron::Polyhedron;
pub use summary::{ParameterSummary, Summary};
pub use volume::Volume;
/// The wgpu that [`Engine::with_device`] and [`Engine::render_to_texture`] take. See
/// [what that means for upgrades](crate#upgrades-and-wgpu).
pub use wgpu;

/// Whether a panic on this thread would be caught by the library and returned as an error.
///
/// wgpu panics when a device is lost, and the SVG parser on some damaged files. A panic hook can
/// ask this, to keep the text of such a panic from its users.
pub fn is_panic_caught() -> bool {
    std::thread::current().name() == Some(import::GUARDED_THREAD)
        || gpu::failure::is_catching_loss()
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;
