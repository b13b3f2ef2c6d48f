//! Asking a solid which points it holds.

use polyfield::Field;

use crate::common::Evaluator;

#[track_caller]
pub fn assert_holds(
    evaluators: &[Evaluator],
    solid: &Field,
    inside: &[[f64; 3]],
    outside: &[[f64; 3]],
) {
    for evaluator in evaluators {
        for (points, expected) in [(inside, true), (outside, false)] {
            for (point, value) in points.iter().zip(evaluator.values(solid, points)) {
                assert_eq!(value > 0.5, expected, "{evaluator:?} gives {value} at {point:?}");
            }
        }
    }
}

#[track_caller]
pub fn assert_warns(solid: &Field, words: &str) {
    let warnings = solid.warnings();
    assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
}

#[track_caller]
pub fn assert_quiet(solid: &Field) {
    assert!(solid.warnings().is_empty(), "{:?}", solid.warnings());
}
