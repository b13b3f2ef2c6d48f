//! Values from exact rational arithmetic. `tests/data/exact.py` is the evaluator behind them.

#[path = "snapshots.rs"]
mod snapshots;
#[path = "textures.rs"]
mod textures;

use polyfield::{Field, FillRule, Outline, Ring};
use serde_json::{Value, from_value};

use crate::common::{ALL, assert_close, smoothing};

#[test]
fn every_row_holds_with_its_gradient() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/polygons.json")).unwrap();
    assert_eq!(cases.len(), 17);
    for case in cases {
        let rings: Vec<Ring> = from_value(case["rings"].clone()).unwrap();
        let rows: Vec<[f64; 5]> = from_value(case["rows"].clone()).unwrap();
        let (degree, radius) =
            (case["degree"].as_u64().unwrap() as u32, case["radius"].as_f64().unwrap());
        let outline = Outline::from_rings(&rings, FillRule::NonZero).unwrap();
        let field = Field::polygon(&outline, smoothing(degree, radius)).unwrap();
        let points: Vec<[f64; 3]> = rows.iter().map(|row| [row[0], row[1], 0.0]).collect();
        for evaluator in ALL {
            for (sample, row) in evaluator.eval(&field, &points).iter().zip(&rows) {
                let what = (evaluator, &case["name"], degree, row);
                assert_close(&[sample.value], &row[2..3], evaluator.promise(), what);
                assert_close(
                    &sample.gradient[..2],
                    &row[3..],
                    10.0 * evaluator.promise() / radius,
                    what,
                );
            }
        }
    }
}
