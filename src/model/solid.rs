//! Solids from one 2D profile: extrusion, revolution and sweeps (2009, section 5).

use glam::{DAffine3, DMat3, DVec3};

use super::transform::direction;
use super::{Bounds, Extent, Field, Formula, Loft, Node};
use crate::{Error, Result, Smoothing};

impl Field {
    /// C(x, y) B\[a,b\](z): the profile between two heights, with its rims rounded by `smoothing`.
    pub fn extrude(&self, z: [f64; 2], smoothing: Smoothing) -> Result<Self> {
        Loft::new(smoothing).section(self, z).build()
    }

    /// C(√(x² + y²), z), turned so that the profile's y runs along `axis`.
    ///
    /// A profile that should be solid at the axis must reach past it by its radius.
    pub fn revolve(&self, axis: [f64; 3]) -> Result<Self> {
        let profile = self.profile_extent("revolve")?;
        if profile.bounds.max.x <= 0.0 {
            return Err(Error::input(
                "the profile lies left of x = 0, so revolving it gives nothing",
            ));
        }
        let extent = profile.map(|flat| round_axis(flat, flat.max.x));
        Self::from_node(Node::Revolve(self.clone()), extent)?.along(axis)
    }

    /// C(G(x² + y²), z), turned likewise. `g` is a formula of one variable; √t gives `revolve`.
    pub fn revolve_with(&self, axis: [f64; 3], g: &Formula) -> Result<Self> {
        let profile = self.profile_extent("revolve")?;
        let extent = profile.map(|flat| round_axis(flat, farthest_reach(g, flat)));
        let map = [g.of(&Formula::new("x^2 + y^2")?)?, Formula::new("z")?];
        Self::from_node(Node::Warp { map, profile: self.clone() }, extent)?.along(axis)
    }

    /// C(F₁, F₂): the profile along the curve where both formulas are 0.
    ///
    /// With `normalize`, each F is divided by |∇F|, as Taubin does, which keeps the profile nearer
    /// its size. The result has no end until it is [`bounded`](Self::bounded).
    pub fn sweep_between(&self, surfaces: [&Formula; 2], normalize: bool) -> Result<Self> {
        let extent = self.profile_extent("sweep")?.map(|_| Bounds::EVERYWHERE);
        let [u, v] = surfaces
            .map(|surface| if normalize { surface.normalised() } else { Ok(surface.clone()) });
        Self::from_node(Node::Warp { map: [u?, v?], profile: self.clone() }, extent)
    }

    /// The extent of a 2D field, marked as that of a solid to be.
    pub(super) fn profile_extent(&self, verb: &str) -> Result<Extent> {
        if self.dimension() == 3 {
            return Err(Error::input(format!("this is a solid, and {verb} needs a 2D shape")));
        }
        Ok(Extent { dimension: Some(3), ..self.extent() })
    }

    fn along(self, axis: [f64; 3]) -> Result<Self> {
        let z = direction("the axis", axis)?;
        if z == DVec3::Z {
            return Ok(self);
        }
        let (x, y) = z.any_orthonormal_pair();
        self.moved(DAffine3::from_mat3(DMat3::from_cols(x, y, z)), Some(3))
    }
}

fn round_axis(profile: Bounds, reach: f64) -> Bounds {
    Bounds {
        min: DVec3::new(-reach, -reach, profile.min.y),
        max: DVec3::new(reach, reach, profile.max.y),
    }
}

/// The distance from the axis past which G stays out of the profile's box.
fn farthest_reach(g: &Formula, profile: Bounds) -> f64 {
    const RATIO: f64 = 1.005;
    let within = super::Interval::new(profile.min.x, profile.max.x);
    let mut outer = 1e8;
    while outer > 1e-8 {
        let inner: f64 = outer / RATIO;
        let values =
            g.evaluate(&[super::Interval::new(inner * inner, outer * outer); 3]).meet(within);
        if values.low <= values.high {
            return if outer == 1e8 { f64::INFINITY } else { outer };
        }
        outer = inner;
    }
    0.0
}
