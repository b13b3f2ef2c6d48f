//! Putting a map's points together from those of its leaves.

use glam::{DAffine3, DVec2, DVec3};

use super::leaves::Leaves;
use super::map::{Kind, Map, Parts};
use super::net::Net;
use super::spot::{SurfaceJet, Weighted};
use crate::basis::Row;
use crate::math::Jet;
use crate::model::{Bounds, Field, Transform};
use crate::{Error, Result};

/// Where the regions of a partition sum to less than this, they leave a gap. Less would accept
/// wider gaps, and divide by a sum that is mostly rounding error.
const LEAST_COVER: f64 = 1e-3;

impl Map {
    /// The points and derivatives at parameters, which wrap round or stop at the domain's ends.
    pub fn evaluate(&self, leaves: &dyn Leaves, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        if at.is_empty() {
            return Ok(Vec::new());
        }
        let inside: Vec<DVec2> = at.iter().map(|at| self.inside(*at)).collect();
        let mut spots = self.untransformed(leaves, &inside)?;
        if self.place != DAffine3::IDENTITY {
            spots.iter_mut().for_each(|spot| *spot = spot.transformed(&self.place));
        }
        if let Some(color) = self.color.map(|color| color.linear()) {
            spots.iter_mut().for_each(|spot| *spot = spot.tinted(color));
        }
        Ok(spots)
    }

    /// The points before the map's own transform and colour.
    fn untransformed(&self, leaves: &dyn Leaves, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        let each = |spot: &dyn Fn(usize) -> SurfaceJet| Ok((0..at.len()).map(spot).collect());
        match &*self.kind {
            Kind::Net(net) => leaves.net(net, at),
            Kind::Formulas(coordinates) => {
                let jets = fields(leaves, coordinates, at)?;
                let plain = |jets: &Vec<Jet>, i: usize| jets[i] - Jet::constant(0.5);
                each(&|i| {
                    SurfaceJet::of(
                        [0, 1, 2].map(|axis| {
                            jets.get(axis).map_or(Jet::default(), |jets| plain(jets, i))
                        }),
                    )
                })
            }
            Kind::Pieces(row, pieces) => blend_pieces(leaves, row, pieces, at),
            Kind::Retimed { curve, start, rate } => {
                let own: Vec<DVec2> =
                    at.iter().map(|at| DVec2::X * (start + rate * at.x)).collect();
                let (spots, is_open) = (curve.evaluate(leaves, &own)?, !curve.parameters[0].closed);
                each(&|i| {
                    let past = if is_open { (own[i] - curve.inside(own[i])).x } else { 0.0 };
                    let SurfaceJet { position, along: [velocity, _], tint } = spots[i];
                    let along = [velocity * *rate, DVec3::ZERO];
                    SurfaceJet { position: position + velocity * past, along, tint }
                })
            }
            Kind::Ruled([near, far], pairing) => {
                let near = at_shares(leaves, near, at.iter().map(|at| (at.x, 1.0)))?;
                let far = at_shares(leaves, far, at.iter().map(|at| pairing.second(at.x)))?;
                each(&|i| near[i].mix(far[i], Jet::new(at[i].y, DVec3::Y)))
            }
            Kind::Revolved(profile) => {
                let flat = profile
                    .evaluate(leaves, &at.iter().map(|at| DVec2::X * at.y).collect::<Vec<_>>())?;
                let upright = |flat: DVec3| DVec3::new(flat.x, 0.0, flat.y);
                each(&|i| {
                    let SurfaceJet { position, along, .. } = flat[i];
                    SurfaceJet {
                        along: [DVec3::ZERO, upright(along[0])],
                        ..SurfaceJet::fixed(upright(position))
                    }
                    .turned(DVec3::Z, Jet::new(at[i].x, DVec3::X) * 1f64.to_radians())
                })
            }
            Kind::Partition { parts, support } => self.mean(leaves, parts, *support, at),
            Kind::Deformed { base, region, transform, centre } => {
                let (spots, shares) = (base.evaluate(leaves, at)?, leaves.field(region, at)?);
                each(&|i| deform(spots[i], transform, *centre, shares[i]))
            }
            Kind::Relief { base, region, outer } => {
                let mut spots = base.evaluate(leaves, at)?;
                for (i, share, spot) in
                    where_weighted(&leaves.field(region, at)?, at, |at| outer.evaluate(leaves, at))?
                {
                    spots[i] = spots[i].mix(spot, share);
                }
                Ok(spots)
            }
            Kind::Embossed { base, region, height, color } => {
                let mut spots = base.evaluate(leaves, at)?;
                let shares = leaves.field(region, at)?;
                for (i, share, normal) in
                    where_weighted(&shares, at, |at| base.unit_normals(leaves, at))?
                {
                    let mut outer = spots[i].plus(normal.times(Jet::constant(*height)));
                    outer.tint = color.map_or(outer.tint, |color| color.linear().extend(1.0));
                    spots[i] = spots[i].mix(outer, share);
                }
                Ok(spots)
            }
        }
    }

