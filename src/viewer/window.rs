//! The event loop: input goes to the app at once, and frames are presented when they are worth it.

use std::panic::catch_unwind;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::App;
use super::painter::Painter;
use super::screen::{Presented, Screen, unavailable};
use super::session::Leave;
use super::worker::Wake;
use super::{Viewer, theme};
use crate::gpu::failure::catch_loss;
use crate::{Error, Result};

/// On a software adapter a frame takes time from the picture that it waits for, so it is held back
/// for that picture, but no longer than this.
const HOLD: Duration = Duration::from_millis(60);
const RETRY: Duration = Duration::from_millis(8);
/// A device that fails again this soon after it was opened will not get better.
const PROBATION: Duration = Duration::from_secs(5);

pub(super) fn run(viewer: Viewer, size: [u32; 2]) -> Result<()> {
    // winit panics, rather than fails, if a library that it loads is missing.
    let events = catch_unwind(event_loop)
        .map_err(|_| unavailable("a library that a window needs is missing (see above)"))?
        .map_err(no_display)?;
    let proxy = events.create_proxy();
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    let adapter = viewer.adapter.clone();
    let app = App::new(viewer, wake.clone());
    let mut handler = Handler { app, wake, size, adapter, live: None, result: Ok(()) };
    let ended = events.run_app(&mut handler);
    let ended = ended.map_err(|error| Error::device(format!("the display failed: {error}")));
    handler.result.and(ended).map_err(|error| handler.app.rescue(error))
}

fn event_loop() -> Result<EventLoop<()>, winit::error::EventLoopError> {
    let mut builder = EventLoop::builder();
    // The default menu's Quit takes Cmd+Q and ends the process at once. With no menu the key
    // reaches the app, which asks about unsaved edits.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    builder.build()
}

fn no_display(error: winit::error::EventLoopError) -> Error {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().find_map(|name| {
        std::env::var(name).ok().filter(|value| !value.is_empty()).map(|value| (name, value))
    });
    // winit puts a place in its own source in front of the cause.
    let error = error.to_string();
    let cause = error.split_once(": ").map_or(error.as_str(), |(_, cause)| cause);
    unavailable(match named {
        Some((name, value)) => format!("the display {name}={value} cannot be opened: {cause}"),
        None => format!("there is no display to open a window on: {}", cause.trim_end_matches('.')),
    })
}

struct Handler {
    app: App,
    wake: Wake,
    size: [u32; 2],
    /// The name of the adapter to use, if one was asked for.
    adapter: Option<String>,
    live: Option<Live>,
    result: Result<()>,
}

/// All that depends on the device, and is made again if that is lost.
struct Live {
    painter: Painter,
    screen: Screen,
    input: egui_winit::State,
    window: Arc<Window>,
    /// What egui has laid out since the last frame.
    shapes: Vec<egui::epaint::ClippedShape>,
    textures: egui::TexturesDelta,
    title: String,
    next_pass: Option<Instant>,
    next_frame: Option<Instant>,
    last_frame: Instant,
    opened: Instant,
}

