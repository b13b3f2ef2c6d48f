//! The real window while the view moves and while a shape is edited.

use std::fs;

use crate::viewer::{LEFT, PANE, PAPER, read_png};
use crate::viewer_display::{Display, until};

const VASE: &str = include_str!("../../examples/vase.toml");

/// Moves the pointer to and fro by a pixel, and returns whether the pane's last picture was a moving
/// one with every pixel.
fn jiggle(display: &Display, [x, y]: [usize; 2]) -> bool {
    let there_and_back = format!("mousemove {} {y} sleep 0.02 mousemove {x} {y} sleep 0.02", x + 1);
    display.xdotool(&[there_and_back.as_str(); 4].join(" "));
    let row = display.last_picture();
    row.len() == 8 && row[2] == "moving" && row[3..5] == row[5..7]
}

#[test]
fn an_orbiting_solid_has_every_pixel_and_looks_as_it_does_at_rest() {
    let mut display = Display::new();
    fs::write(display.file("vase.toml"), VASE).unwrap();
    let flags = ["vase.toml", "--cut", "0,-1,0,0", "--target", "0,0,70", "--span", "190"];
    let mut render = display.polyfield();
    render.args(["render", "-o", "rest.png", "--size", &format!("{}x{}", PANE[0], PANE[1])]);
    assert!(render.args(flags).output().unwrap().status.success());
    let rest = read_png(&display.file("rest.png"));
    display.view(&flags);
    display.await_picture("final");
    display.xdotool("key e mousemove 850 50 mousedown 1");
    // The vase is blue-green, and its shadow and the paper are grey.
    let is_solid = |[red, _, blue]: [u8; 3]| i32::from(blue) - i32::from(red) > 15;
    let area = rest.iter().filter(|pixel| is_solid(**pixel)).count();
    until("a moving picture has the outline of the one at rest", || {
        let is_whole = jiggle(&display, [850, 50]);
        let screenshot = display.screenshot();
        let seen = |at: usize| screenshot.at([LEFT + at % PANE[0], at / PANE[0]]);
        let wrong = (0..rest.len()).filter(|at| is_solid(seen(*at)) != is_solid(rest[*at])).count();
        (is_whole && wrong < area / 50).then_some(())
    });
}

#[test]
fn a_2d_pane_pans_with_every_pixel() {
    let mut display = Display::new();
    fs::write(display.file("vase.toml"), VASE).unwrap();
    display.view(&["vase.toml", "--shape", "wall", "--style", "levels"]);
    display.await_picture("final");
    assert_eq!(display.screenshot().at([850, 50]), PAPER);
    display.xdotool("mousemove 850 50 mousedown 1");
    // A fast adapter draws only final pictures.
    let is_final = || display.last_picture().get(2).is_some_and(|quality| quality == "final");
    let is_slow = polyfield::Adapter::all()[0].is_software();
    until("a moving picture is whole", || {
        (jiggle(&display, [850, 50]) || !is_slow && is_final()).then_some(())
    });
}

#[test]
fn memory_stays_flat_over_a_thousand_edits() {
    let mut display = Display::new();
    let scene = "smoothing.radius = 0.3
        shapes.a = { type = 'polygon', points = [[-1, -1], [1, -1], [1, 1], [-1, 1]] }
        shapes.b = { type = 'extrude', shape = 'a', z = [0, 1] }";
    fs::write(display.file("block.toml"), scene).unwrap();
    display.view(&["block.toml"]);
    display.await_picture("final");
    let handles = display.screenshot().find([0xff; 3], LEFT);
    let [x, y] = handles[0];
    display.xdotool(&format!("mousemove {x} {} mousedown 1", y + 2));
    let edit = |steps: std::ops::Range<usize>| {
        let moves =
            steps.map(|at| format!("mousemove {} {} sleep 0.005", x + 9 + at % 41, y + at / 41));
        display.xdotool(&moves.collect::<Vec<_>>().join(" "));
        display.await_picture("final");
        display.resident_megabytes()
    };
    let (before, after) = (edit(0..200), edit(200..1200));
    display.await_title("block.toml* - polyfield");
    assert!(after < before + 40, "{before} MB became {after} MB");
}
