//! The control polygons of a solid, in place: its *cage*.

use glam::{DAffine3, DVec2, DVec3};

use super::field::Field;
use super::kinds::{Lofted, Node, Painted, Prism, Revolve};

/// An edge of a cage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CageEdge {
    pub ends: [DVec3; 2],
    /// Whether it joins the bottom of a slab to its top, and so is no edge of a polygon.
    pub is_upright: bool,
}

impl Field {
    /// The edges of the polygons that a solid was extruded, lofted or revolved from, or `None` if
    /// there are over `most`. A section that owns a slab gives the whole prism.
    pub(crate) fn cage(&self, most: usize) -> Option<Vec<CageEdge>> {
        let mut cage = Cage { edges: Vec::new(), most };
        cage.add_solid(self, DAffine3::IDENTITY)?;
        Some(cage.edges)
    }
}

/// The edges so far. Each method gives `None` once there are too many.
struct Cage {
    edges: Vec<CageEdge>,
    most: usize,
}

impl Cage {
    /// `outward` puts the solid in place.
    fn add_solid(&mut self, solid: &Field, outward: DAffine3) -> Option<()> {
        match solid.node() {
            Node::Lofted(Lofted { controls, .. }) => {
                controls.iter().try_for_each(|(section, z)| self.add_slab(section, *z, outward))
            }
            Node::Prism(Prism { profile, ends, .. }) => {
                self.add_slab(profile, ends.map(|end| end.z), outward)
            }
            Node::Revolve(Revolve { profile, .. }) => {
                let upright = DAffine3::from_rotation_x(std::f64::consts::FRAC_PI_2);
                self.add_slab(profile, [0.0; 2], outward * upright)
            }
            Node::Moved(moved) => self.add_solid(&moved.field, outward * moved.outward()),
            Node::Painted(Painted([shape, _])) => self.add_solid(shape, outward),
            // Any other kind that moves points bends its parts, whose polygons would be out of place.
            _ if solid.keeps_points() => {
                solid.children().iter().try_for_each(|part| self.add_solid(part, outward))
            }
            _ => Some(()),
        }
    }

    fn add_slab(&mut self, section: &Field, z: [f64; 2], outward: DAffine3) -> Option<()> {
        for (outline, in_plane) in section.control_polygons() {
            let at = |point: DVec2, z: f64| {
                outward.transform_point3(in_plane.transform_point2(point).extend(z))
            };
            for edge in outline.edges() {
                let level = |z| CageEdge { ends: edge.map(|end| at(end, z)), is_upright: false };
                self.edges.push(level(z[0]));
                if z[0] < z[1] {
                    let upright = CageEdge { ends: z.map(|z| at(edge[0], z)), is_upright: true };
                    self.edges.extend([level(z[1]), upright]);
                }
                (self.edges.len() <= self.most).then_some(())?;
            }
        }
        Some(())
    }
}
