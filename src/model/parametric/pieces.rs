//! Curves that blend other curves (2011, eq. 22).

use super::curve::Curve;
use super::map::{Kind, Map};
use super::parameter::Parameter;
use crate::basis::{Spline, running_sums, within};
use crate::{Error, Formula, Result, limits};

/// The equal steps at which a curve of formulas is first sampled. More find narrower detail. A
/// prime seldom matches the period of a formula.
const FORMULA_STEPS: usize = 61;
/// The most parameters that a blend takes over from its curves, to start sampling from. More are
/// past the limit on a curve's vertices.
const MOST_SEEDS: usize = 1 << 20;

/// One piece of a [blend](Curve::blend_pieces).
///
/// Past an end of its domain, an open curve runs straight on at the velocity that it has there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Piece {
    /// Two or three formulas in the blend's t.
    Formulas(Vec<Formula>),
    /// A curve whose t is the blend's.
    Curve(Curve),
    /// A curve that runs from end to end within the piece's own interval.
    Fitted(Curve),
}

impl Curve {
    /// Σ P(t) B(t) over pieces of two or three formulas in one variable (2011, eq. 22).
    ///
    /// Each piece owns a PSP interval, and is kept exactly farther than the radius from its ends.
    /// The radius is by default a quarter of the least weight.
    ///
    /// # Errors
    ///
    /// If the pieces do not all have 2 formulas or all 3, a formula uses z, there are too many
    /// pieces, or the spline's weights and radii do not suit them.
    pub fn blend(pieces: &[impl AsRef<[Formula]>], spline: &Spline) -> Result<Self> {
        let pieces = pieces.iter().map(|piece| Piece::Formulas(piece.as_ref().to_vec()));
        Self::blend_pieces(&pieces.collect::<Vec<Piece>>(), spline)
    }

    /// The same over pieces that may be curves too. If one is in 3D, those in 2D have z = 0.
    ///
    /// ```
    /// use polyfield::basis::{Basis, Spline};
    /// use polyfield::{Curve, Piece, reference};
    ///
    /// let straight = Spline::new(Basis::BSpline).degree(1);
    /// let legs = [[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [4.0, 4.0]]];
    /// let pieces = [Curve::new(&legs[0], &straight)?, Curve::new(&legs[1], &straight)?];
    /// let elbow = Curve::blend_pieces(&pieces.map(Piece::Fitted), &Spline::default())?;
    /// assert_eq!(reference::curve(&elbow, 1.5)?.position, [4.0, 2.0, 0.0]);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`blend`](Self::blend).
    pub fn blend_pieces(pieces: &[Piece], spline: &Spline) -> Result<Self> {
        limits::PATCHES.check(pieces.len())?;
        let dimension = checked_dimension(pieces)?;
        let weights = spline.checked_weights(pieces.len())?;
        let (starts, least) =
            (running_sums(&weights), weights.iter().copied().fold(f64::MAX, f64::min));
        let mut row = spline.steps(&weights, |_| least / 4.0)?;
        row.domain = [0.0, starts[pieces.len()]];
        let mut parameter = Parameter::even(row.domain, row.closed, FORMULA_STEPS);
        parameter.seed_parameters.extend(row.seed_parameters());
        parameter.control_values.push(0.0);
        let radius = spline.radii.iter().flatten().copied().fold(least / 4.0, f64::max);
        let anywhere = || [(); 2].map(|()| Parameter::even([-1e100, 1e100], false, 1));
        let mut maps = Vec::new();
        for (piece, ends) in pieces.iter().zip(starts.windows(2)) {
            let (curve, start, rate) = match piece {
                Piece::Formulas(formulas) => {
                    maps.push(Map::formulas(formulas, anywhere())?);
                    continue;
                }
                Piece::Curve(curve) => (curve.0.clone(), 0.0, 1.0),
                Piece::Fitted(curve) => {
                    let rate = curve.0.parameters[0].span() / (ends[1] - ends[0]);
                    (curve.0.clone(), curve.domain()[0] - rate * ends[0], rate)
                }
            };
            let used = [ends[0] - radius, ends[1] + radius].map(|t| start + rate * t);
            let seeds = curve.parameters[0].lines_within(used).take(MOST_SEEDS / pieces.len());
            let seeds = seeds.map(|own| within(row.domain, row.closed, (own - start) / rate));
            parameter.seed_parameters.extend(seeds);
            maps.push(Map::new(Kind::Retimed { curve, start, rate }, anywhere())?);
        }
        Self::of(Kind::Pieces(row, maps), parameter, dimension)
    }
}

fn checked_dimension(pieces: &[Piece]) -> Result<usize> {
    let (mut of_formulas, mut of_curves) = (Vec::new(), Vec::new());
    for piece in pieces {
        match piece {
            Piece::Formulas(formulas) => of_formulas.push(formulas.len()),
            Piece::Curve(curve) | Piece::Fitted(curve) => of_curves.push(curve.dimension()),
        }
    }
    of_formulas.dedup();
    let is_even = matches!(of_formulas[..], [] | [2] | [3]);
    (of_formulas.into_iter().chain(of_curves).max().filter(|_| is_even))
        .ok_or_else(|| Error::input("expected pieces that all have 2 formulas, or all have 3"))
}
