//! Uniform B-splines with parameters: UBP and its general form GUBP (Cao and Wang, 2008).
//!
//! A GUBP basis function is a weighted sum of ordinary B-splines on the doubled knots 0, 0, 1, 1,
//! 2, 2 and so on, with the weights μ. A UBP basis is the special case whose μ follow from one
//! number λ. Both are converted to one polynomial for each knot span, which is quick to evaluate.
//! Equation numbers are the paper's.

use super::step::MAX_DEGREE;
use crate::{Error, Result};

/// The coefficients of a polynomial on [0, 1], with the constant term first.
pub(crate) type Piece = [f64; MAX_DEGREE as usize + 2];

/// How far μ may miss the conditions of eq. 9. It lets a third be typed as 0.333333; a larger
/// value would accept typing mistakes.
const MU_TOLERANCE: f64 = 2e-6;

/// The μ that make a GUBP basis the UBP basis with this λ (Theorem 1, eqs. 5 and 6).
///
/// # Errors
///
/// Fails if the degree is not 2 to 8, or if λ would make a coefficient negative. The message gives
/// the valid range of λ.
pub fn ubp_coefficients(degree: u32, lambda: f64) -> Result<Vec<f64>> {
    let degree = checked_degree(degree)?;
    // Start from degree 2, and raise the order one step at a time.
    let mu_for = |lambda: f64| {
        let mut mu =
            [1.0 - lambda, 5.0 + lambda, 5.0 + lambda, 1.0 - lambda].map(|m| m / 6.0).to_vec();
        for order in 4..degree + 2 {
            let mut next = vec![0.0; order + 1];
            for (i, m) in mu.iter().enumerate() {
                let part = m * ((i + order) / 2 - i / 2) as f64 / order as f64;
                next[i] += part;
                next[i + 1] += part;
            }
            mu = next;
        }
        mu
    };
    // Each coefficient is linear in λ. The least valid λ is where the first rising one reaches 0.
    let rising = mu_for(0.0).into_iter().zip(mu_for(1.0)).filter(|(a, b)| *b > a + 1e-12);
    let least = rising.map(|(a, b)| a / (a - b)).fold(f64::MIN, f64::max);
    if !(least - 1e-9..=1.0).contains(&lambda) {
        let least = (least * 1e3 - 1e-6).ceil() / 1e3;
        return Err(Error::input(format!(
            "lambda must be from {least} to 1 at degree {degree}, so that no coefficient is \
             negative, not {lambda}"
        )));
    }
    Ok(mu_for(lambda).into_iter().map(|m| m.max(0.0)).collect())
}

/// The degree that takes this number of μ, clamped to the supported degrees.
pub(crate) fn implied_degree(mu: &[f64]) -> u32 {
    mu.len().clamp(4, MAX_DEGREE as usize + 2) as u32 - 2
}

fn checked_degree(degree: u32) -> Result<usize> {
    if (2..=MAX_DEGREE).contains(&degree) {
        Ok(degree as usize)
    } else {
        Err(Error::input(format!("UBP and GUBP need a degree of 2 to {MAX_DEGREE}, not {degree}")))
    }
}

/// Checks eq. 9: μ are non-negative and symmetric, and the even and the odd ones each sum to 1.
///
/// Returns them scaled so that both sums are exact.
pub(crate) fn checked_coefficients(degree: u32, mu: &[f64]) -> Result<Vec<f64>> {
    let (count, given) = (checked_degree(degree)? + 2, mu.len());
    let refuse = |condition: String| Err(Error::input(condition));
    if given != count {
        return refuse(format!("degree {degree} needs {count} values of mu, not {given}"));
    }
    if let Some(i) = mu.iter().position(|m| !(0.0..f64::INFINITY).contains(m)) {
        return refuse(format!("no mu may be negative, but mu[{i}] is {}", mu[i]));
    }
    if let Some(i) = (0..count).find(|i| (mu[*i] - mu[count - 1 - i]).abs() > MU_TOLERANCE) {
        let j = count - 1 - i;
        return refuse(format!(
            "mu must be symmetric, but mu[{i}] is {} and mu[{j}] is {}",
            mu[i], mu[j]
        ));
    }
    let sums = [0, 1].map(|parity| mu[parity..].iter().step_by(2).sum::<f64>());
    if let Some(parity) = sums.iter().position(|sum| (sum - 1.0).abs() > MU_TOLERANCE) {
        let (name, sum) = (["even", "odd"][parity], (sums[parity] * 1e9).round() / 1e9);
        return refuse(format!(
            "the {name} mu (counted from 0) must sum to 1, but they sum to {sum}"
        ));
    }
    Ok(mu.iter().enumerate().map(|(i, m)| m / sums[i % 2]).collect())
}

/// The terms of eq. 7: each μ, with the doubled knots of its B-spline.
pub(crate) fn gubp_terms(mu: &[f64]) -> Vec<(f64, Vec<f64>)> {
    let knots = |i: usize| (i..=i + mu.len()).map(|j| (j / 2) as f64).collect();
    mu.iter().enumerate().map(|(i, m)| (*m, knots(i))).collect()
}

/// A weighted sum of B-splines with integer knots, as a polynomial in t - `cell` on one knot span.
pub(super) fn piece(terms: &[(f64, Vec<f64>)], cell: f64) -> Piece {
    let mut sum = Piece::default();
    for (factor, knots) in terms {
        let unit = |span: &[f64]| {
            std::array::from_fn(|power| f64::from(power == 0 && span[0] <= cell && cell < span[1]))
        };
        let mut values: Vec<Piece> = knots.windows(2).map(unit).collect();
        // The Cox-de Boor recurrence, on coefficients. `ramp` gives one coefficient of
        // `value` × (t - zero) / (one - zero).
        let ramp = |value: &Piece, power: usize, zero: f64, one: f64| match zero == one {
            true => 0.0,
            false => {
                (value[power] * (cell - zero)
                    + power.checked_sub(1).map_or(0.0, |lower| value[lower]))
                    / (one - zero)
            }
        };
        for degree in 1..values.len() {
            for i in 0..values.len() - degree {
                values[i] = std::array::from_fn(|power| {
                    ramp(&values[i], power, knots[i], knots[i + degree])
                        + ramp(&values[i + 1], power, knots[i + degree + 1], knots[i + 1])
                });
            }
        }
        sum.iter_mut().zip(values[0]).for_each(|(sum, term)| *sum += factor * term);
    }
    sum
}
