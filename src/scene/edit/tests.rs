use glam::DVec3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::draft::SceneDocument;
use super::net::{ControlPoints, Handle};
use crate::scene::{Built, Options, Scene};
use crate::{Camera, Style, View, reference};

const SCENE: &str = r#"# A plate.
version   = 1

[parameters]   # for sliders
wide = { value = 4, range = [1, 9] }  # mm
tall = 3

[shapes.plate]
type = 'polygon'
points = [
    [0, 0],        # the origin
    # the far side
    [ "wide", 0.0 ],
    [4, "tall"],   # top right
    [0, 3]         # top left
]
holes = [[[1, 1], [2, 1], [1, 2]]]
"#;

fn handle(row: usize, index: usize) -> Handle {
    Handle { row, index }
}

fn edited(
    text: &str,
    name: &str,
    change: impl FnOnce(&mut SceneDocument, &ControlPoints),
) -> String {
    let mut draft = SceneDocument::parse(text).unwrap();
    let net = draft.net(name).unwrap();
    change(&mut draft, &net);
    draft.text()
}

fn build(text: &str, options: &Options) -> Built {
    Scene::parse(text, "scene.toml").unwrap().build(options).unwrap()
}

/// Compares two fields at points spread over the first, some of which must be near its boundary.
fn assert_same_field(old: &Built, new: &Built, tolerance: f64) {
    let (old, new) = (old.field().unwrap(), new.field().unwrap());
    let bounds = old.bounds().unwrap();
    let mut on_boundary = 0;
    for index in 0..400 {
        let share = crate::util::sequence::quasi_random_3d(index);
        let point = bounds.centre() + (share - 0.5) * bounds.size();
        let [old, new] = [old, new].map(|field| reference::eval(field, point.into()).value);
        assert!((old - new).abs() <= tolerance, "{old} and {new} at {point}");
        on_boundary += usize::from(old > 0.01 && old < 0.99);
    }
    assert!(on_boundary > 5);
}

