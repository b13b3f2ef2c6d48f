//! The benchmark's outlines. All lie in [-1, 1]², and are the same on every run.

use std::f64::consts::{PI, TAU};

use polyfield::{Outline, Result};

/// Small enough that smoothing keeps every shape.
pub const RADIUS: f64 = 0.004;

/// An outline, and the heights that it is extruded between if it is a solid.
pub type Part = (Outline, Option<[f64; 2]>);

/// A seeded linear congruential generator.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// A ring of `count` vertices, each `reach(index)` from the centre, starting at the angle `turn`.
fn ring([x, y]: [f64; 2], turn: f64, count: usize, reach: impl Fn(usize) -> f64) -> Vec<[f64; 2]> {
    let vertex = |index: usize| {
        let (sin, cos) = (turn + TAU * index as f64 / count as f64).sin_cos();
        [x + reach(index) * cos, y + reach(index) * sin]
    };
    (0..count).map(vertex).collect()
}

/// A gear of 40 teeth with seven holes: 544 edges.
pub fn gear() -> Result<Outline> {
    let tooth =
        |index: usize| 0.8 + 0.06 * (1.8 * (index as f64 * PI / 4.0).sin()).clamp(-1.0, 1.0);
    let centres = ring([0.0; 2], 0.0, 6, |_| 0.47);
    let mut holes: Vec<_> = centres.into_iter().map(|at| ring(at, 0.0, 32, |_| 0.16)).collect();
    holes.push(ring([0.0; 2], 0.0, 32, |_| 0.12));
    Outline::polygon(&ring([0.0; 2], 0.1, 320, tooth), &holes)
}

/// Continents and islands with fractal coasts: about 4,300 edges, as a world map at 1:110 million.
pub fn land() -> Result<Outline> {
    // The size of each kind of land mass, how many there are, and how often its edges are halved.
    const KINDS: [(f64, usize, usize); 3] = [(0.22, 7, 7), (0.04, 16, 3), (0.014, 40, 1)];
    let (mut random, mut masses) = (Random(1), Vec::new());
    for (size, count, halvings) in KINDS {
        for _ in 0..count {
            let centre = [0.88, 0.68].map(|end| random.between(size - end, end - size));
            let mut coast = ring(centre, random.between(0.0, TAU), 5, |_| size);
            for _ in 0..halvings {
                let ends = coast.iter().zip(coast.iter().cycle().skip(1));
                let halves = ends.flat_map(|(&[ax, ay], &[bx, by])| {
                    let (aside, [x, y]) = (random.between(-0.4, 0.4), [ax + bx, ay + by]);
                    [[ax, ay], [x / 2.0 + aside * (by - ay), y / 2.0 + aside * (ax - bx)]]
                });
                coast = halves.collect();
            }
            masses.push(Outline::polygon(&coast, &[])?);
        }
    }
    Outline::union(&masses)
}

/// Extruded five-pointed stars, scattered through a cube. Their total volume is fixed.
pub fn stars(count: usize) -> Result<Vec<Part>> {
    let (mut random, size) = (Random(2), 0.5 / (count as f64).cbrt());
    let star = |_| {
        let [x, y, z] = [0; 3].map(|_| random.between(-0.45, 0.45));
        let points = ring([x, y], random.between(0.0, TAU), 10, |i| size * [1.0, 0.55][i % 2]);
        Ok((Outline::polygon(&points, &[])?, Some([z - size / 4.0, z + size / 4.0])))
    };
    (0..count).map(star).collect()
}
