//! A plot of a curve's basis functions, on labelled axes.

use glam::{DVec2, Vec2};

use super::Composition;
use super::curve::{color_of, on_paper};
use super::marks::{Anchor, INK, Mark, emphasis};
use crate::basis::Row;
use crate::math::Interval;
use crate::model::Map;
use crate::util::digits::{label, tick_spacing};
use crate::{Result, View};

const GRID: [u8; 4] = [0x1d, 0x22, 0x28, 0x1c];

/// Each point's function as a run of (t, value), wherever it is not 0.
fn graphs(row: &Row, samples: usize) -> Vec<Vec<[DVec2; 2]>> {
    let [start, end] = row.domain;
    let mut graphs = vec![Vec::new(); row.count];
    let at = |i: usize| start + (end - start) * i as f64 / samples as f64;
    let mut before = row.values(start);
    for i in 1..=samples {
        let now = row.values(at(i));
        for owner in now.keys().chain(before.keys().filter(|owner| !now.contains_key(owner))) {
            let [from, to] =
                [&before, &now].map(|values| values.get(owner).copied().unwrap_or(0.0));
            if from != 0.0 || to != 0.0 {
                graphs[*owner].push([DVec2::new(at(i - 1), from), DVec2::new(at(i), to)]);
            }
        }
        before = now;
    }
    graphs
}

pub(crate) fn plot_basis(shown: &Map, view: &View) -> Result<Composition<'static>> {
    let size = DVec2::from(view.size.map(f64::from));
    let scale = emphasis(size);
    let rows: Vec<(&Map, &Row)> =
        shown.company().filter_map(|map| Some((map, map.row()?))).collect();
    let graphs: Vec<_> =
        rows.iter().map(|(_, row)| graphs(row, view.size[0].min(2048) as usize)).collect();
    let least = graphs.iter().flatten().flatten().map(|[_, to]| to.y).fold(0.0, f64::min);
    let across = Interval::spanning(rows.iter().flat_map(|(_, row)| row.domain));
    let [low, high] = [DVec2::new(across.low, 1.3 * least), DVec2::new(across.high, 1.08)];
    let corner = DVec2::new(84.0 * scale, size.y - 72.0 * scale).round();
    let room =
        (DVec2::new(size.x - 36.0 * scale, 48.0 * scale).round() - corner) * DVec2::new(1.0, -1.0);
    let project = |point: DVec2| {
        corner + (point - low) / (high - low) * room.max(DVec2::ONE) * DVec2::new(1.0, -1.0)
    };
    let text = |at: DVec2, anchor: Anchor, text: String, color: [u8; 4]| Mark::Text {
        at: at.as_vec2(),
        anchor,
        size: 17.0 * scale as f32,
        text,
        color,
    };
    let rule = |a: DVec2, b: DVec2, color: [u8; 4]| {
        let [a, b] = [a, b].map(|end| end.as_vec2().round());
        Mark::Box { corners: [a.min(b), a.max(b) + Vec2::ONE], color }
    };
    let mut marks: Vec<Mark> = Vec::new();
    for axis in 0..2 {
        let spacing =
            tick_spacing((high - low)[axis], (room[axis] / (80.0 * scale)).clamp(2.0, 12.0));
        let outward = [DVec2::Y, DVec2::NEG_X][axis] * scale;
        for tick in (low[axis] / spacing - 1e-6).ceil() as i64
            ..=(high[axis] / spacing + 1e-6).floor() as i64
        {
            let [foot, head] = [low, high].map(|mut end| {
                end[axis] = tick as f64 * spacing;
                project(end)
            });
            let (at, anchor) =
                (foot + outward * [20.0, 11.0][axis], [Anchor::Middle, Anchor::Right][axis]);
            marks.extend([
                rule(foot, head, GRID),
                rule(foot, foot + 5.0 * outward, INK),
                text(at, anchor, label(tick as f64 * spacing, spacing), INK),
            ]);
        }
    }
    marks.extend([
        rule(corner, project(low.with_x(high.x)), INK),
        rule(corner, project(low.with_y(high.y)), INK),
        text(
            corner + DVec2::new(room.x / 2.0, 48.0 * scale),
            Anchor::Middle,
            "parameter t".into(),
            INK,
        ),
        text(DVec2::new(corner.x, 26.0 * scale), Anchor::Middle, "weight B(t)".into(), INK),
    ]);
    for (turn, ((map, row), graphs)) in rows.iter().zip(graphs).enumerate() {
        for (point, graph) in graphs.iter().enumerate() {
            let color = color_of(map, if rows.len() == 1 { point } else { turn });
            let graph: Vec<[DVec2; 2]> = graph.iter().map(|chord| chord.map(project)).collect();
            marks.push(Mark::clipped_lines(&graph, size, 2.4 * scale as f32, color));
            let top = graph.iter().flatten().map(|end| end.y).fold(f64::MAX, f64::min);
            let crest: Vec<&DVec2> =
                graph.iter().flatten().filter(|end| end.y < top + 0.5).collect();
            if turn == 0 && room.x / row.count as f64 > 40.0 * scale && !crest.is_empty() {
                let at = *crest[crest.len() / 2] - DVec2::Y * 15.0 * scale;
                marks.push(text(
                    at.with_x(at.x.max(corner.x + 18.0 * scale)),
                    Anchor::Middle,
                    format!("B{point}"),
                    color,
                ));
            }
        }
    }
    on_paper(view, view.camera.target([0.0; 3]).span(1.0), marks)
}
