//! The default radius, and what a radius loses.

use polyfield::export::Contours;
use polyfield::scene::{Built, Options, Scene};
use polyfield::{Field, Outline, Ring, reference};
use proptest::prelude::*;

use crate::common::{polar, rectangle, seeded, smoothing};

fn circle([x, y]: [f64; 2], diameter: f64) -> Ring {
    polar(96, |_, _| diameter / 2.0).iter().map(|[u, v]| [x + u, y + v]).collect()
}

fn plate() -> Ring {
    rectangle([0.0, 0.0], [200.0, 120.0])
}

fn screw_holes() -> Vec<Ring> {
    [[10.0, 10.0], [190.0, 10.0], [10.0, 110.0], [190.0, 110.0]].map(|at| circle(at, 3.2)).to_vec()
}

/// Two halves of the plate, joined about (100, 60) by a bridge 4 long.
fn dumbbell(width: f64) -> Vec<Ring> {
    let [low, high] = [60.0 - width / 2.0, 60.0 + width / 2.0];
    vec![rectangle([98.0, -1.0], [102.0, low]), rectangle([98.0, high], [102.0, 121.0])]
}

fn build(exterior: &Ring, holes: &[Ring], options: Options) -> Built {
    let text = format!("[shapes.part]\ntype = 'polygon'\npoints = {exterior:?}\nholes = {holes:?}");
    Scene::parse(&text, "part.toml").unwrap().build(&options).unwrap()
}

fn radius_of(built: &Built) -> f64 {
    built.field().unwrap().smoothing().unwrap().radius()
}

/// The number of islands and of holes, by the tracer that exports outlines.
fn topology(field: &Field) -> [usize; 2] {
    let contours = Contours::of(field, None).unwrap();
    let polygons = contours.regions().next().unwrap();
    [polygons.len(), polygons.iter().map(|rings| rings.len() - 1).sum()]
}

/// The one notice at this radius, after checking that the radius it names brings none.
#[track_caller]
fn notice_at(exterior: &Ring, holes: &[Ring], radius: f64) -> String {
    let notices = build(exterior, holes, Options::default().radius(radius)).notices;
    let [notice] = &notices[..] else { panic!("{notices:?}") };
    let notice = notice.to_string();
    let named = notice.split("a radius of ").nth(1).unwrap().split(' ').next().unwrap();
    let again = build(exterior, holes, Options::default().radius(named.parse().unwrap()));
    assert!(again.notices.is_empty(), "{notice}: {:?}", again.notices);
    notice
}

#[test]
fn round_holes_keep_their_size_within_a_hundredth_at_every_degree() {
    for degree in [1, 2, 3, 8] {
        let built =
            build(&plate(), &screw_holes(), Options::default().degree(degree).extrude(15.0));
        assert_eq!(built.notices.len(), 1, "{:?}", built.notices);
        for [x, y] in polar(24, |_, _| 1.6 * 0.99) {
            let value = reference::eval(built.field().unwrap(), [10.0 + x, 10.0 + y, 7.5]).value;
            assert!(value < 0.5, "degree {degree}: {value}");
        }
        // No smaller than it must be: σ² / 2R = R / 100, with room for the square kernel.
        let by_formula = 1.6 * (0.06 * f64::from(degree)).sqrt();
        assert!((0.65..=1.0).contains(&(radius_of(&built) / by_formula)), "degree {degree}");
    }
}

#[test]
fn a_flattened_circle_is_held_to_the_diameter_that_was_drawn() {
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="120mm" viewBox="0 0 200 120">
        <rect width="200" height="120"/><circle cx="10" cy="60" r="1.6" fill="white"/></svg>"#;
    let scene = Scene::from_bytes(svg.as_bytes(), std::path::Path::new("lid.svg")).unwrap();
    let built = scene.build(&Options::default()).unwrap();
    for [x, y] in polar(72, |_, _| 1.6 * 0.99) {
        let value = reference::eval(built.field().unwrap(), [10.0 + x, 60.0 + y, 0.0]).value;
        assert!(value < 0.5, "{value} at {x}, {y}");
    }
}

#[test]
fn a_sieve_too_long_to_trace_keeps_the_size_of_its_holes() {
    let hole = |index: usize| {
        let centre = [index % 70, index / 70].map(|step| 2.0 + 4.0 * step as f64);
        polar(16, |_, _| 1.0).iter().map(|[x, y]| [centre[0] + x, centre[1] + y]).collect()
    };
    let rings: Vec<Ring> =
        (0..70 * 70).map(hole).chain([rectangle([0.0; 2], [280.0; 2])]).collect();
    let radius =
        Outline::from_rings(&rings, polyfield::FillRule::EvenOdd).unwrap().suggested_radius();
    // σ² / 2R = R / 100 gives 0.42 for R = 1.
    assert!((0.3..0.43).contains(&radius), "{radius}");
}

#[test]
fn a_bridge_and_an_island_are_kept() {
    let built = build(&plate(), &dumbbell(1.07), Options::default());
    let value = |y: f64| reference::eval(built.field().unwrap(), [100.0, y, 0.0]).value;
    assert!(value(60.45) > 0.5 && value(59.55) > 0.5, "{:?}", built.notices);

    let parts = [plate(), rectangle([210.0, 60.0], [212.0, 62.0])];
    let outline = Outline::from_rings(&parts, Default::default()).unwrap();
    let field = Field::polygon(&outline, smoothing(3, outline.suggested_radius())).unwrap();
    assert_eq!(topology(&field), [2, 0]);
}

