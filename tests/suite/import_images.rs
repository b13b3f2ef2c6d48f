//! PNG and JPEG pictures: their greys, the outline of their pixels, and its default radius.

use png::{BitDepth, ColorType};
use polyfield::export::Contours;
use polyfield::import::Options;
use polyfield::scene::{self, Built, Scene};
use polyfield::{FillRule, NoticeKind, Outline, Ring, Setting};

use crate::common::{CPU, Evaluator, rectangle, scattered};
use crate::import::{area, assert_bounds, assert_says, drawing, read, read_with, refusal};

/// A file of each kind, for fuzzing.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![("a.png", picture(8, |x, y| x > y)), ("a.jpg", jpeg(6))]
}

fn png_file(width: u32, height: u32, color: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == ColorType::Indexed {
        // Black, clear black, and white.
        encoder.set_palette(&[0, 0, 0, 0, 0, 0, 255, 255, 255][..]);
        encoder.set_trns(&[255, 0][..]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

/// A square picture that is black where a pixel's centre is inside, with y up.
fn picture(side: u32, is_inside: impl Fn(f64, f64) -> bool) -> Vec<u8> {
    let centres = || (0..side).map(|index| f64::from(index) + 0.5);
    let points = centres().rev().flat_map(|y| centres().map(move |x| (x, y)));
    let data: Vec<u8> = points.map(|(x, y)| if is_inside(x, y) { 0 } else { 255 }).collect();
    png_file(side, side, ColorType::Grayscale, BitDepth::Eight, &data)
}

/// A grey baseline JPEG of 24 × 16 pixels, whose first 8 × 8 are dark.
fn jpeg(orientation: u8) -> Vec<u8> {
    let segment =
        |marker: u8, data: &[u8]| [&[0xff, marker, 0, data.len() as u8 + 2], data].concat();
    let exif =
        [b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation][..], &[0; 6]];
    [
        vec![0xff, 0xd8],
        segment(0xe1, &exif.concat()),
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &[8, 0, 16, 0, 24, 1, 1, 0x11, 0]),
        // The codes 00, 01 and 10 are differences of 0, 7 and 8 bits. The code 0 ends a block.
        segment(0xc4, &[&[0x00, 0, 3][..], &[0; 14], &[0, 7, 8]].concat()),
        segment(0xc4, &[&[0x10, 1][..], &[0; 15], &[0]].concat()),
        segment(0xda, &[1, 1, 0, 0, 63, 0]),
        // From grey, the blocks differ by -100, then 200, and then four times by 0.
        vec![0b0100_1101, 0b1010_1100, 0b1000_0000, 0b0000_0000, 0b0111_1111, 0xff, 0xd9],
    ]
    .concat()
}

fn smoothed(file: &[u8], options: scene::Options) -> Built {
    Scene::from_bytes(file, "a.png").unwrap().build(&options).unwrap()
}

#[test]
fn the_inside_is_darker_than_mid_grey_over_white() {
    use {BitDepth::*, ColorType::*};
    // In each, the first pixel is just inside and the second just outside.
    let cases: [(ColorType, BitDepth, &[u8]); 7] = [
        (Grayscale, One, &[0b0100_0000]),
        (Grayscale, Eight, &[127, 128]),
        (Grayscale, Sixteen, &[0x7f, 0xff, 0x80, 0x00]),
        (GrayscaleAlpha, Eight, &[0, 128, 0, 127]),
        // 0.587 × 217 is 127.4, and 0.299 × 255 + 0.587 × 38 + 0.114 × 255 is 127.6.
        (Rgb, Eight, &[0, 217, 0, 255, 38, 255]),
        (Rgba, Eight, &[255, 0, 0, 255, 255, 0, 0, 180]),
        (Indexed, Two, &[0b0001_0000]),
    ];
    for (color, depth, data) in cases {
        let file = png_file(2, 1, color, depth, data);
        assert_bounds(&read("a.png", &file), [0.0, 0.0, 1.0, 1.0]);
        let inverted = read_with("a.png", &file, &Options::default().invert(true)).unwrap();
        assert_bounds(&inverted, [1.0, 0.0, 2.0, 1.0]);
    }
    let ramp = png_file(5, 1, Grayscale, Eight, &[10, 60, 110, 160, 210]);
    let at = |level| read_with("a.png", &ramp, &Options::default().level(level));
    assert_eq!([0.1, 0.7].map(|level| area(&at(level).unwrap())), [1.0, 4.0]);
    assert_says(at(128.0).unwrap_err(), "from 0 for black to 1 for white");
    assert_says(at(0.01).unwrap_err(), "nothing is inside");
    assert_eq!(at(1.0).unwrap().notices()[0].setting(), Some(Setting::Invert));
}

#[test]
fn a_jpeg_is_turned_upright() {
    // Exif names the sides on which the first row and the first column are shown.
    let corners = [[0, 8], [16, 8], [16, 0], [0, 0], [0, 16], [8, 16], [8, 0], [0, 0]];
    for (orientation, corner) in (1..).zip(corners) {
        let [x, y] = corner.map(f64::from);
        let imported = read("a.JPEG", jpeg(orientation));
        assert_bounds(&imported, [x, y, x + 8.0, y + 8.0]);
        assert!(area(&imported) == 64.0 && imported.lacks_unit);
    }
}

#[test]
fn damaged_pictures_are_refused() {
    let (png, mut jpeg) = (picture(64, |x, y| x > y), jpeg(1));
    assert_says(refusal("a.png", &png[..png.len() / 2]), "cut short");
    assert_says(refusal("a.jpg", &jpeg[..jpeg.len() - 6]), "cut short");
    assert_says(refusal("a.png", "<svg/>"), "neither a PNG nor a JPEG");
    let frame = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].fill(0x7f);
    assert_says(refusal("a.jpg", jpeg), "cannot hold 32639 × 32639 pixels");
}

