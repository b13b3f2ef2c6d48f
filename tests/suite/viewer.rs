//! The real window, under Xvfb.

use std::fs;
use std::process::Command;

use polyfield::Adapter;

use crate::viewer_display::{Display, SIZE, Screenshot, until};

/// Where the panes are: right of the panel, and above the status line.
pub const LEFT: usize = 272;
pub const PANE: [usize; 2] = [SIZE[0] - LEFT, SIZE[1] - 28];
pub const GREEN: [u8; 3] = [0x20, 0xa0, 0x40];
const BLUE: [u8; 3] = [0x20, 0x40, 0xc0];
pub const PAPER: [u8; 3] = [0xf6, 0xf5, 0xf2];
const ERROR_CARD: [u8; 3] = [0x8c, 0x2b, 0x2b];

/// A scene whose camera gives 100 pixels to a unit.
pub const SQUARE: &str = r##"# A square, to be pulled about.
[camera]
target = [0, 0]
span = 5.72

[shapes.square]   # the only shape
type = "polygon"
radius = 0.1
color = "#20a040"
points = [
    [-1, -1],  # south-west
    [1, -1],
    [1, 1],    # north-east
    [-1, 1],
]
"##;

/// The screen pixel of a point of [`SQUARE`].
pub fn pixel(x: f64, y: f64) -> [usize; 2] {
    [(LEFT + PANE[0] / 2) as f64 + 100.0 * x, (PANE[1] / 2) as f64 - 100.0 * y]
        .map(|at| at as usize)
}

#[track_caller]
pub fn await_color(display: &Display, at: [usize; 2], color: [u8; 3]) {
    let holds = || display.screenshot().find(color, LEFT).contains(&at).then_some(());
    until(&format!("{at:?} is {color:?}"), holds);
}

/// Runs xdotool commands that should close the window, and checks that it exits with 0.
pub fn quit(display: &mut Display, keys: &str) {
    display.xdotool(keys);
    assert_eq!(until("the viewer ends", || display.status()).code(), Some(0));
}

#[test]
fn a_scene_is_edited_saved_reloaded_broken_and_closed() {
    let mut display = Display::new();
    let path = display.file("square.toml");
    fs::write(&path, SQUARE).unwrap();
    display.view(&["square.toml"]);
    display.await_title("square.toml - polyfield");
    await_color(&display, pixel(0.5, 0.5), GREEN);
    assert_ne!(display.screenshot().at(pixel(1.2, 1.2)), GREEN);

    display.drag(pixel(1.0, 1.0), pixel(1.5, 2.0));
    await_color(&display, pixel(1.2, 1.2), GREEN);
    display.await_title("square.toml* - polyfield");
    display.xdotool("key ctrl+z");
    display.await_title("square.toml - polyfield");
    display.xdotool("key ctrl+shift+z");
    display.await_title("square.toml* - polyfield");
    display.xdotool("key ctrl+s");
    display.await_title("square.toml - polyfield");
    let saved = SQUARE.replace("[1, 1]", "[1.5, 2]");
    assert_eq!(fs::read_to_string(&path).unwrap(), saved);

    // A drag on nothing pans.
    display.drag(pixel(-2.5, 0.0), pixel(-1.5, 0.0));
    await_color(&display, pixel(1.8, -0.5), GREEN);

    fs::write(display.file("next"), saved.replace("20a040", "2040c0")).unwrap();
    fs::rename(display.file("next"), &path).unwrap();
    await_color(&display, pixel(1.8, -0.5), BLUE);

    fs::write(&path, "[shapes.square\n").unwrap();
    display.await_title("square.toml (error) - polyfield");
    until("the error shows", || {
        (display.screenshot().find(ERROR_CARD, LEFT).len() > 2000).then_some(())
    });
    await_color(&display, pixel(1.8, -0.5), BLUE);
    fs::write(&path, SQUARE).unwrap();
    display.await_title("square.toml - polyfield");
    await_color(&display, pixel(1.8, -0.5), GREEN);

    display.xdotool("windowunmap --sync WINDOW windowsize WINDOW 700 400 windowmap --sync WINDOW");
    until("the picture has the new size", || {
        display
            .last_picture()
            .get(1..5)
            .filter(|it| it == &["main", "final", "428", "372"])
            .map(drop)
    });
    quit(&mut display, "windowfocus --sync WINDOW key ctrl+q");
}

#[test]
fn quitting_with_a_new_vertex_asks_and_saves() {
    let mut display = Display::new();
    fs::write(display.file("square.toml"), SQUARE).unwrap();
    display.view(&["square.toml"]);
    await_color(&display, pixel(0.5, 0.5), GREEN);
    display.drag(pixel(1.0, 0.0), pixel(2.0, 0.0));
    await_color(&display, pixel(1.5, 0.1), GREEN);
    display.xdotool("key ctrl+q");
    until("the question dims the picture", || {
        display.screenshot().find(GREEN, LEFT).is_empty().then_some(())
    });
    quit(&mut display, "key Return");
    let saved = fs::read_to_string(display.file("square.toml")).unwrap();
    assert_eq!(saved, SQUARE.replace("[1, -1],\n", "[1, -1],\n    [2, 0],\n"));
}