#[test]
fn moving_a_vertex_changes_its_numbers_and_nothing_else() {
    let moved = |row, index| {
        let to = DVec3::new(-1.5, 7.0, 0.0);
        edited(SCENE, "plate", |draft, net| draft.move_point(net, handle(row, index), to))
    };
    assert_eq!(moved(0, 0), SCENE.replace("[0, 0]", "[-1.5, 7]"));
    assert_eq!(moved(1, 1), SCENE.replace("[2, 1]", "[-1.5, 7]"));
    assert_eq!(moved(0, 1), SCENE.replace(r#"[ "wide", 0.0 ]"#, r#"[ "wide", 7 ]"#));
    assert_eq!(moved(0, 9), SCENE);
}

#[test]
fn formulas_place_their_points() {
    let net = SceneDocument::parse(SCENE).unwrap().net("plate").unwrap();
    assert_eq!(net.position(handle(0, 2)), Some(DVec3::new(4.0, 3.0, 0.0)));
    assert_eq!(net.links().count(), 7);
}

#[test]
fn a_new_vertex_follows_the_layout_and_comments_stay_with_their_own() {
    let added = |row, index| {
        let at = DVec3::new(8.0, 0.25, 0.0);
        edited(SCENE, "plate", |draft, net| _ = draft.add_point(net, handle(row, index), at))
    };
    assert_eq!(added(0, 0), SCENE.replace("origin\n", "origin\n    [8, 0.25],\n"));
    assert_eq!(
        added(0, 3),
        SCENE.replace("[0, 3]", "[0, 3],").replace("left\n", "left\n    [8, 0.25]\n")
    );
    assert_eq!(added(1, 0), SCENE.replace("[1, 1], ", "[1, 1], [8, 0.25], "));
    assert_eq!(added(1, 2), SCENE.replace("[1, 2]]", "[1, 2], [8, 0.25]]"));
}

#[test]
fn deleting_keeps_comments_and_a_polygon() {
    let deleted = |text: &str, row, index| {
        edited(text, "plate", |draft, net| draft.delete_point(net, handle(row, index)).unwrap())
    };
    assert_eq!(deleted(SCENE, 0, 2), SCENE.replace(r#"[4, "tall"],   "#, ""));
    assert_eq!(deleted(SCENE, 1, 0), SCENE.replace("[[[1, 1], [2, 1], [1, 2]]]", "[]"));
    let triangle = deleted(SCENE, 0, 0);
    let refused = edited(&triangle, "plate", |draft, net| {
        let error = draft.delete_point(net, handle(0, 0)).unwrap_err();
        assert_eq!(error.message(), "`plate` needs at least 3 points");
    });
    assert_eq!(refused, triangle);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_layout_survives_adding_and_deleting(
        gaps in prop::collection::vec(prop::sample::select(&["", " ", "\n  ", " # c\n", "\n# c\n "][..]), 11),
        has_last_comma: bool,
        steps in prop::collection::vec((any::<bool>(), 0..100usize), 1..8),
    ) {
        let items = (0..5).map(|at| format!("{}[{at}, 0]{}", gaps[2 * at], gaps[2 * at + 1]));
        let end = if has_last_comma { format!(",{}", gaps[10]) } else { String::new() };
        let items = items.collect::<Vec<String>>().join(",");
        let mut text = format!("[shapes.a]\ntype = 'polygon'\npoints = [{items}{end}]\n");
        let (comments, mut expected) = (text.matches("# c\n").count(), vec![0.0, 1.0, 2.0, 3.0, 4.0]);
        for (step, (adds, index)) in steps.into_iter().enumerate() {
            let (at, x) = (handle(0, index % expected.len()), 10.0 + step as f64);
            text = edited(&text, "a", |draft, net| {
                if adds || expected.len() == 3 {
                    expected.insert(at.index + 1, x);
                    draft.add_point(net, at, DVec3::X * x);
                } else {
                    expected.remove(at.index);
                    draft.delete_point(net, at).unwrap();
                }
            });
            let net = SceneDocument::parse(&text).unwrap().net("a").unwrap();
            let found: Vec<f64> = net.handles().map(|it| net.position(it).unwrap().x).collect();
            prop_assert_eq!((&found, text.matches("# c\n").count()), (&expected, comments), "{}", text);
        }
    }
}

#[test]
fn sliders_write_in_place_and_leave_formulas() {
    let mut draft = SceneDocument::parse(SCENE).unwrap();
    let sliders = draft.parameter_sliders();
    assert_eq!([sliders[0].range, sliders[1].range], [[1.0, 9.0], [0.0, 6.0]]);
    sliders.iter().for_each(|slider| draft.set_slider(slider, 5.5));
    let expected = SCENE.replace("value = 4", "value = 5.5").replace("tall = 3", "tall = 5.5");
    assert_eq!(draft.text(), expected);

    let radius = draft.smoothing_sliders(&build(SCENE, &Options::default()), None).remove(0);
    draft.set_slider(&radius, 0.25);
    assert_eq!(draft.text(), expected + "\n[smoothing]\nradius = 0.25\n");

    let text = format!("smoothing = {{ radius = 'tall / 10' }}\n{SCENE}");
    let mut draft = SceneDocument::parse(&text).unwrap();
    let sliders = draft.smoothing_sliders(&build(&text, &Options::default()), None);
    assert_eq!(sliders[0].formula.as_deref(), Some("tall / 10"));
    sliders.iter().for_each(|slider| draft.set_slider(slider, 5.0));
    let built = build(&draft.text(), &Options::default());
    assert!(built.degree == 5 && (built.radius.unwrap() - 0.3).abs() < 1e-15);
}

#[test]
fn a_scene_that_has_absorbed_options_builds_what_they_built() {
    let some = Options::default().degree(2).radius(0.3).parameter("wide", 6.0);
    for options in [some.clone(), some.extrude(2.0), Options::default().revolve(true)] {
        let mut draft = SceneDocument::parse(SCENE).unwrap();
        draft.write_options(&options, "plate");
        assert!(draft.text().starts_with("# A plate.\n"));
        assert_same_field(&build(SCENE, &options), &build(&draft.text(), &Options::default()), 0.0);
    }
}

#[test]
fn text_becomes_polygons_with_the_same_field() {
    for (word, first, own) in [("o", "word", ""), ("Bi", "word_1", "radius = 0.4\ndegree = 2")] {
        let text = format!(
            "[shapes.word] # mine\ntype = 'text'\ntext = '{word}'\nrotate = 30\nscale = 2\n{own}"
        );
        let (old, mut draft) =
            (build(&text, &Options::default()), SceneDocument::parse(&text).unwrap());
        assert_eq!(draft.convert(&old).unwrap(), first);
        assert!(draft.net(first).is_some() && draft.text().contains("# mine"));
        assert_same_field(&old, &build(&draft.text(), &Options::default()), 1e-4);
    }
}

#[test]
fn a_kept_view_is_the_scenes_view() {
    let camera = Camera::default().azimuth(12.5).elevation(-3.0).target([1.0, 2.0, 3.0]).span(7.5);
    let view =
        View::default().camera(camera.zoom(2.0)).style(Style::Depth).cut([0.0, -1.0, 0.0], 0.5);
    let mut draft = SceneDocument::parse(SCENE).unwrap();
    draft.write_view("plate", &view, false);
    assert_eq!(build(&draft.text(), &Options::default()).view, view);
    let plain = View::default().camera(camera);
    draft.write_view("plate", &plain, false);
    assert_eq!(build(&draft.text(), &Options::default()).view, plain);
}

/// The scene after each of a point's own sliders has been set, which must still build.
fn tuned(text: &str, point: Handle, values: &[f64]) -> String {
    let tuned = edited(text, "a", |draft, net| {
        for (slider, value) in draft.point_sliders(net, point).iter().zip(values) {
            draft.set_slider(slider, *value);
        }
        let read: Vec<f64> =
            draft.point_sliders(net, point).iter().map(|slider| slider.value).collect();
        assert_eq!(read[..values.len()], *values);
    });
    build(&tuned, &Options::default());
    tuned.strip_prefix(text.split("# own\n").next().unwrap()).unwrap().replace("# own\n", "")
}

#[test]
fn one_point_of_a_curve_gets_its_own_weight_or_s() {
    let curve = "[shapes.a]\ntype = 'curve'\npoints = [[0, 0], [1, 2], [3, 1]]\n# own\n";
    for (keys, expected) in [
        ("weights = 2 # long\n", "weights = [2, 0.5, 2] # long\n"),
        ("weights = [2]\n", "weights = [2, 0.5, 2]\n"),
        ("weights = [1,2,3]\n", "weights = [1,0.5,3]\n"),
        ("basis = 'xspline'\n", "basis = 'xspline'\nshape = [1, 0.5, 1]\n"),
    ] {
        assert_eq!(tuned(&format!("{curve}{keys}"), handle(0, 1), &[0.5]), expected);
    }
}

#[test]
fn one_point_of_a_surface_gets_its_own_weights_or_s() {
    let surface = "[shapes.a]\ntype = 'surface'\npoints = [\n\
                   [[0, 0, 0], [1, 0, 1], [2, 0, 0]],\n[[0, 1, 0], [1, 1, 1], [2, 1, 0]]]\n# own\n";
    let last =
        |keys: &str, values: &[f64]| tuned(&format!("{surface}{keys}"), handle(1, 2), values);
    assert_eq!(last("weights = 2\n", &[3.0, 4.0]), "weights = [[2, 2, 3], [2, 4]]\n");
    assert_eq!(
        last("basis = 'xspline'\nshape = [0, 1]\n", &[-1.0]),
        "basis = 'xspline'\nshape = [[[0, 1], [0, 1], [0, 1]], [[0, 1], [0, 1], [-1, 1]]]\n"
    );
}

#[test]
fn a_curves_lists_stay_in_step_with_its_points() {
    let curve = |points: &str, weights: &str, radii: &str| {
        format!(
            "[shapes.a]\ntype = 'curve'\npoints = [{points}]\nweights = [{weights}]\nradius = [{radii}]\n"
        )
    };
    let three = curve("[0, 0], [1, 2], [3, 1]", "1, 2, 3", "0.4, 0.5");
    let at = DVec3::new(2.0, 2.0, 0.0);
    let four = edited(&three, "a", |draft, net| _ = draft.add_point(net, handle(0, 1), at));
    assert_eq!(four, curve("[0, 0], [1, 2], [2, 2], [3, 1]", "1, 2, 2, 3", "0.4, 0.5, 0.5"));
    let two = edited(&three, "a", |draft, net| draft.delete_point(net, handle(0, 2)).unwrap());
    assert_eq!(two, curve("[0, 0], [1, 2]", "1, 2", "0.4"));
    [four, two].iter().for_each(|text| _ = build(text, &Options::default()));
}

#[test]
fn the_parts_of_a_combination_are_placed_as_it_places_them() {
    let text = format!(
        "{SCENE}translate = [1, 0]\n\
         [shapes.turned]\ntype = 'union'\nof = ['plate', 'plate']\nrotate = 90\n\
         [shapes.solid]\ntype = 'extrude'\nshape = 'turned'\nz = [0, 1]\n"
    );
    let draft = SceneDocument::parse(&text).unwrap();
    let places: Vec<_> =
        draft.nets_within("turned").iter().map(|net| net.position(handle(0, 2))).collect();
    assert_eq!(places, [Some(DVec3::new(-3.0, 5.0, 0.0))]);
    assert!(draft.nets_within("solid").is_empty());
    assert_eq!(draft.dependencies("solid"), ["solid", "turned", "plate"]);
}

#[test]
fn keyframes_keep_their_times_as_points_come_and_go() {
    let scene = "[shapes.c]\ntype = 'curve'\npoints = [[0, 0], [1, 1], [2, 0], [1, -1]]\n\
                 velocities = [[0, 1], [1, 0], [0, -1], [-1, 0]]\nradius = 0.5\n";
    let (open, closed) = ("times = [1, 2, '2 * 2', 8]", "closed = true\ntimes = [1, 2, 4, 8, 9]");
    let cases = [
        (open, true, 1, "[1, 2, 3, '2 * 2', 8]"),
        (open, true, 3, "[1, 2, '2 * 2', 8, 10]"),
        (open, false, 1, "[1, '2 * 2', 8]"),
        (closed, true, 3, "[1, 2, 4, 8, 8.5, 9]"),
        (closed, false, 3, "[1, 2, 4, 9]"),
        (closed, false, 0, "[2, 4, 8, 10]"),
    ];
    for (keys, adds, index, times) in cases {
        let text = edited(&format!("{scene}{keys}\n"), "c", |draft, net| {
            let sliders = draft.point_sliders(net, handle(0, 1));
            assert!(sliders.len() == 1 && sliders[0].value == 2.0);
            assert!(1.0 < sliders[0].range[0] && sliders[0].range[1] < 4.0);
            match adds {
                true => drop(draft.add_point(net, handle(0, index), DVec3::X * 5.0).unwrap()),
                false => draft.delete_point(net, handle(0, index)).unwrap(),
            }
        });
        assert!(text.contains(&format!("times = {times}")), "{text}");
        Scene::parse(&text, "c.toml").unwrap().build(&Options::default()).unwrap();
    }
}

#[test]
fn the_points_of_a_blends_named_pieces_can_be_edited() {
    let leg = "type = 'curve', points = [[0, 0], [1, 1]]";
    let scene = format!(
        "[shapes]\nt = {{ {leg} }}\na = {{ {leg} }}\nb = {{ {leg} }}\n\
         c = {{ type = 'curve', pieces = ['a', ['t', 't'], {{ curve = 'b', fit = true }}] }}"
    );
    let nets = SceneDocument::parse(&scene).unwrap().nets_within("c");
    assert_eq!(nets.iter().map(|net| &net.name[..]).collect::<Vec<_>>(), ["a", "b"]);
}
