//! Writing the WGSL that evaluates one field, and the numbers that go with it.
//!
//! Each op writes the body of a function `(slot: Slot, point: Point, paint: bool) -> Value`. Its
//! numbers do not appear in the text. They go in its *slot*, a list of `vec4`s that the body reads
//! with `numbers(slot, 0u)`, `numbers(slot, 1u)` and so on (`scene.wgsl`).
//!
//! So only a shape's structure reaches the text. Ops with the same body share one function, and a
//! shape can change its numbers, or a loft gain a hundred sections, with no new shader to compile.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::sync::Arc;

use glam::Vec3;

use super::cost::ShaderCost;
use crate::flatten::{Buffers, Vec4Bits, vec4_bits};
use crate::tables::{Leaf, Values};

/// Tables with up to this many values in all are stored four times over, so that one read gets four
/// neighbours (`table.wgsl`). More would speed up larger shapes, at four times their memory.
const MOST_VALUES_AS_VEC4S: usize = 1 << 20;

/// A whole field as WGSL, with the numbers that it reads.
pub(crate) struct GeneratedShader {
    /// Defines `field(point, paint)` and `clearance(point, direction)`. Its imports are still to be [linked](super::wgsl::link).
    pub source: String,
    pub parameters: Vec<Vec4Bits>,
    pub buffers: Buffers,
    pub cost: ShaderCost,
}

/// A subtree compiled to WGSL: which generated function evaluates it, the numbers that it reads,
/// and its worst-case cost.
pub(crate) struct ShaderPart {
    /// The function is called `part_` and this number.
    pub function: usize,
    pub slot: Vec<Vec4Bits>,
    pub cost: ShaderCost,
    /// Whether there is a function `clearance_` with the same number.
    pub has_clearance: bool,
}

impl ShaderPart {
    /// The WGSL expression for this part's clearance at the expression `point`, if its numbers start
    /// `offset` into its parent's slot.
    pub fn clearance(&self, offset: usize, point: &str) -> String {
        match self.has_clearance {
            true => {
                format!("clearance_{}(after(slot, {offset}u), {point}, direction)", self.function)
            }
            false => "NO_CLEARANCE".into(),
        }
    }

    /// Puts this part's numbers at the end of its parent's `slot`. Returns the WGSL expression that
    /// evaluates the part at the expression `point`.
    pub fn call(&self, slot: &mut Vec<Vec4Bits>, point: &str) -> String {
        let call = format!("part_{}(after(slot, {}u), {point}, paint)", self.function, slot.len());
        slot.extend(&self.slot);
        call
    }
}

pub(crate) struct ShaderWriter<'a> {
    pub leaves: &'a [Arc<Leaf>],
    /// For numbers that are too many for a slot.
    pub buffers: Buffers,
    /// Whether tables are stored four times over.
    pub as_vec4s: bool,
    includes: Vec<&'static str>,
    /// The bodies of each function and of its clearance, and the function's number.
    bodies: HashMap<(String, Option<String>), usize>,
    /// The formulas that are written out step by step, and their steps in all.
    formulas: HashSet<String>,
    steps: usize,
    /// The header of all data that is in `buffers` already, by its address. A writer that copies no
    /// data has none.
    headers: Option<HashMap<*const (), [Vec4Bits; 2]>>,
}

/// A linear colour and one more number, for a slot.
pub(crate) fn color_bits(color: Vec3, extra: f64) -> Vec4Bits {
    vec4_bits(color.as_dvec3().extend(extra).into())
}

impl<'a> ShaderWriter<'a> {
    /// The most steps of formulas that one shader has written out. More are slow to compile.
    pub const MOST_STEPS: usize = 2000;

    pub fn new(leaves: &'a [Arc<Leaf>]) -> Self {
        let values = |leaf: &Arc<Leaf>| match &leaf.values {
            Values::Exact(_) => 0,
            Values::Table(table) => table.value_count(),
        };
        Self {
            leaves,
            buffers: Buffers::default(),
            as_vec4s: leaves.iter().map(values).sum::<usize>() <= MOST_VALUES_AS_VEC4S,
            includes: Vec::new(),
            bodies: HashMap::new(),
            formulas: HashSet::new(),
            steps: 0,
            headers: Some(HashMap::new()),
        }
    }

