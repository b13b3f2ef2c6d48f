//! Motion through points at given times (2011, eqs. 23, 24 and 26).

use super::curve::Curve;
use crate::basis::{Form, Spline};
use crate::{Error, Result, Smoothing, limits};

impl Curve {
    /// The path that has each point, with its velocity and its acceleration, at its time.
    ///
    /// A closed curve takes one more time, at which it is back at its first point. With velocities
    /// it is [`motion`](Self::motion), with its knots halfway between the times. With none it is
    /// [`through`](Self::through), with its knots at the times. The radius at each knot is the
    /// widest that keeps the keyframes, or the spline's own if that is less.
    ///
    /// ```
    /// use polyfield::basis::Spline;
    /// use polyfield::{Curve, reference};
    ///
    /// let points = [[0.0, 0.0], [3.0, 2.0], [4.0, 0.0]];
    /// let velocities = [[1.0, 2.0], [1.0, 0.0], [0.0, -1.0]];
    /// let times = [10.0, 12.5, 14.0];
    /// let flight = Curve::keyframes(&times, &points, Some(&velocities), None, &Spline::default())?;
    /// assert_eq!(reference::curve(&flight, 12.5)?.position, [3.0, 2.0, 0.0]);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`motion`](Self::motion), and if the times do not rise or do not match the points, the
    /// spline has weights, or there are accelerations and no velocities.
    pub fn keyframes<P: AsRef<[f64]>>(
        times: &[f64],
        points: &[P],
        velocities: Option<&[P]>,
        accelerations: Option<&[P]>,
        spline: &Spline,
    ) -> Result<Self> {
        let (gaps, count) = (checked_gaps(times, points.len(), spline.closed)?, points.len());
        if spline.weights.is_some() {
            return Err(Error::input("the times set the intervals, so there can be no weights"));
        }
        if accelerations.is_some() && velocities.is_none() {
            return Err(Error::input("accelerations need velocities"));
        }
        let rates = [velocities.is_some(), accelerations.is_some()];
        let spline = spline.clone().radii(Self::keyframe_radii(times, rates, spline)?);
        // The gap after a point. An open curve has none before its first point or after its last.
        let gap = |point: usize| gaps.get(point % count).copied().unwrap_or(0.0);
        let (curve, start) = match velocities {
            Some(velocities) => {
                let weights = (0..count).map(|i| gap(i + count - 1).midpoint(gap(i))).collect();
                let curve =
                    Self::motion(points, velocities, accelerations, &spline.weights(weights));
                (curve?, times[0] - gap(count - 1) / 2.0)
            }
            None => {
                let weights = gaps.iter().copied().cycle().take(count).collect();
                (Self::through(points, &spline.weights(weights))?, times[0])
            }
        };
        let mut net = curve.0.net().cloned().expect("both kinds of curve are nets");
        if let Form::Psp(knots) = &mut net.rows[0].form {
            knots.iter_mut().for_each(|knot| knot.at += start);
        }
        net.controls.iter_mut().zip(times).for_each(|(control, time)| control.moment = *time);
        let ends = [times[0], times[times.len() - 1]];
        net.rows[0].domain = ends;
        Self::of_net(net, curve.dimension(), times[..count].to_vec(), ends)
    }

    /// The radius at each knot, for keyframes that may have velocities and accelerations.
    pub(crate) fn keyframe_radii(
        times: &[f64],
        rates: [bool; 2],
        spline: &Spline,
    ) -> Result<Vec<f64>> {
        let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let order: u32 = rates.into_iter().map(u32::from).sum();
        let widest: Vec<f64> = if order == 0 {
            let knots = gaps.len() - usize::from(!spline.closed);
            (0..knots).map(|i| gaps[i].min(gaps[(i + 1) % gaps.len()])).collect()
        } else {
            // Where a step ends, only its derivatives below its degree are 0. So a step of a lower
            // degree must end before the keyframe.
            let is_smooth = spline.degree.unwrap_or(Smoothing::DEFAULT_DEGREE) > order;
            gaps.iter().map(|gap| gap / if is_smooth { 2.0 } else { 4.0 }).collect()
        };
        let own = spline.checked_radii(widest.len(), |knot| widest[knot])?;
        own.into_iter()
            .zip(&widest)
            .map(|(own, widest)| Ok(limits::length("the radius", own)?.min(*widest)))
            .collect()
    }
}

/// The time from each keyframe to the next.
fn checked_gaps(times: &[f64], points: usize, closed: bool) -> Result<Vec<f64>> {
    if points < 2 {
        return Err(Error::input(format!("a curve needs at least 2 points, not {points}")));
    }
    let (wanted, given) = (points + usize::from(closed), times.len());
    if given != wanted {
        let more = if closed { " and one for the return to the first" } else { "" };
        return Err(Error::input(format!(
            "expected {wanted} times, one for each point{more}, not {given}"
        )));
    }
    let gap = |pair: &[f64]| match (limits::coordinate(pair[0])?, limits::coordinate(pair[1])?) {
        (from, to) if from < to => limits::length("the time between two points", to - from),
        (from, to) => Err(Error::input(format!("the times must rise, but {to} follows {from}"))),
    };
    times.windows(2).map(gap).collect()
}
