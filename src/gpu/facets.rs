//! Triangles in nested boxes as the subject of a 3D picture.

use std::sync::Arc;

use super::rays::Subject;
use super::{Gpu, shaders};
use crate::Result;
use crate::compile::ShaderCost;
use crate::draw::Bvh;
use crate::flatten::{Buffers, Vec4Bits};
use crate::util::lru::LruCache;

pub(super) type Uploaded = LruCache<(Arc<Bvh>, wgpu::BindGroup), 2>;

impl Gpu {
    pub(super) fn faceted(&self, hierarchy: &Arc<Bvh>) -> Result<Subject> {
        let known = match self.facets.find(|(known, _)| Arc::ptr_eq(known, hierarchy)) {
            Some(known) => known,
            None => {
                let parts: [&[Vec4Bits]; 2] = [
                    bytemuck::cast_slice(&hierarchy.boxes),
                    bytemuck::cast_slice(&hierarchy.triangles),
                ];
                let buffers = Buffers { quads: parts.concat(), ..Buffers::default() };
                let numbers = self.context.upload(&[[hierarchy.boxes.len() as u32; 4]], buffers)?;
                self.facets.keep((hierarchy.clone(), self.context.scene_group(&numbers, None)))
            }
        };
        Ok(Subject {
            source: shaders::FACETS.into(),
            group: known.1.clone(),
            load: ShaderCost::default(),
        })
    }
}
