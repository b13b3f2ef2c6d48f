//! Fields that leave [0, 1]: their seams, and the flat ends of their solids.

use polyfield::{Cell, Field, Operation};

use crate::common::{ALL, assert_close, outline, polygon, rectangle, scene, smoothing};

#[test]
fn overlapping_cells_that_add_up_to_two_get_an_ordinary_seam() {
    let bars = [[3.0, 1.0], [1.0, 3.0]].map(|[x, y]| outline(&rectangle([-x, -y], [x, y])));
    let plus =
        Field::partition(bars.iter().map(|bar| Cell::new(bar, 1.0)).collect(), smoothing(3, 0.2))
            .unwrap();
    let both = Field::combine(Operation::Intersection, &[plus.clone(), plus], 0.5).unwrap();
    // The cubic smooth minimum of two equal numbers is less by a sixth of its width.
    for evaluator in ALL {
        assert_close(&evaluator.values(&both, &[[0.0; 3]]), &[2.0 - 0.5 / 6.0], 1e-5, evaluator);
    }
}

#[test]
fn cells_that_only_touch_leave_the_other_part_unchanged_past_the_seam() {
    let halves =
        [-1.0, 0.0].map(|x| Cell::new(&outline(&rectangle([x, 0.0], [x + 1.0, 1.0])), 1.0));
    let tiled = Field::partition(halves.to_vec(), smoothing(3, 0.1)).unwrap();
    let far = polygon(&rectangle([5.0, 0.0], [6.0, 1.0]), 3, 0.1);
    let both = Field::combine(Operation::Union, &[tiled, far], 1.0).unwrap();
    for evaluator in ALL {
        assert_close(&evaluator.values(&both, &[[5.0, 0.5, 0.0]]), &[0.5], 1e-5, evaluator);
    }
}

#[test]
fn a_solid_has_the_height_asked_for_whatever_its_profiles_values() {
    let formula =
        |text: &str| format!("type = 'formula', formula = '{text}', bounds = [-11, -11, 11, 11]");
    let profiles = [
        formula("100 - x^2 - y^2"),
        formula("(10 - hypot(x, y)) / 1000"),
        "type = 'blend', parts = [{ region = 'square', value = 40 }]".into(),
        "type = 'sum', of = ['square', 'square']".into(),
        "type = 'intersection', of = ['square', 'steep']".into(),
    ];
    let solids = [
        "type = 'extrude', shape = 'profile', z = [0, 3]",
        "type = 'loft', sections = [{ shape = 'profile', z = [0, 3] }]",
        "type = 'loft', sections = [{ shape = 'profile', z = 0 }, { shape = 'profile', z = 3 }]",
        "type = 'loft', basis = 'bspline', sections = [{ shape = 'profile', z = 0 }, { shape = 'profile', z = 3 }]",
        "type = 'sweep', shape = 'profile', path = [[0, 0, 0], [0, 0, 3]]",
    ];
    for (profile, solid) in profiles.iter().flat_map(|profile| solids.map(|solid| (profile, solid)))
    {
        let field = scene(&format!(
            "show = 'solid'\nsmoothing.radius = 0.6\n[shapes]\n\
             square = {{ type = 'polygon', points = [[-10, -10], [10, -10], [10, 10], [-10, 10]] }}\n\
             steep = {{ {} }}\nprofile = {{ {profile} }}\nsolid = {{ {solid} }}",
            formula("100 - x^2 - y^2"),
        ));
        let ends = [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0], [6.0, 1.0, 3.0]];
        for evaluator in ALL {
            assert_close(
                &evaluator.values(&field, &ends),
                &[0.5; 3],
                1e-4,
                (evaluator, profile, solid),
            );
            let wall = evaluator.values(&field, &[[9.9, 0.0, 1.5], [10.2, 0.0, 1.5]]);
            assert!(
                wall[0] > 0.5 && (wall[1] < 0.5 || profile.contains("40")),
                "{profile}, {solid}: {wall:?}"
            );
        }
    }
}