#[test]
fn a_radius_that_loses_nothing_stays_a_fortieth_of_the_size() {
    let notch = rectangle([50.0, 119.9], [50.1, 121.0]);
    for holes in [vec![], vec![circle([100.0, 60.0], 30.0)], vec![notch]] {
        let built = build(&plate(), &holes, Options::default());
        assert_eq!(built.notices, ["no radius was given, so it is 5"]);
    }
}

#[test]
fn a_speck_is_given_up_and_said_but_the_holes_are_kept() {
    let holes = [screw_holes(), vec![circle([70.0, 30.0], 0.002)]].concat();
    let built = build(&plate(), &holes, Options::default());
    assert_eq!(topology(built.field().unwrap()), [1, 4]);
    assert!(radius_of(&built) > 0.3);
    assert!(
        built.notices[1].to_string().contains("closes 1 hole (at 70, 30); a radius of"),
        "{:?}",
        built.notices
    );
}

#[test]
fn a_notice_counts_and_places_each_kind_of_loss() {
    let says = |holes: &[Ring], radius: f64, words: &str| {
        let notice = notice_at(&plate(), holes, radius);
        assert!(notice.contains(words), "{notice}");
    };
    says(&screw_holes(), 9.6, "the radius 9.6 closes 4 holes (one at ");
    says(&screw_holes(), 1.5, "changes 4 round holes or discs by up to 5.");
    says(&dumbbell(0.5), 4.0, "cuts 1 bridge (at ");
    says(&[rectangle([40.0, 0.2], [90.0, 50.0])], 2.0, "cuts 1 bridge (at ");
    says(&[rectangle([100.0, -1.0], [100.3, 121.0])], 2.0, "closes 1 gap (at 100, ");
    says(
        &[rectangle([100.0, 90.0], [100.3, 121.0])],
        2.0,
        "shortens 1 thin part or slit (at 100, 90)",
    );
    says(
        &[rectangle([50.0, 50.0], [54.0, 54.0])],
        5.0,
        "shrinks 1 island or opening by over a third (at 52, 52)",
    );
    let moat = [rectangle([150.0, -1.0], [198.0, 121.0]), rectangle([197.0, 2.0], [201.0, 121.0])];
    says(&moat, 5.0, "drops 1 island (at 199, 1)");
}

#[test]
fn a_cut_bridge_is_placed_on_the_bridge() {
    let notice = notice_at(&plate(), &dumbbell(0.5), 4.0);
    let place = notice.split("(at ").nth(1).unwrap().split(')').next().unwrap();
    let place: Vec<f64> = place.split(", ").map(|number| number.parse().unwrap()).collect();
    assert!((place[0] - 100.0).abs() <= 2.0 && place[1] == 60.0, "{notice}");
}

#[test]
fn rings_that_touch_at_a_point_lose_nothing() {
    let touching = [vec![[100.0, 0.0], [130.0, 40.0], [70.0, 40.0]]];
    assert!(build(&plate(), &touching, Options::default().radius(1.0)).notices.is_empty());
}

const PARTS: &str = "
    show = 'all'
    [shapes]
    plate = { type = 'polygon', points = [[0, 0], [200, 0], [200, 120], [0, 120]] }
    all = { type = 'union', of = ['plate', 'pin'] }
";

fn parts(pin: &str, options: Options) -> Built {
    let text = format!("{PARTS}pin = {{ type = 'polygon', {pin} }}");
    Scene::parse(&text, "parts.toml").unwrap().build(&options).unwrap()
}

#[test]
fn a_part_has_the_same_radius_alone_as_in_the_whole() {
    let pin = "points = [[300, 0], [320, 0], [320, 20], [300, 20]]";
    assert_eq!(radius_of(&parts(pin, Options::default())), 0.5);
    assert_eq!(radius_of(&parts(pin, Options::default().shape("plate"))), 0.5);
}

#[test]
fn a_scaled_part_is_rounded_as_if_it_were_drawn_at_that_size() {
    let corners = [[0.1, 0.2, 1.0], [300.1, 0.2, 1.0], [310.0, 10.0, 0.1]];
    let values = |side: f64| {
        let square = rectangle([0.0; 2], [side; 2]);
        let pin = format!("points = {square:?}, scale = {}, translate = [300, 0]", 20.0 / side);
        let built = parts(&pin, Options::default().extrude(9.0));
        corners.map(|corner| reference::eval(built.field().unwrap(), corner).value)
    };
    for side in [1.0, 2000.0] {
        crate::common::assert_close(&values(side), &values(20.0), 1e-9, side);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_suggested_radius_keeps_the_topology(
        cuts in prop::collection::vec((0.0..100.0, 0.0..60.0, 0.5..40.0, 0.5..6.0, any::<bool>()), 1..9),
    ) {
        let cut = |(x, y, long, short, is_upright): &(f64, f64, f64, f64, bool)| {
            let [width, height] = if *is_upright { [short, long] } else { [long, short] };
            // A slant keeps the walls off the axes.
            rectangle([*x, *y], [x + width, y + height]).iter().map(|[x, y]| [x + y / 7.0, *y]).collect()
        };
        let cuts: Vec<Ring> = cuts.iter().map(cut).collect();
        let outline = Outline::polygon(&rectangle([0.0; 2], [100.0, 60.0]), &cuts).unwrap();
        let drawn = outline.polygons();
        let field = Field::polygon(&outline, smoothing(3, outline.suggested_radius())).unwrap();
        prop_assert_eq!(topology(&field), [drawn.len(), drawn.iter().map(|rings| rings.len() - 1).sum()]);
    }
}