    /// A writer that copies no edges or tables, for when only the cost is wanted.
    pub fn without_leaf_data(leaves: &'a [Arc<Leaf>]) -> Self {
        Self { headers: None, ..Self::new(leaves) }
    }

    /// Adds WGSL that a body calls: a file's text, or an `#import` of a shared file.
    pub fn include(&mut self, source: &'static str) {
        if !self.includes.contains(&source) {
            self.includes.push(source);
        }
    }

    /// Copies a leaf's edges or table to the buffers, once. Returns the header that finds them.
    pub fn leaf_header(&mut self, leaf: usize) -> [Vec4Bits; 2] {
        let (leaf, as_vec4s) = (&*self.leaves[leaf], self.as_vec4s);
        self.header(leaf, |buffers| leaf.pack(buffers, as_vec4s))
    }

    /// The header that `pack` gives when it copies `data` to the buffers, which is done only once.
    pub fn header<T>(
        &mut self,
        data: &T,
        pack: impl FnOnce(&mut Buffers) -> [Vec4Bits; 2],
    ) -> [Vec4Bits; 2] {
        let Some(headers) = &mut self.headers else { return Default::default() };
        *headers.entry(std::ptr::from_ref(data).cast()).or_insert_with(|| pack(&mut self.buffers))
    }

    /// Whether there is room to write out this formula of so many steps. If so, it is counted.
    pub fn admits(&mut self, formula: &str, steps: usize) -> bool {
        if !self.formulas.contains(formula) && self.steps + steps <= Self::MOST_STEPS {
            self.formulas.insert(formula.to_owned());
            self.steps += steps;
        }
        self.formulas.contains(formula)
    }

    /// Makes a part of a function's body, the numbers that it reads, and its cost.
    pub fn part(&mut self, body: String, slot: Vec<Vec4Bits>, cost: ShaderCost) -> ShaderPart {
        self.part_with_clearance(body, None, slot, cost)
    }

    /// The same, with the body of `(slot: Slot, point: Point, direction: vec3f) -> Clearance`.
    pub fn part_with_clearance(
        &mut self,
        body: String,
        clearance: Option<String>,
        slot: Vec<Vec4Bits>,
        cost: ShaderCost,
    ) -> ShaderPart {
        let (next, has_clearance) = (self.bodies.len(), clearance.is_some());
        let function = *self.bodies.entry((body, clearance)).or_insert(next);
        ShaderPart { function, slot, cost, has_clearance }
    }

    /// The shader whose `field` is the part `root`.
    pub fn finish(self, root: ShaderPart) -> GeneratedShader {
        let mut source = format!("#import scene\n#import frame\n{}\n", self.includes.join("\n"));
        let mut bodies: Vec<_> = self.bodies.into_iter().collect();
        bodies.sort_by_key(|(_, number)| *number);
        for ((body, clearance), number) in bodies {
            let start = format!("{number}(slot: Slot, point: Point");
            _ = writeln!(source, "fn part_{start}, paint: bool) -> Value {{\n{body}\n}}");
            if let Some(body) = clearance {
                _ = writeln!(
                    source,
                    "fn clearance_{start}, direction: vec3f) -> Clearance {{\n{body}\n}}"
                );
            }
        }
        _ = writeln!(
            source,
            "const HAS_CLEARANCE: bool = {};\n\
             fn clearance(point: Point, direction: vec3f) -> Clearance {{\n\
             let slot = Slot(0u, false);\nreturn {};\n}}",
            root.has_clearance,
            root.clearance(0, "point")
        );
        let call = format!("part_{}(Slot(0u, false), point, paint)", root.function);
        _ = writeln!(source, "fn field(point: Point, paint: bool) -> Value {{ return {call}; }}");
        GeneratedShader { source, parameters: root.slot, buffers: self.buffers, cost: root.cost }
    }
}
