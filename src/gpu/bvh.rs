//! Uploading triangles in a bounding volume bvh, for `shaders/bvh.wgsl`.

use std::sync::Arc;

use super::context::Context;
use super::rays::Subject;
use super::shaders;
use crate::Result;
use crate::compile::ShaderCost;
use crate::draw::Bvh;
use crate::flatten::{Buffers, Vec4Bits};
use crate::util::lru::LruCache;

/// The last meshes that were drawn, each with the bind group that holds it on the device.
#[derive(Default)]
pub(super) struct MeshCache(LruCache<(Arc<Bvh>, wgpu::BindGroup), 2>);

impl MeshCache {
    /// The mesh as something to cast rays at, uploaded unless it is cached.
    pub fn subject(&self, context: &Context, bvh: &Arc<Bvh>) -> Result<Subject> {
        let known = match self.0.find(|(known, _)| Arc::ptr_eq(known, bvh)) {
            Some(known) => known,
            None => {
                let parts: [&[Vec4Bits]; 2] =
                    [bytemuck::cast_slice(&bvh.nodes), bytemuck::cast_slice(&bvh.triangles)];
                let buffers = Buffers { vec4s: parts.concat(), ..Buffers::default() };
                let data = context.upload(&[[bvh.nodes.len() as u32; 4]], buffers)?;
                self.0.keep((bvh.clone(), context.scene_group(&data, None)))
            }
        };
        Ok(Subject {
            source: shaders::BVH.into(),
            group: known.1.clone(),
            cost: ShaderCost::default(),
            occupancy: None,
        })
    }

    pub fn clear(&self) {
        self.0.clear();
    }
}
