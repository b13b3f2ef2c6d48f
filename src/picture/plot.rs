//! A plot of a curve's basis functions, on labelled axes.

use glam::{DVec2, Vec2};

use super::composition::Composition;
use super::field::marks_on_background;
use super::marks::{Anchor, INK, Mark, mark_scale, ticks};
use super::palette::{curve_color, opaque};
use crate::basis::Row;
use crate::math::Interval;
use crate::model::Map;
use crate::util::digits::{label, tick_spacing};
use crate::{Result, View};

const GRID: [u8; 4] = [0x1d, 0x22, 0x28, 0x1c];
/// The room above the axes and below them, in pixels before scaling.
pub(super) const MARGINS: [f64; 2] = [48.0, 72.0];
/// A graph is sampled once for each pixel of the picture's width, up to this many times.
const MAX_SAMPLES: u32 = 2048;
/// About how far apart ticks are, in pixels before scaling. Closer ones crowd their labels.
const TICK_DISTANCE: f64 = 80.0;
/// Functions are labelled only if each has this much of the width, in the same pixels.
const MIN_LABEL_WIDTH: f64 = 40.0;

/// The graph of each control point's basis function, as segments in (t, value), wherever it is not
/// 0.
fn graphs(row: &Row, samples: usize) -> Vec<Vec<[DVec2; 2]>> {
    let [start, end] = row.domain;
    let mut graphs = vec![Vec::new(); row.count];
    let at = |i: usize| start + (end - start) * i as f64 / samples as f64;
    let mut before = row.values(start);
    for i in 1..=samples {
        let now = row.values(at(i));
        for point in now.keys().chain(before.keys().filter(|point| !now.contains_key(point))) {
            let [from, to] =
                [&before, &now].map(|values| values.get(point).copied().unwrap_or(0.0));
            if from != 0.0 || to != 0.0 {
                graphs[*point].push([DVec2::new(at(i - 1), from), DVec2::new(at(i), to)]);
            }
        }
        before = now;
    }
    graphs
}

/// The curves that a plot shows, which are those with basis functions.
pub(super) fn plotted(shown: &Map) -> impl Iterator<Item = (&Map, &Row)> {
    shown.company().filter_map(|map| Some((map, map.row()?)))
}

/// Sets up the plot of the basis functions of a curve, and of those drawn beside it.
pub(crate) fn plot_basis(shown: &Map, view: &View) -> Result<Composition<'static>> {
    let size = DVec2::from(view.size.map(f64::from));
    let scale = mark_scale(size);
    let rows: Vec<(&Map, &Row)> = plotted(shown).collect();
    let graphs: Vec<_> =
        rows.iter().map(|(_, row)| graphs(row, view.size[0].min(MAX_SAMPLES) as usize)).collect();
    let lowest = graphs.iter().flatten().flatten().map(|[_, to]| to.y).fold(0.0, f64::min);
    let domain = Interval::spanning(rows.iter().flat_map(|(_, row)| row.domain));
    // The value axis leaves room above 1, and below the negative lobes of X-splines.
    let [low, high] = [DVec2::new(domain.low, 1.3 * lowest), DVec2::new(domain.high, 1.08)];
    let origin = DVec2::new(84.0 * scale, size.y - MARGINS[1] * scale).round();
    let top = view.legend_height + MARGINS[0] * scale;
    let plot_size =
        (DVec2::new(size.x - 36.0 * scale, top).round() - origin) * DVec2::new(1.0, -1.0);
    let project = |point: DVec2| {
        origin + (point - low) / (high - low) * plot_size.max(DVec2::ONE) * DVec2::new(1.0, -1.0)
    };
    let text = |at: DVec2, anchor: Anchor, text: String, color: [u8; 4]| Mark::Text {
        at: at.as_vec2(),
        anchor,
        size: 17.0 * scale as f32,
        text,
        color,
    };
    let line = |a: DVec2, b: DVec2, color: [u8; 4]| {
        let [a, b] = [a, b].map(|end| end.as_vec2().round());
        Mark::Box { corners: [a.min(b), a.max(b) + Vec2::ONE], color }
    };
    let mut marks: Vec<Mark> = Vec::new();
    // Grid lines, ticks and their labels.
    for axis in 0..2 {
        let spacing = tick_spacing(
            (high - low)[axis],
            (plot_size[axis] / (TICK_DISTANCE * scale)).clamp(2.0, 12.0),
        );
        let outward = [DVec2::Y, DVec2::NEG_X][axis] * scale;
        for tick in ticks(low[axis], high[axis], spacing) {
            let [from, to] = [low, high].map(|mut end| {
                end[axis] = tick;
                project(end)
            });
            let (at, anchor) =
                (from + outward * [20.0, 11.0][axis], [Anchor::Middle, Anchor::Right][axis]);
            marks.extend([
                line(from, to, GRID),
                line(from, from + 5.0 * outward, INK),
                text(at, anchor, label(tick, spacing), INK),
            ]);
        }
    }
    // The axes and their titles.
    marks.extend([
        line(origin, project(low.with_x(high.x)), INK),
        line(origin, project(low.with_y(high.y)), INK),
        text(
            origin + DVec2::new(plot_size.x / 2.0, 48.0 * scale),
            Anchor::Middle,
            "parameter t".into(),
            INK,
        ),
        text(DVec2::new(origin.x, top - 22.0 * scale), Anchor::Middle, "weight B(t)".into(), INK),
    ]);
    // The graphs: a colour for each function of a single curve, or else one for each curve.
    for (curve, ((map, row), graphs)) in rows.iter().zip(graphs).enumerate() {
        for (point, graph) in graphs.iter().enumerate() {
            let color = opaque(curve_color(map, if rows.len() == 1 { point } else { curve }));
            let graph: Vec<[DVec2; 2]> = graph.iter().map(|chord| chord.map(project)).collect();
            marks.push(Mark::clipped_lines(&graph, size, 2.4 * scale as f32, color));
            // The label goes over the middle of the peak, which may be a plateau.
            let top = graph.iter().flatten().map(|end| end.y).fold(f64::MAX, f64::min);
            let peak: Vec<&DVec2> =
                graph.iter().flatten().filter(|end| end.y < top + 0.5).collect();
            if curve == 0
                && plot_size.x / row.count as f64 > MIN_LABEL_WIDTH * scale
                && !peak.is_empty()
            {
                let at = *peak[peak.len() / 2] - DVec2::Y * 15.0 * scale;
                marks.push(text(
                    at.with_x(at.x.max(origin.x + 18.0 * scale)),
                    Anchor::Middle,
                    format!("B{point}"),
                    color,
                ));
            }
        }
    }
    marks_on_background(view, view.camera.target([0.0; 3]).span(1.0), marks)
}