impl Live {
    fn new(window: Arc<Window>, adapter: Option<&str>, wake: Wake) -> Result<Self> {
        let screen = Screen::new(window.clone(), adapter)?;
        let painter = Painter::new(&screen, wake)?;
        let (context, now) = (egui::Context::default(), Instant::now());
        theme::apply(&context);
        let scale = Some(window.scale_factor() as f32);
        let input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            scale,
            None,
            Some(8192),
        );
        Ok(Self {
            painter,
            screen,
            input,
            window,
            shapes: Vec::new(),
            textures: egui::TexturesDelta::default(),
            title: String::new(),
            next_pass: Some(now),
            next_frame: None,
            last_frame: now,
            opened: now,
        })
    }

    /// Lets the app take in input and results, and lay itself out.
    fn pass(&mut self, app: &mut App) {
        app.collect(&self.painter, &self.screen);
        let (input, context) = (self.input.take_egui_input(&self.window), self.input.egui_ctx());
        let output = context.run_ui(input, |ui| app.show(ui, &self.painter, &self.screen.adapter));
        let delay =
            output.viewport_output.get(&egui::ViewportId::ROOT).map(|own| own.repaint_delay);
        let now = Instant::now();
        self.next_pass = delay.and_then(|delay| now.checked_add(delay.max(2 * RETRY)));
        self.input.handle_platform_output(&self.window, output.platform_output);
        self.textures.append(output.textures_delta);
        let has_picture = app.has_new_picture();
        if has_picture || output.shapes != self.shapes || !self.textures.is_empty() {
            let holds =
                self.screen.adapter.is_software() && app.awaits_picture() && !app.has_round();
            let due = if holds { self.last_frame + HOLD } else { now };
            self.next_frame = Some(self.next_frame.map_or(due, |earlier| earlier.min(due)));
        }
        self.shapes = output.shapes;
        let title = app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn present(&mut self, app: &mut App) {
        let context = self.input.egui_ctx();
        let scale = context.pixels_per_point();
        let shapes = context.tessellate(self.shapes.clone(), scale);
        let present = || self.screen.present(&shapes, scale, &mut self.textures, &self.painter);
        let outcome = catch_loss(present).unwrap_or(Presented::NotYet);
        self.last_frame = Instant::now();
        self.next_frame = (outcome == Presented::NotYet).then_some(self.last_frame + RETRY);
        if outcome == Presented::Yes {
            app.presented();
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.textures.clear();
    }
}

impl Handler {
    fn open(&mut self, events: &ActiveEventLoop, window: Result<Arc<Window>>) {
        match window
            .and_then(|window| Live::new(window, self.adapter.as_deref(), self.wake.clone()))
        {
            Ok(live) => self.live = Some(live),
            Err(error) => {
                self.result = Err(error);
                events.exit();
            }
        }
    }

    /// Starts again on a new device, if the old one has failed.
    fn recover(&mut self, events: &ActiveEventLoop) {
        let Some(cause) = self.live.as_ref().and_then(|live| live.screen.loss()) else { return };
        let window = self.live.take().filter(|live| live.opened.elapsed() > PROBATION);
        let window = window.map(|live| live.window.clone());
        self.app.forget_pictures();
        self.open(events, window.ok_or_else(|| Error::device(format!("the GPU failed: {cause}"))));
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.live.is_none() {
            let attributes = Window::default_attributes()
                .with_title(self.app.title())
                .with_inner_size(LogicalSize::new(self.size[0].min(4096), self.size[1].min(4096)))
                .with_min_inner_size(LogicalSize::new(560, 360));
            let window = events.create_window(attributes).map(Arc::new);
            let refusal = |error| unavailable(format!("cannot open a window: {error}"));
            self.open(events, window.map_err(refusal));
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        if let Some(live) = &mut self.live {
            live.next_pass = Some(Instant::now());
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(live) = &mut self.live else { return };
        _ = live.input.on_window_event(&live.window, &event);
        live.next_pass = Some(Instant::now());
        match event {
            WindowEvent::CloseRequested => self.app.session.leave(Leave::Quit),
            WindowEvent::DroppedFile(path) => self.app.session.leave(Leave::Open(path)),
            WindowEvent::Destroyed => {
                self.result = Err(Error::device("the window was destroyed"));
                self.live = None;
                events.exit();
            }
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => live.window.request_redraw(),
            WindowEvent::RedrawRequested => {
                live.pass(&mut self.app);
                live.present(&mut self.app);
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.recover(events);
        let Some(live) = &mut self.live else { return };
        if live.next_pass.is_some_and(|due| due <= Instant::now()) {
            live.pass(&mut self.app);
        }
        if live.next_frame.take_if(|due| *due <= Instant::now()).is_some() {
            live.window.request_redraw();
        }
        let next = live.next_pass.into_iter().chain(live.next_frame).min();
        events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        if self.app.session.is_over {
            live.window.set_visible(false);
            events.exit();
        }
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.live = None;
        // Quitting from the Dock cannot be refused, and the process ends when this returns.
        let session = &self.app.session;
        if cfg!(target_os = "macos")
            && self.result.is_ok()
            && !session.is_over
            && session.is_edited()
        {
            eprintln!("{}", self.app.rescue(Error::device("the system closed the window")));
        }
    }
}
