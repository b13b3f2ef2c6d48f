//! 3MF: the objects that the file builds, with their components and transforms, in millimetres.

mod model;
mod package;

use std::collections::BTreeMap;
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::faces::Faces;
use crate::import::content::Imported;
use crate::import::options::Options;
use crate::import::reading::Reading;
use crate::{Error, NoticeKind, Result, limits};
use model::{Counts, Model, Reference};
use package::Package;

/// An object's part in the zip, and its id there.
type ObjectKey = (usize, u32);

/// The walk from the build items down through their components.
struct Assembly<'a> {
    package: Package<'a>,
    reading: Reading<'a>,
    /// The parts that were read, and those that each path led to.
    models: BTreeMap<usize, Rc<Model>>,
    paths: BTreeMap<String, usize>,
    counts: Counts,
    /// The objects that contain the current one.
    ancestors: Vec<ObjectKey>,
    uses: usize,
    /// The meshes to read. They are counted before any is copied.
    placed: Vec<(ObjectKey, DAffine3)>,
}

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let mut package = Package::open(bytes)?;
    let root = root_part(&mut package)?;
    let mut assembly = Assembly {
        package,
        reading: Reading::new(options),
        models: BTreeMap::new(),
        paths: BTreeMap::new(),
        counts: Counts::default(),
        ancestors: Vec::new(),
        uses: 0,
        placed: Vec::new(),
    };
    let model = assembly.model(root)?;
    let (unit, millimetres) = model.unit;
    assembly.reading.file_unit = millimetres;
    if millimetres != 1.0 {
        let message = format!("the file's unit is the {unit}; lengths are converted to mm");
        assembly.reading.notice(NoticeKind::Unit, message);
    }
    let scale = DAffine3::from_scale(DVec3::splat(millimetres));
    model.items.iter().try_for_each(|item| assembly.place(item, root, scale, false))?;
    let faces = assembly.faces()?;
    drop((model, assembly.models));
    faces.finish(assembly.reading)
}

/// The model that the package's relationships name, or else the one in the usual place.
fn root_part(package: &mut Package) -> Result<usize> {
    let mut path = None;
    if let Ok(relationships) = package.find("_rels/.rels") {
        package.read(relationships, |tag| {
            if path.is_none() && tag.text("Type")?.is_some_and(|kind| kind.ends_with("/3dmodel")) {
                path = tag.text("Target")?;
            }
            Ok(())
        })?;
    }
    package.find(path.as_deref().unwrap_or("3D/3dmodel.model"))
}

impl Assembly<'_> {
    fn model(&mut self, part: usize) -> Result<Rc<Model>> {
        if !self.models.contains_key(&part) {
            let model = Model::read(&mut self.package, part, &mut self.counts)?;
            self.models.insert(part, Rc::new(model));
        }
        Ok(self.models[&part].clone())
    }

    fn part_at(&mut self, path: &str) -> Result<usize> {
        if !self.paths.contains_key(path) {
            self.paths.insert(path.to_owned(), self.package.find(path)?);
        }
        Ok(self.paths[path])
    }

    /// Lists the meshes of the object that `reference`, which is in `part`, places within `outer`.
    fn place(
        &mut self,
        reference: &Reference,
        part: usize,
        outer: DAffine3,
        is_in_wanted: bool,
    ) -> Result<()> {
        let part = reference.path.as_deref().map_or(Ok(part), |path| self.part_at(path))?;
        let (model, id) = (self.model(part)?, reference.id);
        let missing =
            || Error::input(format!("object {id} is used, and the file does not have it"));
        let object = model.objects.get(&id).ok_or_else(missing)?;
        if self.ancestors.contains(&(part, id)) {
            return Err(Error::input(format!("object {id} is a component of itself")));
        }
        self.uses += 1;
        limits::OBJECTS.check(self.uses)?;
        limits::FILE_DEPTH.check(self.ancestors.len())?;

        let name = object.name.clone().unwrap_or_else(|| id.to_string());
        self.reading.offer(&name);
        let is_named = self.reading.wants(|wanted| wanted == name);
        let is_wanted = is_in_wanted || is_named;
        if let Some(kind) = object.skipped_as {
            is_wanted.then(|| self.reading.skip(kind));
            return Ok(());
        }
        let transform = outer * reference.transform;
        if is_wanted {
            object.has_lattice.then(|| self.reading.skip("beam lattice"));
            self.placed.push(((part, id), transform));
        }
        self.ancestors.push((part, id));
        for component in &object.components {
            self.place(component, part, transform, is_wanted)?;
        }
        self.ancestors.pop();
        Ok(())
    }

    fn faces(&self) -> Result<Faces> {
        let meshes = || {
            (self.placed.iter())
                .map(|((part, id), transform)| (&self.models[part].objects[id], transform))
        };
        limits::SOLID_TRIANGLES.check(meshes().map(|it| it.0.triangles.len()).sum::<usize>())?;
        limits::SOLID_POINTS.check(meshes().map(|it| it.0.points.len()).sum::<usize>())?;
        let mut faces = Faces::default();
        for (object, transform) in meshes() {
            let first = faces.points.len() as u32;
            for point in &object.points {
                faces.add_point(transform.transform_point3(*point).into())?;
            }
            // A reflection would turn the mesh inside out.
            let order = if transform.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
            for triangle in &object.triangles {
                faces.add_face(&order.map(|corner| first + triangle[corner]))?;
            }
        }
        Ok(faces)
    }
}