#[test]
fn the_outline_of_random_pixels_is_the_union_of_their_squares() {
    for count in [60, 200, 400] {
        let points = scattered([0.0; 3], [16.0; 3], count);
        let corners: Vec<[f64; 2]> =
            points.iter().map(|[x, y, _]| [x.floor(), y.floor()]).collect();
        let imported = read("a.png", picture(16, |x, y| corners.contains(&[x.floor(), y.floor()])));
        let squares: Vec<Ring> =
            corners.iter().map(|&[x, y]| rectangle([x, y], [x + 1.0, y + 1.0])).collect();
        let union = Outline::from_rings(&squares, FillRule::NonZero).unwrap();
        let traced = &drawing(&imported).outline;
        let measures = |outline: &Outline| {
            let mut rings: Vec<usize> = outline.polygons().iter().map(Vec::len).collect();
            rings.sort_unstable();
            (outline.area(), outline.edge_count(), rings)
        };
        assert_eq!(measures(traced), measures(&union));
        assert!(traced.difference(&union).is_empty());
    }
}

#[test]
fn the_default_radius_removes_the_steps_of_a_disc() {
    let file = picture(100, |x, y| (x - 50.0).hypot(y - 50.0) < 40.0);
    // The disc is 80 pixels wide, so this makes a pixel 0.1.
    let built = smoothed(&file, scene::Options::default().width(8.0).center(true));
    assert!(built.notices().iter().all(|notice| notice.kind() == NoticeKind::Default));
    let values = |radius: f64| {
        let turns = (0..360).map(|degrees| f64::from(degrees).to_radians().sin_cos());
        let points: Vec<[f64; 3]> = turns.map(|(y, x)| [radius * x, radius * y, 0.0]).collect();
        Evaluator::Cpu.values(built.field().unwrap(), &points)
    };
    assert_eq!(Contours::of_scene(&CPU, &built, None).unwrap().tolerance(), 0.01);
    // The steps' corners stray by up to 0.7 pixels.
    assert!(values(3.97).iter().all(|value| *value > 0.5));
    assert!(values(4.03).iter().all(|value| *value < 0.5));
}

#[test]
fn the_default_radius_keeps_a_thin_stroke_and_ignores_specks() {
    // A block, and a line that is one pixel wide from it to another.
    let blocks = |x: f64, y: f64| (x - 100.0).abs() > 5.0 && (y - 100.0).abs() < 80.0;
    let joined = picture(200, |x, y| blocks(x, y) || y == 100.5);
    let built = smoothed(&joined, Default::default());
    assert!(Evaluator::Cpu.values(built.field().unwrap(), &[[100.0, 100.5, 0.0]])[0] > 0.5);

    let specked = picture(200, |x, y| blocks(x, y) != (x % 20.0 == 10.5 && y % 20.0 == 10.5));
    let built = smoothed(&specked, Default::default());
    assert_eq!(built.field().unwrap().smoothing().unwrap().radius(), 4.0);
    assert_eq!(built.notices().len(), 2);
    assert_says(&built.notices()[1], "closes 80 holes");
}
