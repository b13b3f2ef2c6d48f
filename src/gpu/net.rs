//! Evaluating a net of control points with `shaders/net.wgsl`, which describes the data.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3};

use super::job::Job;
use super::shaders;
use super::workspace::Storage;
use crate::basis::Form;
use crate::flatten::{Buffers, Vec4Bits, vec4_bits};
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::{Bounds, Result};

/// The controls that all invocations of one submission visit. More makes fewer waits, and brings a
/// slow GPU nearer to the driver's time limit.
const SUBMISSION_VISITS: usize = 1 << 26;
/// The points of one submission. More makes fewer waits, in larger buffers.
const MOST_POINTS: usize = 1 << 18;

/// The forms of basis, as the shader numbers them.
pub(super) const PSP: u32 = 0;
pub(super) const UNIFORM: u32 = 1;
pub(super) const XSPLINE: u32 = 2;

/// `NetParameter` in the shader: the bands that matter along one axis, and the parameter.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct NetParameter {
    pub first: u32,
    pub count: u32,
    pub t: [u32; 2],
}

/// A number as two `f32` whose sum is nearly exact.
fn split(value: f64) -> [u32; 2] {
    let high = value as f32;
    [high, (value - f64::from(high)) as f32].map(f32::to_bits)
}

/// The shader's parameters and arrays. Positions are relative to `centre`, to keep their digits.
fn pack(net: &Net, centre: DVec3) -> (Vec<Vec4Bits>, Buffers) {
    let mut buffers = Buffers::default();
    let mut parameters: Vec<Vec4Bits> = Vec::new();
    for row in &net.rows {
        let bands = buffers.add(row.bands.iter().map(|band| {
            let [high, low] = split(band.shift + net.controls[band.owner].moment);
            [band.owner as u32, high, low, 0]
        }));
        parameters.push(match &row.form {
            Form::Psp(knots) => {
                let first = buffers.add(knots.iter().map(|knot| {
                    let [high, low] = split(knot.at);
                    [high, low, (knot.smoothing.delta().recip() as f32).to_bits(), 0]
                }));
                [PSP, knots[0].smoothing.degree(), bands, first]
            }
            Form::Uniform { pieces, .. } => {
                let vec4s = pieces.iter().flat_map(|piece| {
                    [0, 4, 8].map(|lowest| {
                        vec4_bits(
                            [0, 1, 2, 3].map(|k| piece.get(lowest + k).copied().unwrap_or(0.0)),
                        )
                    })
                });
                [UNIFORM, 0, bands, buffers.add(vec4s)]
            }
            Form::XSpline(_) => [XSPLINE, 0, bands, 0],
        });
    }
    let controls = buffers.add(net.controls.iter().flat_map(|control| {
        let shapes = DVec2::from(control.shapes).extend(0.0);
        [control.position - centre, control.velocity, control.acceleration, shapes]
            .map(|part| vec4_bits(part.extend(0.0).into()))
    }));
    parameters.push([controls, net.rows[0].count as u32, 0, 0]);
    (parameters, buffers)
}

impl Job<'_> {
    pub fn evaluate_net(&mut self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        let context = self.context;
        let centre = Bounds::around(net.controls.iter().map(|control| control.position)).centre();
        let (parameters, buffers) = pack(net, centre);
        let scene = context.scene_group(&context.upload(&parameters, buffers)?, None);
        let visits = net.rows[0].overlap() * net.rows[1].overlap();
        let mut jets: Vec<SurfaceJet> = Vec::with_capacity(at.len());
        for at in at.chunks((SUBMISSION_VISITS / visits).min(MOST_POINTS)) {
            let place = |at: &DVec2, axis: usize| {
                let place = net.rows[axis].locate(at[axis]);
                NetParameter {
                    first: place.first as u32,
                    count: place.count as u32,
                    t: split(place.t),
                }
            };
            let inputs: Vec<[NetParameter; 2]> =
                at.iter().map(|at| [place(at, 0), place(at, 1)]).collect();
            let input = self.workspace.reserve(context, Storage::Input, size_of_val(&inputs[..]));
            context.write(input, bytemuck::cast_slice(&inputs));
            context.write(&self.workspace.job, bytemuck::bytes_of(&[at.len() as u32; 4]));
            self.workspace.reserve(context, Storage::Output, at.len() * size_of::<[Vec4Bits; 3]>());
            let pass = self.pass("net", shaders::NET, "main", &scene)?;
            self.workspace.dispatch(context, &pass, [at.len(), 1, 1], [64, 1, 1]);
            self.workspace.read(
                context,
                Storage::Output,
                at.len(),
                |results: &[[[f32; 4]; 3]]| {
                    let jet = |[u, v, _, value]: [f32; 4]| {
                        Jet::new(value.into(), DVec3::new(u.into(), v.into(), 0.0))
                    };
                    jets.extend(
                        results.iter().map(|xyz| {
                            SurfaceJet::of(xyz.map(jet)).plus(SurfaceJet::fixed(centre))
                        }),
                    );
                },
            )?;
        }
        Ok(jets)
    }
}
