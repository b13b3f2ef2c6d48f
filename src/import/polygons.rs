//! The polygons of GeoJSON and WKT, whose first ring should be the exterior and the others holes.
//!
//! Some programs put every ring of a shape into one polygon, in any order. A later ring that cannot be
//! a hole, because it lies outside the exterior or inside another hole, is a *stray*. It is read as
//! an island. A check of areas clears the usual, valid polygon; only the rest are nested by
//! containment.

use crate::outline::Cropper;
use crate::util::box_tree::BoxTree;
use crate::util::phrases::counted;
use crate::{Notice, NoticeKind, Outline, Result, Ring};

/// Areas that differ by less than this share count as equal. It only has to cover rounding.
const ROUNDING: f64 = 1e-9;

/// The region of a polygon, and the number of its stray rings.
pub(super) fn assemble(rings: &[Ring]) -> Result<(Outline, usize)> {
    let regions = rings.iter().map(|ring| Outline::filled(ring)).collect::<Result<Vec<_>>>()?;
    let Some((exterior, holes)) = regions.split_first() else {
        return Ok((Outline::union([])?, 0));
    };
    let region = exterior.difference(&Outline::union(holes)?);
    // If each hole takes its whole area away, all lie inside the exterior and apart.
    let areas = || holes.iter().map(Outline::area).filter(|area| *area > 0.0);
    let unremoved_area = region.area() + areas().sum::<f64>() - exterior.area();
    match areas().min_by(f64::total_cmp) {
        Some(smallest) if unremoved_area > smallest / 2.0 || region.is_empty() => {
            nest(&regions, region)
        }
        _ => Ok((region, 0)),
    }
}

/// A notice about a file's stray rings, if it has any.
pub(super) fn notice(strays: usize) -> Option<Notice> {
    let count = counted(strays, "ring");
    let message =
        format!("filled {count}, since no hole can lie outside its exterior or in another hole");
    (strays > 0).then(|| Notice::new(NoticeKind::Guessed, message))
}

/// Nests the rings by containment, from the largest down: a ring is a hole if the smallest ring
/// that contains it is not. One that only crosses the first ring is a hole in it.
///
/// `plain` is the first ring minus the others, which is the result if no ring is a stray.
fn nest(regions: &[Outline], plain: Outline) -> Result<(Outline, usize)> {
    let tree = BoxTree::new(regions.iter().map(Outline::corners));
    let mut cropper = Cropper::default();
    let mut common_area = |one: usize, other: usize| -> Result<f64> {
        let [one, other] = cropper.crop([&regions[one], &regions[other]])?;
        Ok(one.intersection(&other).area())
    };
    let area = |index: usize| regions[index].area();
    let mut order: Vec<usize> = (0..regions.len()).filter(|at| !regions[*at].is_empty()).collect();
    order.sort_by(|one, other| area(*other).total_cmp(&area(*one)));
    // For each ring that is a hole, the ring that it is a hole in.
    let mut shell_of: Vec<Option<usize>> = vec![None; regions.len()];
    for &ring in &order {
        let mut larger = tree.meeting(regions[ring].corners());
        larger.retain(|other| area(*other) > area(ring) * (1.0 + ROUNDING));
        larger.sort_by(|one, other| area(*one).total_cmp(&area(*other)));
        let mut parent = None;
        for other in larger {
            if common_area(ring, other)? >= area(ring) * (1.0 - ROUNDING) {
                parent = Some(other);
                break;
            }
        }
        shell_of[ring] = match parent {
            Some(parent) => shell_of[parent].is_none().then_some(parent),
            None if ring == 0 || regions[0].is_empty() => None,
            None => {
                let common = common_area(ring, 0)?;
                let surrounds =
                    common >= area(0) * (1.0 - ROUNDING) && area(ring) > area(0) * (1.0 + ROUNDING);
                (common > area(ring) * ROUNDING && !surrounds).then_some(0)
            }
        };
    }
    let shells: Vec<usize> = order.into_iter().filter(|ring| shell_of[*ring].is_none()).collect();
    let strays = shells.iter().filter(|ring| **ring != 0).count();
    if strays == 0 {
        return Ok((plain, 0));
    }
    let mut holes = vec![Vec::new(); regions.len()];
    for (region, shell) in regions.iter().zip(shell_of) {
        shell.into_iter().for_each(|shell| holes[shell].push(region));
    }
    let part =
        |shell: &usize| Ok(regions[*shell].difference(&Outline::union(holes[*shell].clone())?));
    Ok((Outline::union(&shells.iter().map(part).collect::<Result<Vec<_>>>()?)?, strays))
}
