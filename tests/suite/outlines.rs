//! Any rings become a clean outline.

use polyfield::{FillRule, Outline, Ring};

use crate::common::*;

fn reversed(ring: Ring) -> Ring {
    ring.into_iter().rev().collect()
}

#[test]
fn a_polygon_is_its_exterior_minus_its_holes_whatever_their_winding() {
    let (outer, a, b) = (
        rectangle([0.0; 2], [10.0; 2]),
        rectangle([1.0; 2], [4.0; 2]),
        rectangle([3.0; 2], [12.0, 5.0]),
    );
    for turned in 0..8 {
        let turn = |ring: &Ring, bit: i32| {
            if turned >> bit & 1 == 1 { reversed(ring.clone()) } else { ring.clone() }
        };
        let shape = Outline::polygon(&turn(&outer, 0), &[turn(&a, 1), turn(&b, 2)]).unwrap();
        assert_eq!(shape.area(), 100.0 - (9.0 + 14.0 - 1.0));
    }
}

#[test]
fn fill_rules_decide_overlaps() {
    let (a, b) = (rectangle([0.0; 2], [2.0; 2]), rectangle([1.0; 2], [3.0; 2]));
    let area = |rings: [Ring; 2], rule| Outline::from_rings(&rings, rule).unwrap().area();
    assert_eq!(area([a.clone(), b.clone()], FillRule::NonZero), 7.0);
    assert_eq!(area([a.clone(), b.clone()], FillRule::EvenOdd), 6.0);
    assert_eq!(area([a.clone(), reversed(b.clone())], FillRule::NonZero), 6.0);
    assert_eq!(Outline::union(&[outline(&a), outline(&reversed(b))]).unwrap().area(), 7.0);
}

#[test]
fn repeated_and_collinear_points_go() {
    let ring = vec![
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.0],
        [2.0, 0.0],
        [5.0, 0.0],
        [2.0, 0.0],
        [2.0, 2.0],
        [0.0, 2.0],
        [0.0, 0.0],
    ];
    assert_eq!((outline(&ring).edge_count(), outline(&ring).area()), (4, 4.0));
    for flat in [vec![], vec![[1.0, 1.0]; 3], vec![[0.1, 0.2], [0.2, 0.4], [0.3, 0.6]]] {
        assert!(outline(&flat).is_empty());
    }
}

#[test]
fn coordinates_must_be_finite() {
    for bad in [f64::NAN, f64::INFINITY, 1e200] {
        assert!(Outline::polygon(&[[0.0, 0.0], [1.0, 0.0], [bad, 1.0]], &[]).is_err());
    }
}

#[test]
fn the_suggested_radius_keeps_a_thin_arm() {
    let arm = Outline::union(&[
        outline(&rectangle([0.0; 2], [100.0; 2])),
        outline(&rectangle([100.0, 50.0], [140.0, 50.3])),
    ])
    .unwrap();
    let field = polyfield::Field::polygon(&arm, smoothing(3, arm.suggested_radius())).unwrap();
    assert!(Evaluator::Reference.values(&field, &[[120.0, 50.15, 0.0]])[0] > 0.9);
    assert!(arm.suggested_radius() > 0.1);
}

#[test]
fn points_in_no_order_are_refused_before_they_are_resolved() {
    let cloud: Ring =
        (0..20_000).map(f64::from).map(|i| [(i * i).sin(), (i * i * 0.37).cos()]).collect();
    let error = Outline::from_rings(&[cloud], FillRule::NonZero).unwrap_err();
    assert!(error.message().contains("not to be in order"), "{error}");
}
