//! Which painted regions are solid, and which stand for the paper.
//!
//! A rectangle that fills the page under a drawing is its background, and is left out. Paint in
//! the paper's colour is then cut out of whatever was painted before it.

use std::collections::BTreeSet;

use glam::DVec2;

use super::effort::{BOX_TESTS_PER_STEP, Effort, boxes_meet};
use super::fills;
use super::paint::Part;
use super::shade::{self, is_light, is_like, is_white};
use crate::import::reading::Reading;
use crate::util::phrases::{counted, listed};
use crate::{NoticeKind, Outline, Result};

/// The share of the page that a background may leave bare at each side. More would take a plate
/// with a small margin for one; less would miss those whose size was rounded.
const BACKDROP_MARGIN: f64 = 0.002;

/// The parts that are seen as ink, each less the paper-coloured parts painted over it. If `inlay` is
/// a colour of paper, its parts are ink too, as far as they lie on other ink.
pub(super) fn solid_parts<'a>(
    mut parts: Vec<Part<'a>>,
    page: Option<DVec2>,
    inlay: Option<crate::Color>,
    reading: &mut Reading,
) -> Result<Vec<Part<'a>>> {
    let mut backdrop = None;
    while page.is_some_and(|page| has_backdrop(&parts, page)) {
        backdrop = Some(parts.remove(0).color);
    }
    if backdrop.is_some() {
        reading.notice(NoticeKind::Skipped, "left out the background that fills the page");
    }
    let sheet = backdrop.flatten();
    let white_is_paper = backdrop.is_none() || sheet.is_some_and(is_light);
    let is_paper = |part: &Part| {
        part.color.is_some_and(|color| {
            sheet.is_some_and(|sheet| is_like(sheet, color)) || (white_is_paper && is_white(color))
        })
    };
    if !white_is_paper && parts.iter().all(|part| part.color.is_some_and(shade::is_pale)) {
        reading.notice(
            NoticeKind::Guessed,
            "pale paint on a dark background is solid; white would make holes in it",
        );
    }
    let mut effort = Effort::default();
    let off_white = match white_is_paper {
        true => off_white_paper(&parts, &is_paper, &mut effort, reading)?,
        false => Vec::new(),
    };
    let (mut paper, mut inked): (Vec<usize>, Vec<usize>) = (0..parts.len())
        .partition(|at| is_paper(&parts[*at]) || off_white.binary_search(at).is_ok());
    effort.spend(paper.len().saturating_mul(inked.len()) / BOX_TESTS_PER_STEP)?;

    // White that is away from all ink was drawn to be seen, on some darker page.
    if backdrop.is_none() {
        let meets =
            |one: usize, other: usize| boxes_meet(&parts[one].outline, &parts[other].outline);
        paper.retain(|white| inked.iter().any(|ink| meets(*white, *ink)));
    }
    let inlaid: Vec<usize> =
        paper.extract_if(.., |at| Some(fills::color_of(&parts[*at])) == inlay).collect();
    if !inlaid.is_empty() {
        let ground = Outline::union(inked.iter().map(|at| &parts[*at].outline))?;
        for at in inlaid {
            effort.overlay([&parts[at].outline, &ground])?;
            parts[at].outline = parts[at].outline.intersection(&ground);
            inked.push(at);
        }
    }
    let mut cut = 0;
    for ink in inked {
        let region = &parts[ink].outline;
        let later = paper[paper.partition_point(|pale| *pale < ink)..].iter().map(|at| &parts[*at]);
        let over = later
            .filter(|part| part.opacity >= shade::COVERING && boxes_meet(&part.outline, region));
        let over: Vec<&Outline> = over.map(|part| &part.outline).collect();
        if !over.is_empty() {
            effort.overlay(over.iter().copied().chain([region]))?;
            let rest = region.difference(&Outline::union(over)?);
            cut += usize::from(rest.area() < 0.999 * region.area());
            parts[ink].outline = rest;
        }
    }
    if cut > 0 {
        let paint = if white_is_paper { "white paint" } else { "the background's colour" };
        reading.notice(
            NoticeKind::Guessed,
            format!("{paint} is taken as paper, and cut out of {}", counted(cut, "shape")),
        );
    }
    let solid = parts.into_iter().enumerate().filter(|(at, _)| paper.binary_search(at).is_err());
    Ok(solid.map(|(_, part)| part).collect())
}

/// The indices of the near-white parts that are taken as paper, because they meet darker paint.
/// Either reading of a pale colour may be the wrong one, so a notice tells which was chosen.
fn off_white_paper(
    parts: &[Part],
    is_paper: &dyn Fn(&Part) -> bool,
    effort: &mut Effort,
    reading: &mut Reading,
) -> Result<Vec<usize>> {
    let (pale, dark): (Vec<usize>, Vec<usize>) = (0..parts.len())
        .filter(|at| !is_paper(&parts[*at]))
        .partition(|at| parts[*at].color.is_some_and(shade::is_pale));
    let (mut paper, mut as_paper, mut as_solid) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for at in pale {
        let part @ Part { outline, color: Some(color), element, .. } = &parts[at] else { continue };
        // A pale fill within its own darker stroke is a shape with a border.
        let neighbours = [at.wrapping_sub(1), at + 1].into_iter();
        let has_border = (neighbours.filter(|other| dark.binary_search(other).is_ok()))
            .any(|other| parts[other].element == *element);
        let may_be_paper = shade::is_near_white(*color) && !has_border;
        if !may_be_paper && !as_solid.is_empty() {
            continue;
        }
        let met = (dark.iter().map(|other| &parts[*other]))
            .position(|other| other.element != *element && boxes_meet(&other.outline, outline));
        effort.spend(met.unwrap_or(dark.len()) / BOX_TESTS_PER_STEP)?;
        if met.is_some() && may_be_paper {
            paper.push(at);
            as_paper.insert(fills::name(fills::color_of(part)));
        } else if met.is_some() {
            as_solid.insert(fills::name(fills::color_of(part)));
        }
    }
    if !as_paper.is_empty() {
        let colors = listed(as_paper.into_iter());
        reading.notice(
            NoticeKind::Guessed,
            format!("near-white paint is taken as paper, like white: {colors}"),
        );
    }
    if let Some(color) = as_solid.first() {
        reading.notice(
            NoticeKind::Guessed,
            format!(
                "pale paint such as {color} is solid, like the darker paint that it meets; \
             only white makes a hole or a background"
            ),
        );
    }
    Ok(paper)
}

/// Whether the first part fills the page and would swallow a drawing on top of it. A dark plate
/// with only white on it is no backdrop: it is a part with holes.
fn has_backdrop(parts: &[Part], page: DVec2) -> bool {
    let Some((first, rest)) = parts.split_first() else { return false };
    let [low, high] = first.outline.corners();
    let fills_page = low.cmple(page * BACKDROP_MARGIN).all()
        && high.cmpge(page * (1.0 - BACKDROP_MARGIN)).all()
        && first.outline.area() >= 0.9999 * (high - low).element_product();
    let stands_out = |part: &Part| match (first.color, part.color) {
        _ if part.element == first.element => false,
        (Some(under), Some(over)) => !is_like(under, over) && !is_white(over),
        (_, over) => !over.is_some_and(is_white),
    };
    fills_page && rest.iter().any(stands_out)
}