#[test]
fn edits_are_saved_to_a_new_file_if_the_window_is_destroyed() {
    let mut display = Display::new();
    fs::write(display.file("square.toml"), SQUARE).unwrap();
    display.view(&["square.toml"]);
    await_color(&display, pixel(0.5, 0.5), GREEN);
    display.drag(pixel(1.0, 1.0), pixel(1.5, 2.0));
    await_color(&display, pixel(1.2, 1.2), GREEN);
    display.xdotool("windowclose WINDOW");
    assert_eq!(until("the viewer ends", || display.status()).code(), Some(1));
    let read = |name: &str| fs::read_to_string(display.file(name)).unwrap();
    assert_eq!(read("square.toml"), SQUARE);
    assert_eq!(read("square-2.toml"), SQUARE.replace("[1, 1]", "[1.5, 2]"));
}

#[test]
fn an_adapter_is_picked_by_name() {
    let mut display = Display::new();
    let adapter = Adapter::all().pop().unwrap();
    let unknown = error_message(display.polyfield().args(["view", "--adapter", "Abacus"]));
    assert!(unknown.contains("`Abacus`") && unknown.contains(adapter.name()), "{unknown}");
    fs::write(display.file("square.toml"), SQUARE).unwrap();
    display.view(&["square.toml", "--adapter", adapter.name()]);
    await_color(&display, pixel(0.5, 0.5), GREEN);
    quit(&mut display, "key ctrl+q");
}

#[test]
fn an_edge_is_sharp_at_the_deepest_zoom() {
    let mut display = Display::new();
    // Away from its ends, smoothing leaves a straight edge where it is: here, y = x / 2.
    let wedge =
        "[shapes.a]\ntype = 'polygon'\npoints = [[0, 0], [2, 1], [0, 2]]\ncolor = '#20a040'";
    fs::write(display.file("a.toml"), wedge).unwrap();
    display.view(&["a.toml", "--radius", "0.3", "--target", "1.1,0.55", "--zoom", "1e9"]);
    let is_sharp = |screenshot: Screenshot| {
        (-250..250).map(|x| f64::from(x) / 100.0).all(|x| {
            let [above, below] = [0.03, -0.03].map(|off| screenshot.at(pixel(x, x / 2.0 + off)));
            above == GREEN && below == PAPER
        })
    };
    until("the edge is sharp", || is_sharp(display.screenshot()).then_some(()));
}

pub fn read_png(path: &std::path::Path) -> Vec<[u8; 3]> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(fs::read(path).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    assert_eq!([info.width as usize, info.height as usize], PANE);
    bytes.chunks(info.color_type.samples()).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}

/// Whether the pane shows this picture.
fn shows(screenshot: &Screenshot, picture: &[[u8; 3]]) -> bool {
    picture.iter().enumerate().all(|(at, expected)| {
        let seen = screenshot.at([LEFT + at % PANE[0], at / PANE[0]]);
        seen.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= 2)
    })
}

#[test]
fn an_orbited_solid_comes_to_rest_as_render_draws_it() {
    let mut display = Display::new();
    fs::write(display.file("wedge.wkt"), "POLYGON ((-2 -1, 2 -1, -1 2, -2 -1))").unwrap();
    let flags = |azimuth: &'static str| {
        let fixed = "wedge.wkt --extrude 1 --elevation 30 --target 0,0,0 --span 6 --azimuth";
        fixed.split(' ').chain([azimuth]).collect::<Vec<&str>>()
    };
    let [before, after] = ["20", "60"].map(|azimuth| {
        let size = format!("{}x{}", PANE[0], PANE[1]);
        let mut render = display.polyfield();
        render.args(["render", "-o", "expected.png", "--size", &size]).args(flags(azimuth));
        assert!(render.output().unwrap().status.success());
        read_png(&display.file("expected.png"))
    });
    display.view(&flags("20"));
    until("the first picture is finished", || shows(&display.screenshot(), &before).then_some(()));
    assert!(!shows(&display.screenshot(), &after));
    display.drag([600, 300], [500, 300]);
    until("the turned picture is finished", || shows(&display.screenshot(), &after).then_some(()));

    display.xdotool("key ctrl+p");
    until("the PNG is written", || display.file("wedge.png").exists().then_some(()));
    assert!(read_png(&display.file("wedge.png")) == after);
    quit(&mut display, "key ctrl+q");
}

/// Runs a command that should fail, and returns its message.
fn error_message(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn what_is_missing_is_named() {
    let display = Display::new();
    let no_display = error_message(display.polyfield().arg("view").env_remove("DISPLAY"));
    assert!(no_display.contains("no display"));
    let no_adapter = error_message(display.polyfield().arg("view").env("WGPU_BACKEND", "dx12"));
    assert!(no_adapter.contains("no GPU adapter"));
    let no_file = error_message(display.polyfield().args(["view", "absent.toml"]));
    assert!(no_file.contains("absent.toml: cannot read the file"));
}

#[test]
fn the_command_suggests_render_when_no_window_can_open() {
    let display = Display::new();
    let no_display = error_message(display.polyfield().arg("view").env_remove("DISPLAY"));
    let no_adapter = error_message(display.polyfield().arg("view").env("WGPU_BACKEND", "dx12"));
    for message in [no_display, no_adapter] {
        assert_eq!(message.matches("polyfield render").count(), 1, "{message}");
    }
}
