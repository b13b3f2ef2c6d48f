//! The shaders' text, and what is kept between jobs.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Gpu, shaders};
use crate::bounds::Cache;
use crate::compile::wgsl;
use crate::draw::Picture;
use crate::executor::Executor;
use crate::picture::Composition;
use crate::program::Program;
use crate::scene::{Options, Scene};
use crate::tables::{LeafCache, Purpose};
use crate::{ErrorKind, Field, Outline, Smoothing, View};

/// Every shader's source, with the generated code of every type of shape.
fn every_shader() -> Vec<String> {
    let scenes =
        [include_str!("../../tests/data/types.toml"), include_str!("../../tests/data/bricks.toml")]
            .map(|text| Scene::parse(text, "types.toml").unwrap());
    let shapes = scenes
        .iter()
        .flat_map(|scene| scene.shape_names().into_iter().map(move |name| (scene, name)));
    let mut sources = [shaders::QUEUE, shaders::BLUR, shaders::SHADE].map(str::to_owned).to_vec();
    sources.push("#import raster\n".to_owned());
    sources.extend(
        [shaders::NET, shaders::SERIAL, include_str!("../../shaders/show.wgsl")].map(str::to_owned),
    );
    sources.extend(
        [shaders::TRACE, shaders::SHADOWS, shaders::ANTIALIAS]
            .map(|rays| shaders::rays(shaders::BVH, rays, true)),
    );
    for (index, (scene, name)) in shapes.enumerate() {
        let built = scene.build(&Options::default().shape(name)).unwrap();
        let field_source = |purpose| {
            Program::new(built.field().unwrap(), purpose, 1.0, &LeafCache::default())
                .shader()
                .source
        };
        let batch = [shaders::POINTS, shaders::GRID, shaders::PAINT][index % 3];
        let rays = [shaders::TRACE, shaders::SHADOWS, shaders::ANTIALIAS][index % 3];
        sources.push(shaders::batch(batch, &field_source(Purpose::Points), index % 2 == 0, true));
        let subject = shaders::implicit_subject(
            &field_source(Purpose::Rays { pixel: 0.01 }),
            index % 2 == 0,
            index % 3 == 0,
        );
        sources.push(shaders::rays(&subject, rays, index % 4 < 2));
    }
    sources.iter().map(|source| wgsl::link(source)).collect()
}

#[test]
fn every_shader_is_valid_and_translates_to_msl_and_hlsl() {
    use naga::back::{hlsl, msl};
    let sources = every_shader();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap() {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let text = text.rsplit("#import").next().unwrap().split_once('\n').unwrap().1;
        assert!(sources.iter().any(|source| source.contains(text)), "no source here has {path:?}");
    }
    for source in &sources {
        let (module, info) = shaders::validate(source).unwrap_or_else(|error| panic!("{error}"));
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok));
        let (mut text, options, pipeline) =
            (String::new(), hlsl::Options::default(), Default::default());
        let direct3d =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(direct3d.entry_point_names.iter().all(Result::is_ok));
    }
}

/// How many calls a function of naga's HLSL makes once all are inlined, as FXC inlines them.
fn inlined_calls(source: &str, function: &str) -> usize {
    let (module, info) = shaders::validate(&wgsl::link(source)).unwrap();
    let (mut text, options, pipeline) = (String::new(), Default::default(), Default::default());
    naga::back::hlsl::Writer::new(&mut text, &options, &pipeline)
        .write(&module, &info, None)
        .unwrap();
    // A function comes after those that it calls, and its braces are at the start of a line.
    let mut calls: HashMap<&str, usize> = HashMap::new();
    for (head, body) in text.split("\n}").filter_map(|item| item.split_once(")\n{")) {
        let name = head.rsplit('(').next().and_then(|parameters| head.strip_suffix(parameters));
        let name = name.unwrap().trim_end_matches('(').rsplit(' ').next().unwrap();
        let called = body.split_inclusive('(').filter_map(|before| {
            let mut words =
                before.strip_suffix('(')?.rsplit(|at: char| !at.is_alphanumeric() && at != '_');
            calls.get(words.next()?)
        });
        calls.insert(name, called.map(|inner| 1 + inner).sum());
    }
    calls[function]
}

#[test]
fn the_integral_of_an_edge_stays_small_when_every_call_is_inlined() {
    let field = wedge(1.0, 0.1);
    let field_source =
        Program::new(&field, Purpose::Points, 1.0, &LeafCache::default()).shader().source;
    let trace = |many_colors| {
        shaders::rays(
            &shaders::implicit_subject(&field_source, many_colors, true),
            shaders::TRACE,
            false,
        )
    };
    // Four pairs of nodes with seven calls each, three calls round them, and one smooth step of seven.
    assert_eq!(inlined_calls(&trace(false), "edge_integral"), 38);
    let [one, many] = [false, true].map(|colors| inlined_calls(&trace(colors), "first_surface"));
    assert!(many - one > inlined_calls(&trace(false), "field"), "one colour needs one field");
}

pub(super) fn wedge(tip: f64, radius: f64) -> Field {
    let (outline, smoothing) = (
        Outline::polygon(&[[0.0, 0.0], [2.0, 0.0], [tip, 1.0]], &[]),
        Smoothing::new(3, radius).unwrap(),
    );
    Field::polygon(&outline.unwrap(), smoothing).unwrap().extrude([0.0, 1.0], smoothing).unwrap()
}

#[test]
fn a_new_camera_builds_nothing_and_new_numbers_compile_nothing() {
    let (gpu, cache, view) = (Gpu::best().unwrap(), Cache::default(), View::default().size(40, 30));
    let draw = |field: &Field, view: &View| {
        let composition = Composition::new(field, view, gpu.edge_cost(), &cache).unwrap();
        gpu.draw(&composition.picture, composition.blocks().next().unwrap()).unwrap();
        let Picture::Solid { program, occupancy, .. } = composition.picture else {
            panic!("not a solid")
        };
        (program.leaves[0].clone(), occupancy, gpu.upload(&program).unwrap())
    };
    let field = wedge(1.0, 0.1);
    let (first, compiled) = (draw(&field, &view), gpu.context.pipeline_count());
    let turned = draw(&field, &view.clone().camera(view.camera.azimuth(70.0).zoom(3.0)));
    assert!(
        Arc::ptr_eq(&first.0, &turned.0)
            && Arc::ptr_eq(&first.1, &turned.1)
            && Arc::ptr_eq(&first.2, &turned.2)
    );
    assert!(!Arc::ptr_eq(&first.0, &draw(&wedge(1.3, 0.2), &view).0));
    assert_eq!(gpu.context.pipeline_count(), compiled);
}

#[test]
fn a_lost_device_is_an_error() {
    let (gpu, field) = (Gpu::best().unwrap(), wedge(1.0, 0.1));
    let program = Program::new(&field, Purpose::Points, 1.0, &LeafCache::default());
    gpu.evaluate(&program, &[glam::DVec3::ZERO]).unwrap();
    gpu.context.device.destroy();
    for _ in 0..2 {
        assert_eq!(
            gpu.evaluate(&program, &[glam::DVec3::ZERO]).unwrap_err().kind(),
            ErrorKind::Device
        );
    }
}
