//! The steps from a list of faces to the boundary of a solid. Each that changes it gives a notice.

use super::budget::Budget;
use super::duplicates::drop_duplicates;
use super::edges::Edges;
use super::holes::close_holes;
use super::mesh::Mesh;
use super::shells::{Shells, orient};
use super::union::unite;
use super::weld::{drop_collapsed, split_t_junctions, tolerance, weld_equal, weld_near};
use crate::util::digits::significant;
use crate::util::phrases::counted;
use crate::{Notice, NoticeKind, Result};

pub(super) fn repair(mut mesh: Mesh) -> Result<(Mesh, Vec<Notice>)> {
    let (budget, mut notices) = (Budget::default(), Vec::new());
    weld_equal(&mut mesh);
    let collapsed = drop_collapsed(&mut mesh);
    if collapsed > 0 {
        let message = format!("skipped {} with no area", counted(collapsed, "triangle"));
        notices.push(Notice::new(NoticeKind::Skipped, message));
    }

    let mut edges = Edges::new(&mesh);
    let tolerance = tolerance(&mesh);
    let within = format!("within {:e} of another", significant(tolerance, 2));
    // Runs a step that gives how many things it changed.
    let mut step = |run: &dyn Fn(&mut Mesh, &Edges) -> Result<usize>, words: [&str; 3]| {
        let ([verb, noun, rest], count) = (words, run(&mut mesh, &edges)?);
        if count > 0 {
            let message = format!("{verb} {} {rest}", counted(count, noun));
            notices.push(Notice::new(NoticeKind::Guessed, message));
            edges = Edges::new(&mesh);
        }
        Result::<()>::Ok(())
    };
    step(&|mesh, edges| Ok(weld_near(mesh, edges, tolerance)), ["welded", "point", &within])?;
    step(
        &|mesh, edges| Ok(drop_duplicates(mesh, edges)),
        ["dropped", "triangle", "listed more than once"],
    )?;
    step(
        &|mesh, edges| split_t_junctions(mesh, edges, tolerance, &budget),
        ["split", "edge", "at T-junctions"],
    )?;
    step(&|mesh, edges| Ok(orient(mesh, edges)), ["turned", "triangle", "wound the wrong way"])?;

    let mut shells = Shells::new(&mesh, &edges);
    let closed = close_holes(&mut mesh, &edges, &shells)?;
    if !closed.is_empty() {
        edges = Edges::new(&mesh);
        shells = Shells::new(&mesh, &edges);
    }
    notices.extend(closed);
    let mut united = unite(&mesh, edges, &shells, &budget, &mut notices)?;
    if !notices.is_empty() || united.triangles.len() != mesh.triangles.len() {
        // This drops the points that are no longer used.
        weld_equal(&mut united);
    }
    Ok((united, notices))
}