    /// Σ S B / Σ B. Along a closed parameter, the sums run over every period that meets `support`.
    fn mean(
        &self,
        leaves: &dyn Leaves,
        parts: &Parts,
        support: Bounds,
        at: &[DVec2],
    ) -> Result<Vec<SurfaceJet>> {
        let images = at.iter().enumerate().flat_map(|(index, at)| {
            let [across, down] = [0, 1].map(|axis| {
                self.parameters[axis].shifts(at[axis], [support.min[axis], support.max[axis]])
            });
            down.flat_map(move |v| across.clone().map(move |u| (index, *at + DVec2::new(u, v))))
        });
        let (owners, images): (Vec<usize>, Vec<DVec2>) = images.unzip();
        let mut sums = vec![Weighted::default(); at.len()];
        for (owner, term) in owners.into_iter().zip(parts.sums(leaves, &images)?) {
            sums[owner].join(term);
        }
        let mean = |(Weighted { sum, total }, at): (Weighted, &DVec2)| {
            if total.value >= LEAST_COVER {
                return Ok(sum.over(total));
            }
            let (u, v) = (at.x as f32, at.y as f32);
            let hint = match self.trim {
                Some(_) => "the surface has no point there",
                None => "regions that are not outlines must fill the surface's domain",
            };
            Err(Error::input(format!("no region covers u = {u}, v = {v}; {hint}")))
        };
        sums.into_iter().zip(at).map(mean).collect()
    }
}

impl Parts {
    fn sums(&self, leaves: &dyn Leaves, at: &[DVec2]) -> Result<Vec<Weighted>> {
        match self {
            _ if at.is_empty() => Ok(Vec::new()),
            Self::Cells(sums) => {
                let jets = fields(leaves, sums, at)?;
                let sum = |i: usize| SurfaceJet::of([0, 1, 2].map(|axis| jets[axis][i]));
                Ok((0..at.len()).map(|i| Weighted { sum: sum(i), total: jets[3][i] }).collect())
            }
            Self::Patches(patches) => {
                let mut sums = vec![Weighted::default(); at.len()];
                for (region, patch) in patches {
                    let weights = leaves.field(region, at)?;
                    let terms = where_weighted(&weights, at, |at| patch.evaluate(leaves, at))?;
                    terms.into_iter().for_each(|(i, weight, spot)| sums[i].add(spot, weight));
                }
                Ok(sums)
            }
            Self::Scattered(voronoi) => leaves.scattered(voronoi, at),
        }
    }
}

fn fields(leaves: &dyn Leaves, fields: &[Field], at: &[DVec2]) -> Result<Vec<Vec<Jet>>> {
    fields.iter().map(|field| leaves.field(field, at)).collect()
}

/// A curve at shares of its domain. Each comes with its derivative along u.
fn at_shares(
    leaves: &dyn Leaves,
    curve: &Map,
    shares: impl Iterator<Item = (f64, f64)>,
) -> Result<Vec<SurfaceJet>> {
    let (start, span) = (curve.parameters[0].domain[0], curve.parameters[0].span());
    let (at, rates): (Vec<DVec2>, Vec<f64>) =
        shares.map(|(share, rate)| (DVec2::X * (start + share * span), rate * span)).unzip();
    let mut spots = curve.evaluate(leaves, &at)?;
    spots.iter_mut().zip(rates).for_each(|(spot, rate)| spot.along[0] *= rate);
    Ok(spots)
}

/// Each index at which a weight matters, with the weight and with what `evaluate` gives there.
fn where_weighted<T>(
    weights: &[Jet],
    at: &[DVec2],
    evaluate: impl FnOnce(&[DVec2]) -> Result<Vec<T>>,
) -> Result<Vec<(usize, Jet, T)>> {
    let indices: Vec<usize> = (0..at.len()).filter(|i| weights[*i] != Jet::default()).collect();
    let results = evaluate(&indices.iter().map(|i| at[*i]).collect::<Vec<DVec2>>())?;
    Ok(indices.into_iter().zip(results).map(|(i, result)| (i, weights[i], result)).collect())
}

/// Σ P(t) B(t), with each piece evaluated only where its function is not 0.
fn blend_pieces(
    leaves: &dyn Leaves,
    row: &Row,
    pieces: &[Map],
    at: &[DVec2],
) -> Result<Vec<SurfaceJet>> {
    let mut sums = vec![SurfaceJet::default(); at.len()];
    let mut near: Vec<Vec<usize>> = vec![Vec::new(); row.bands.len()];
    for (i, place) in at.iter().map(|at| row.locate(at.x)).enumerate() {
        near[place.first..][..place.count].iter_mut().for_each(|indices| indices.push(i));
    }
    for (index, indices) in near.iter().enumerate().filter(|(_, indices)| !indices.is_empty()) {
        // One band's function is the curve whose points are 1 for that band and 0 for the others.
        let alone = Net::along(row.isolated(index), &[DVec3::ZERO, DVec3::X])?;
        let (own, band): (Vec<DVec2>, _) =
            (indices.iter().map(|i| at[*i]).collect(), row.bands[index]);
        let shifted: Vec<DVec2> = own.iter().map(|at| *at - DVec2::X * band.shift).collect();
        let terms = leaves
            .net(&alone, &own)?
            .into_iter()
            .zip(pieces[band.owner].evaluate(leaves, &shifted)?);
        for (i, (weight, spot)) in indices.iter().zip(terms) {
            sums[*i] = sums[*i].plus(spot.times(Jet::new(weight.position.x, weight.along[0])));
        }
    }
    Ok(sums)
}

/// Applies `share` of each of a transform's factors, angles and offsets.
fn deform(spot: SurfaceJet, transform: &Transform, centre: DVec3, share: Jet) -> SurfaceJet {
    let Transform { scale, degrees, offset } = *transform;
    let local = spot.plus(SurfaceJet::fixed(-centre));
    let scaled = local.mix(local.transformed(&DAffine3::from_scale(scale)), share);
    let turned = (0..3).fold(scaled, |spot, axis| {
        spot.turned(DVec3::AXES[axis], share * degrees[axis].to_radians())
    });
    turned.plus(SurfaceJet::fixed(offset).times(share)).plus(SurfaceJet::fixed(centre))
}
