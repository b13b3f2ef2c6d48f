//! A smooth chain of circular arcs through points.

use glam::DVec3;

use crate::model::track::Arc;
use crate::{Error, Result};

/// A tangent whose cosine with its chord is below this would need arcs that loop far out.
const REVERSAL_COSINE: f64 = -0.9;

/// Two arcs between each pair of points, tangent to the circle through a point and its neighbours.
pub(super) fn biarcs(points: &[DVec3], closed: bool) -> Result<Vec<Arc>> {
    let count = points.len();
    let chord = |i: usize| points[(i + 1) % count] - points[i % count];
    let mut tangents: Vec<DVec3> = (0..count)
        .map(|i| (chord(i + count - 1), chord(i)))
        .map(|(a, b)| (a * b.length_squared() + b * a.length_squared()).normalize_or_zero())
        .collect();
    if !closed {
        for (end, next, chord) in [(0, 1, chord(0)), (count - 1, count - 2, chord(count - 2))] {
            let chord = chord.normalize();
            tangents[end] = if count == 2 { chord } else { -tangents[next].reflect(chord) };
        }
    }
    let mut arcs: Vec<Arc> = Vec::new();
    for i in 0..if closed { count } else { count - 1 } {
        let (start, end) = (points[i], points[(i + 1) % count]);
        let (out, into, chord) = (tangents[i], tangents[(i + 1) % count], chord(i));
        if out.dot(chord).min(into.dot(chord)) <= REVERSAL_COSINE * chord.length()
            || out.length() * into.length() < 0.5
        {
            return Err(Error::input(format!(
                "the path doubles back on itself after point {}",
                i + 1
            )));
        }
        // Each arc has a control polygon of two equal legs. With one length for all four, the
        // inner control points are twice that length apart, which is a quadratic equation.
        let (lean, bend) = (chord.dot(out + into), 2.0 * (1.0 - out.dot(into)).max(0.0));
        let leg =
            chord.length_squared() / (lean + (lean * lean + bend * chord.length_squared()).sqrt());
        let (near, far) = (start + out * leg, end - into * leg);
        let joint = near.midpoint(far);
        arcs.extend([Arc::new(start, out, joint), Arc::new(joint, (far - near).normalize(), end)]);
    }
    if arcs.iter().any(|arc| !(arc.length.is_finite() && arc.frame.is_finite())) {
        return Err(Error::input("the path doubles back on itself"));
    }
    Ok(arcs)
}
