//! A count of what smoothing loses, and its wording.

use std::collections::BTreeMap;

use glam::DVec2;

use crate::util::digits::{decade, rounded};
use crate::util::phrases::counted;

/// One way in which smoothing changes an outline beyond rounding its corners.
///
/// The order matters: changes of topology come first, then `Resized`, then what a default radius
/// need not avoid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A place narrow enough to be lost, in an outline too long to trace at this radius.
    Narrow,
    ClosedHole,
    CutBridge,
    DroppedIsland,
    ClosedGap,
    /// A round hole or boss whose diameter changes by more than is allowed.
    Resized,
    /// A hole or an island that loses over a third of its area.
    Shrunk,
    /// A thin arm, spike or slit that is cut short.
    Shortened,
}

/// How many things of each kind are lost, and where one of them is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loss {
    tallies: BTreeMap<Kind, Tally>,
    /// The largest share by which a round ring's diameter changes.
    pub(super) resizing: f64,
}

#[derive(Clone, Copy, Debug)]
struct Tally {
    count: usize,
    /// Where the largest of them is, and its size.
    place: DVec2,
    size: f64,
}

impl Loss {
    /// Counts things of one kind, the largest of which has this place and size.
    pub(super) fn add(&mut self, kind: Kind, count: usize, place: DVec2, size: f64) {
        let tally = self.tallies.entry(kind).or_insert(Tally { count: 0, place, size });
        tally.count += count;
        if size > tally.size {
            (tally.place, tally.size) = (place, size);
        }
    }

    /// Adds what another outline loses.
    pub fn merge(&mut self, other: &Self) {
        for (kind, tally) in &other.tallies {
            self.add(*kind, tally.count, tally.place, tally.size);
        }
        self.resizing = self.resizing.max(other.resizing);
    }

    pub fn is_empty(&self) -> bool {
        self.tallies.is_empty()
    }

    /// Forgets all but the changes of topology.
    pub fn only_topology(mut self) -> Self {
        self.tallies.retain(|kind, _| *kind <= Kind::ClosedGap);
        self
    }

    /// How many things are lost, of the kinds from the first up to `last`.
    pub(super) fn count_up_to(&self, last: Kind) -> usize {
        self.tallies.range(..=last).map(|(_, tally)| tally.count).sum()
    }

    /// What a radius does, as in "closes 4 holes (one at 10, 10) and cuts 1 bridge (at 5, 0)".
    pub fn describe(&self, radius: f64) -> String {
        let clause = |(kind, tally): (&Kind, &Tally)| {
            let count = |noun: &str| counted(tally.count, noun);
            let either = |one: &str, other: &str| {
                format!("{} or {other}{}", count(one), if tally.count == 1 { "" } else { "s" })
            };
            let what = match kind {
                Kind::ClosedHole => format!("closes {}", count("hole")),
                Kind::CutBridge => format!("cuts {}", count("bridge")),
                Kind::DroppedIsland => format!("drops {}", count("island")),
                Kind::ClosedGap => format!("closes {}", count("gap")),
                Kind::Resized => {
                    let percent = (1000.0 * self.resizing).ceil() / 10.0;
                    let bound = if tally.count == 1 { "" } else { "up to " };
                    format!("changes {} by {bound}{percent}%", either("round hole", "disc"))
                }
                Kind::Shrunk => format!("shrinks {} by over a third", either("island", "opening")),
                Kind::Shortened => format!("shortens {}", either("thin part", "slit")),
                Kind::Narrow => format!("may lose {}", count("narrow place")),
            };
            what + &tally.located(radius)
        };
        let clauses: Vec<String> = self.tallies.iter().map(clause).collect();
        match clauses.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            _ => clauses.concat(),
        }
    }
}

impl Tally {
    /// The place as " (at x, y)", with no more digits than the radius warrants.
    fn located(&self, radius: f64) -> String {
        let [x, y] = self.place.to_array().map(|at| rounded(at, decade(radius / 2.0)));
        format!(" ({}at {x}, {y})", if self.count == 1 { "" } else { "one " })
    }
}
