//! The surface of a smooth profile on a smooth path is smooth where its arcs meet.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{Path, Sweep};
use crate::basis::{Basis, Spline};
use crate::model::track::{Arc, Track};
use crate::{Backend, Curve, Engine, Field, Loft, Outline, Sample, Smoothing, reference};

fn smoothing() -> Smoothing {
    Smoothing::new(3, 0.4).unwrap()
}

fn bar(x: f64, y: f64) -> Field {
    let corners = [[-x, -y], [x, -y], [x, y], [-x, y]];
    Field::polygon(&Outline::filled(&corners).unwrap(), smoothing()).unwrap()
}

/// Pairs of points on the surface, just before and just after each joint.
fn across_joints(solid: &Field, track: &Track) -> Vec<[f64; 3]> {
    let is_inside = |point: DVec3| reference::eval(solid, point.into()).value > 0.5;
    let pair = |(arc, ray): (&Arc, u32)| {
        let outward = DVec2::from_angle(TAU * (f64::from(ray) + 0.3) / 12.0);
        let halve = |[inner, outer]: [f64; 2], _| match inner.midpoint(outer) {
            middle if is_inside(arc.point(0.0, outward * middle)) => [middle, outer],
            middle => [inner, middle],
        };
        let point = arc.point(0.0, outward * (0..10).fold([0.0, track.reach], halve)[0]);
        [-2.0, 2.0].map(|side| (point + arc.tangent(0.0) * side * track.slack).into())
    };
    let is_inner =
        |arc: &&Arc| track.ends[0] + 1e-6 < arc.offset && arc.offset < track.ends[1] - 1e-6;
    let rays =
        track.arcs.iter().filter(is_inner).flat_map(|arc| (0..12).map(move |ray| (arc, ray)));
    rays.flat_map(pair).collect()
}

/// The largest angle between the normals of a pair, in degrees.
fn crease(samples: &[Sample]) -> f64 {
    let angle =
        |pair: &[Sample]| DVec3::from(pair[0].gradient).angle_between(pair[1].gradient.into());
    samples.chunks(2).map(angle).max_by(f64::total_cmp).unwrap().to_degrees()
}

#[test]
fn normals_do_not_jump_where_arcs_meet() {
    let points = [[0.0; 3], [3.0, 2.0, 1.0], [6.0, 0.0, 2.5], [9.0, -2.0, 3.0], [12.0, 0.5, 5.0]];
    let ess = || Path::through(points.to_vec());
    let spline = Curve::new(&points, &Spline::new(Basis::BSpline).degree(2)).unwrap();
    let round = vec![[5.0, 0.0, 1.0], [0.0, 3.0, -1.0], [-6.0, 1.0, 1.0], [1.0, -4.0, 0.0]];
    let of_bar = |path: Path| bar(0.8, 0.4).sweep(&path, smoothing()).unwrap();
    let sections = Loft::new(smoothing()).plane(&bar(0.4, 0.9), 0.0).plane(&bar(1.0, 0.4), 1.0);
    let long_rims = Smoothing::new(3, 3.0).unwrap();
    let solids = [
        ("twist", of_bar(ess().twist(360.0))),
        ("taper", of_bar(ess().taper(2.0))),
        ("up", of_bar(ess().up([0.0, 0.0, 1.0]))),
        (
            "sharp ends",
            bar(0.8, 0.4).sweep_sharp(&ess().twist(-200.0).up([0.0, 0.3, 1.0])).unwrap(),
        ),
        ("rims", bar(0.8, 0.4).sweep(&ess(), long_rims).unwrap()),
        ("curve", of_bar(Path::along(&spline).unwrap().twist(360.0))),
        ("loop", of_bar(Path::through(round).closed(true).twist(540.0))),
        ("sections", sections.morph(true).sweep(&ess()).unwrap()),
    ];
    let engines = [Backend::Cpu, Backend::Gpu].map(|backend| Engine::new(backend).unwrap());
    for (name, solid) in solids {
        let Some(Sweep { track, .. }) = solid.as_kind() else { panic!() };
        let points = across_joints(&solid, track);
        assert!(points.len() >= 7 * 24);
        let exact: Vec<Sample> = points.iter().map(|at| reference::eval(&solid, *at)).collect();
        assert!(crease(&exact) < 0.1, "{name}: {}°", crease(&exact));
        for engine in &engines {
            let found = crease(&engine.eval(&solid, &points).unwrap());
            assert!(found < 0.1, "{name} on {:?}: {found}°", engine.adapter());
        }
        // The gradient is the field's own, within the fillets too.
        for (pair, step) in points.chunks(2).zip([-0.2, -0.05, 0.05, 0.2].into_iter().cycle()) {
            let along = (DVec3::from(pair[1]) - DVec3::from(pair[0])).normalize();
            let at = DVec3::from(pair[0]) + along * step;
            let value = |shift: DVec3| reference::eval(&solid, (at + shift).into()).value;
            let slope = DVec3::AXES.map(|axis| (value(axis * 1e-6) - value(axis * -1e-6)) / 2e-6);
            let gradient = DVec3::from(reference::eval(&solid, at.into()).gradient);
            assert!(gradient.abs_diff_eq(slope.into(), 1e-5), "{name}: {gradient} at {at}");
        }
    }
}
