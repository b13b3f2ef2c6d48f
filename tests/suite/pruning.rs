//! Pruning changes no value: many parts and long formulas, against the reference, which prunes nothing.

use polyfield::import::{self, Content};
use polyfield::{
    Backend, Bounds, Camera, Color, Engine, Field, Formula, Grid, Operation, Outline, Path,
    Smoothing, Transform, View, reference,
};

/// A seeded linear congruential generator.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }

    fn point(&mut self, reach: f64) -> [f64; 3] {
        [0; 3].map(|_| self.between(-reach, reach))
    }
}

fn engines() -> [(Engine, f64); 2] {
    [(Backend::Cpu, 1e-9), (Backend::Gpu, 3e-5)].map(|(on, most)| (Engine::new(on).unwrap(), most))
}

fn star([x, y, _]: [f64; 3], size: f64, turn: f64) -> Outline {
    let vertex = |i: usize| {
        let (sin, cos) = (turn + i as f64 * std::f64::consts::PI / 5.0).sin_cos();
        [x + size * [1.0, 0.55][i % 2] * cos, y + size * [1.0, 0.55][i % 2] * sin]
    };
    Outline::polygon(&(0..10).map(vertex).collect::<Vec<_>>(), &[]).unwrap()
}

/// A smoothed star, a formula or a constant, or a combination of two to four such trees.
fn random_tree(random: &mut Random, depth: u32, is_solid: bool) -> Field {
    let smoothing = Smoothing::new(3, 0.08).unwrap();
    let ([x, y, z], size) = (random.point(0.8), random.between(0.2, 0.6));
    if depth == 0 {
        let flat = Field::polygon(&star([x, y, z], size, z), smoothing).unwrap();
        let height = if is_solid { "z" } else { "0" };
        let ball = format!("{size} - hypot(x - {x}, y - {y}, {height} - {z} / 2)");
        return match random.pick(&[0, 0, 0, 0, 0, 0, 1, 1, 2]) {
            0 if is_solid => flat.extrude([z - size, z + size], smoothing).unwrap(),
            0 => flat,
            1 => Field::formula(&Formula::new(&ball).unwrap(), None).unwrap(),
            _ => Field::constant(random.pick(&[0.0, 0.3, 1.0])).unwrap(),
        };
    }
    let parts: Vec<Field> =
        (0..random.pick(&[2, 3, 4])).map(|_| random_tree(random, depth - 1, is_solid)).collect();
    let [union, difference] = [Operation::Union, Operation::Difference];
    let others = [Operation::Intersection, Operation::Sum, Operation::Product];
    let other = random.pick(&others);
    let operation = random.pick(&[union, union, union, difference, other]);
    let whole = Field::combine(operation, &parts, random.pick(&[0.0, 0.0, 0.4])).unwrap();
    let turned =
        Transform::default().rotate([0.0, 0.0, 90.0 * x]).translate([0.3 * y, 0.3 * z, 0.0]);
    if size > 0.45 { whole.transformed(&turned).unwrap() } else { whole }
}

#[track_caller]
fn assert_matches_reference(engine: &Engine, field: &Field, points: &[[f64; 3]], most: f64) {
    for (point, found) in points.iter().zip(engine.eval(field, points).unwrap()) {
        let expected = reference::eval(field, *point).value;
        let error = (found.value - expected).abs() / expected.abs().max(1.0);
        assert!(error <= most, "{engine:?} at {point:?}: {} for {expected}", found.value);
    }
}

#[test]
fn random_trees_have_the_references_values_at_points_and_on_grids() {
    let [cpu, gpu] = engines();
    for seed in 0..40 {
        let (mut random, is_solid) = (Random(seed), seed % 2 == 1);
        let field = random_tree(&mut random, 3, is_solid);
        let axes = field.dimension();
        let mut points: Vec<[f64; 3]> = (0..400).map(|_| random.point(1.6)).collect();
        points.iter_mut().for_each(|point| point[2] *= (axes - 2) as f64);
        let bounds = Bounds::new(&[vec![-1.5; axes], vec![1.5; axes]].concat()).unwrap();
        let side: usize = if axes == 3 { 12 } else { 40 };
        let grid = Grid::new(bounds, &vec![side; axes]).unwrap();
        // Most trees need shaders of their own, so the GPU takes only a few.
        for (engine, most) in [Some(&cpu), (seed < 4).then_some(&gpu)].into_iter().flatten() {
            assert_matches_reference(engine, &field, &points, *most);
            for (cell, found) in engine.sample(&field, &grid).unwrap().into_iter().enumerate() {
                let at = |axis: usize| (cell / side.pow(axis as u32) % side) as f64 + 0.5;
                let point = [0, 1, 2].map(|axis| 3.0 * at(axis) / side as f64 - 1.5);
                let expected = reference::eval(&field, point).value;
                let error = (f64::from(found) - expected).abs() / expected.abs().max(1.0);
                assert!(error <= 3e-5, "seed {seed} at {point:?}: {found} for {expected}");
            }
        }
    }
}

#[test]
fn runs_of_sharp_joins_of_formulas_have_the_references_values() {
    let (mut random, engine) = (Random(9), Engine::new(Backend::Cpu).unwrap());
    let mut run = |operation: Operation, first: Option<Field>| {
        let ball = |_| {
            let ([x, y, z], sign) =
                (random.point(1.0), if operation == Operation::Intersection { -1 } else { 1 });
            let text = format!("{sign} * (0.15 + {z} / 9 - hypot(x - {x}, y - {y}))");
            Field::formula(&Formula::new(&text).unwrap(), None).unwrap()
        };
        let parts: Vec<Field> = first.into_iter().chain((0..60).map(ball)).collect();
        Field::combine(operation, &parts, 0.0).unwrap()
    };
    let points: Vec<[f64; 3]> = crate::common::scattered([-1.0; 3], [1.0; 3], 1000);
    let mut field = None;
    for operation in
        [Operation::Union, Operation::Intersection, Operation::Difference, Operation::Union]
    {
        field = Some(run(operation, field));
        assert_matches_reference(&engine, field.as_ref().unwrap(), &points, 1e-12);
    }
}

#[test]
fn a_gradient_is_the_references_where_parts_are_pruned() {
    let (mut random, smoothing) = (Random(5), Smoothing::new(3, 0.1).unwrap());
    let part = |_| Field::polygon(&star(random.point(1.0), 0.3, 1.0), smoothing).unwrap();
    let field =
        Field::combine(Operation::Union, &(0..30).map(part).collect::<Vec<_>>(), 0.5).unwrap();
    let points: Vec<[f64; 3]> = (0..500).map(|_| random.point(1.2)).collect();
    for (engine, most) in engines() {
        for (point, found) in points.iter().zip(engine.eval(&field, &points).unwrap()) {
            let expected = reference::eval(&field, *point).gradient;
            let error = (found.gradient[0] - expected[0]).hypot(found.gradient[1] - expected[1]);
            assert!(error * smoothing.radius() <= 10.0 * most, "{engine:?} at {point:?}");
        }
    }
}

#[test]
fn where_parts_overlap_the_first_keeps_its_colour() {
    let smoothing = Smoothing::new(3, 0.05).unwrap();
    let square = |i: u8| {
        let left = f64::from(i);
        let ring = [[left, 0.0], [left + 2.0, 0.0], [left + 2.0, 1.0], [left, 1.0]];
        let flat = Field::polygon(&Outline::polygon(&ring, &[]).unwrap(), smoothing).unwrap();
        flat.colored(Color::rgb(10 * i, 0, 200)).unwrap()
    };
    let row = Field::combine(Operation::Union, &(0..20).map(square).collect::<Vec<_>>(), 0.0);
    let view =
        View::default().size(210, 10).camera(Camera::default().target([10.5, 0.5, 0.0]).span(1.0));
    for (engine, _) in engines() {
        let image = engine.render(row.as_ref().unwrap(), &view).unwrap();
        for i in 0..20 {
            let red = image.pixels()[5 * 210 + 10 * i + 15][0];
            assert!(red.abs_diff(10 * i as u8) <= 1, "{engine:?}: square {i} has {red}");
        }
    }
}

fn from_above(side: u32, span: f64) -> View {
    let camera = Camera::default().orthographic(true).azimuth(0.0).elevation(90.0);
    View::default().size(side, side).camera(camera.target([0.0; 3]).span(span))
}

#[test]
fn both_back_ends_cover_the_same_pixels_of_a_thousand_parts() {
    let (mut random, smoothing) = (Random(1), Smoothing::new(3, 0.002).unwrap());
    let stars: Vec<(Outline, f64)> = (0..1000)
        .map(|_| random.point(0.9))
        .map(|at| (star(at, 0.03, 9.0 * at[2]), at[2]))
        .collect();
    let solid = |(outline, z): &(Outline, f64)| {
        Field::polygon(outline, smoothing).unwrap().extrude([z - 0.02, *z], smoothing).unwrap()
    };
    let all = Field::combine(Operation::Union, &stars.iter().map(solid).collect::<Vec<_>>(), 0.0);
    let all = all.unwrap();
    let area = Outline::union(stars.iter().map(|star| &star.0)).unwrap().area();
    let tilted =
        View::default().size(160, 160).camera(Camera::default().target([0.0; 3]).span(3.0));
    let [cpu, gpu] = engines().map(|(engine, _)| {
        let above = engine.depth(&all, &from_above(200, 2.0)).unwrap().depths;
        let covered = above.iter().filter(|depth| depth.is_finite()).count() as f64 * 1e-4;
        assert!((covered / area - 1.0).abs() < 0.015, "{engine:?}: {covered} for {area}");
        engine.depth(&all, &tilted).unwrap().depths
    });
    let differs = |(a, b): &(&f32, &f32)| a != b && (**a - **b).abs() > 2e-3;
    assert!(cpu.iter().filter(|depth| depth.is_finite()).count() > 2000);
    assert!(cpu.iter().zip(&gpu).filter(differs).count() <= 3);
}

/// The first depth at which the reference is inside, by steps far shorter than any part.
fn stepped_depth(field: &Field, [x, y]: [f64; 2], direction: [f64; 3]) -> Option<f64> {
    let at = |t: f64| {
        [
            x + t * direction[0],
            y * -direction[2] + t * direction[1],
            y * direction[1] + t * direction[2],
        ]
    };
    (-600..600).map(|i| f64::from(i) * 2e-3).find(|t| reference::eval(field, at(*t)).value >= 0.5)
}

#[test]
fn rays_that_jump_to_outlines_find_what_small_steps_find() {
    let smoothing = Smoothing::new(3, 0.004).unwrap();
    let slab = |at: [f64; 3], size: f64, z: [f64; 2]| {
        Field::polygon(&star(at, size, at[2]), smoothing).unwrap().extrude(z, smoothing).unwrap()
    };
    let join = |operation, parts: &[Field]| Field::combine(operation, parts, 0.0).unwrap();
    let holed =
        [slab([-0.3, 0.0, 1.0], 0.6, [-0.2, 0.1]), slab([-0.3, 0.0, 2.0], 0.2, [-1.0, 1.0])];
    let shared = [slab([0.4, 0.3, 0.0], 0.5, [0.0, 0.4]), slab([0.5, 0.2, 0.5], 0.4, [0.1, 0.6])];
    let tipped = Transform::default().rotate([50.0, 0.0, 20.0]).translate([0.4, -0.4, 0.0]);
    let parts = [
        join(Operation::Difference, &holed),
        join(Operation::Intersection, &shared),
        slab([0.0; 3], 0.3, [-0.05, 0.05]).transformed(&tipped).unwrap(),
    ];
    let field = join(Operation::Union, &parts);
    let camera = Camera::default().orthographic(true).azimuth(0.0).elevation(30.0);
    let view = View::default().size(240, 240).camera(camera.target([0.0; 3]).span(2.0));
    let direction = [0.0, 30f64.to_radians().cos(), -0.5];
    let maps = engines().map(|(engine, _)| engine.depth(&field, &view).unwrap().depths);
    let mut hits = 0;
    for pixel in (0..240 * 240).step_by(151) {
        let place = [pixel % 240, 239 - pixel / 240].map(|at| (at as f64 + 0.5) / 120.0 - 1.0);
        let expected = stepped_depth(&field, place, direction);
        hits += usize::from(expected.is_some());
        for found in maps.each_ref().map(|depths| f64::from(depths[pixel])) {
            let is_right = expected.map_or(found.is_infinite(), |t| (t - found).abs() < 3e-3);
            assert!(is_right, "pixel {pixel}: {found} for {expected:?}");
        }
    }
    assert!(hits > 50);
}

#[test]
fn thousands_of_nested_parts_of_mixed_kinds_run_on_the_gpu() {
    let smoothing = Smoothing::new(3, 0.05).unwrap();
    let flat = Field::polygon(&star([0.0; 3], 0.4, 0.0), smoothing).unwrap();
    let ring = Field::polygon(&star([0.25, 0.0, 0.0], 0.15, 0.0), smoothing).unwrap();
    let path = Path::through(vec![[-0.3, 0.0, 0.0], [0.3, 0.0, 0.0]]);
    let kinds = [
        flat.extrude([-0.2, 0.2], smoothing).unwrap(),
        ring.revolve([0.0, 0.0, 1.0]).unwrap(),
        ring.sweep(&path, smoothing).unwrap(),
    ];
    let place = |i: usize| [i % 16, i / 16 % 16, i / 256].map(|at| at as f64);
    let part =
        |i: usize| kinds[i % 3].transformed(&Transform::default().translate(place(i))).unwrap();
    let mut level: Vec<Field> = (0..4096).map(part).collect();
    for operation in [Operation::Union, Operation::Sum].into_iter().cycle().take(12) {
        level = level.chunks(2).map(|pair| Field::combine(operation, pair, 0.0).unwrap()).collect();
    }
    let mut random = Random(3);
    let near = |i: usize| {
        let offset = random.point(0.35);
        [0, 1, 2].map(|axis| place(i * 67)[axis] + offset[axis])
    };
    let points: Vec<[f64; 3]> = (0..60).map(near).collect();
    assert!(points.iter().any(|point| reference::eval(&level[0], *point).value > 0.1));
    assert_matches_reference(&Engine::new(Backend::Gpu).unwrap(), &level[0], &points, 3e-5);
}

/// Named values that share one another, as a long formula's do. It has every operation of the tape.
fn random_formula(random: &mut Random, count: usize) -> String {
    let mut text = String::new();
    for i in 0..count {
        let ([x, y, z], size) = (random.point(1.0), random.between(0.1, 0.4));
        let [a, b] = [i.saturating_sub(1), random.between(0.0, i as f64) as usize];
        let value = match if i < 2 { 0 } else { random.pick(&[0, 0, 1, 1, 2, 3, 4, 5, 6]) } {
            0 => format!("{size} - hypot(x - {x}, y - {y}, z - {z})"),
            1 => {
                format!("max(v{a}, v{b}, min({size} - abs(x - {x}), {size} - abs(y * {z} - {y})))")
            }
            2 => format!("min(v{a}, {size} - v{b})"),
            3 => format!("max(v{a}, sin(v{b} * 3) / 4 - 0.2)"),
            4 => format!("max(v{b} * v{b} / (2 + cos(x)) - 1, -v{a} / 2 - 0.5, v{a})"),
            5 => format!("(v{a} + v{b}) * 0.4 + exp(-y * y) / 9"),
            _ => format!("max(v{a}, sqrt(v{b} * v{b} + 1) - 2 + atan2(v{a}, 2) * {z})"),
        };
        text += &format!("v{i} = {value};\n");
    }
    let all: Vec<String> = (0..count).rev().step_by(3).map(|i| format!("v{i}")).collect();
    format!("{text}max({})", all.join(", "))
}

#[test]
fn long_formulas_have_the_references_values() {
    let [cpu, gpu] = engines();
    for seed in 0..12 {
        let mut random = Random(seed);
        let formula = Formula::new(&random_formula(&mut random, [400, 12, 60][seed as usize % 3]));
        let field = Field::formula(&formula.unwrap(), None).unwrap();
        let points: Vec<[f64; 3]> = (0..300).map(|_| random.point(1.2)).collect();
        for (engine, most) in [Some(&cpu), (seed < 2).then_some(&gpu)].into_iter().flatten() {
            assert_matches_reference(engine, &field, &points, *most);
        }
    }
}

#[test]
fn a_hundred_thousand_operations_that_cannot_be_pruned_run_on_both_back_ends() {
    let terms: Vec<String> = (0..25_000).map(|k| format!("abs(x - {k}e-4)")).collect();
    let field = Field::formula(&Formula::new(&terms.join(" + ")).unwrap(), None).unwrap();
    let expected: f64 = (0..25_000).map(|k| (1.0 - f64::from(k) * 1e-4).abs()).sum::<f64>() + 0.5;
    for (engine, most) in engines() {
        let found = engine.eval(&field, &[[1.0, 0.0, 0.0]]).unwrap()[0];
        assert!((found.value / expected - 1.0).abs() <= most, "{} for {expected}", found.value);
        assert!((found.gradient[0] + 4999.0).abs() <= 1.0);
    }
}

#[test]
fn a_long_formula_of_distances_is_drawn_at_its_true_depth() {
    let ball = |i: i32| {
        format!(
            "0.08 - hypot(x - {}, y - {}, z)",
            f64::from(i % 10) * 0.2 - 0.9,
            f64::from(i / 10) * 0.2 - 0.9
        )
    };
    let text = format!("max({})", (0..100).map(ball).collect::<Vec<_>>().join(", "));
    let bounds = Bounds::new(&[-1.0, -1.0, -1.0, 1.0, 1.0, 1.0]).unwrap();
    let field = Field::formula(&Formula::new(&text).unwrap(), Some(bounds)).unwrap();
    for (engine, _) in engines() {
        for (pixel, depth) in
            engine.depth(&field, &from_above(90, 2.0)).unwrap().depths.iter().enumerate()
        {
            let [x, y] = [pixel % 9, pixel / 90 % 9].map(|at| (at as f64 - 4.0) / 45.0);
            let height = (0.08f64.powi(2) - x * x - y * y).sqrt();
            let is_right = if height.is_nan() {
                depth.is_infinite()
            } else {
                (f64::from(*depth) + height).abs() < 2e-3
            };
            assert!(is_right, "{engine:?}, pixel {pixel}: {depth} for {height}");
        }
    }
}

fn tape(text: &str) -> polyfield::Result<Formula> {
    match import::from_bytes(text.as_bytes(), "VM", &Default::default())?.content {
        Content::Formula(formula) => Ok(formula),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_tapes_operations_have_their_usual_meanings() {
    let [x, y] = [-2.5f64, 0.75];
    for (line, expected) in [
        ("neg x", 2.5),
        ("square x", 6.25),
        ("sqrt y", y.sqrt()),
        ("abs x", 2.5),
        ("recip y", 1.0 / y),
        ("floor x", -3.0),
        ("ceil x", -2.0),
        ("round x", -3.0),
        ("exp x", x.exp()),
        ("ln y", y.ln()),
        ("sin x", x.sin()),
        ("cos x", x.cos()),
        ("tan x", x.tan()),
        ("asin y", y.asin()),
        ("acos y", y.acos()),
        ("atan x", x.atan()),
        ("atan2 y x", y.atan2(x)),
        ("add x y", -1.75),
        ("sub x y", -3.25),
        ("mul x y", -1.875),
        ("div x y", x / y),
        ("min x y", x),
        ("max x y", y),
        ("mod x y", 0.5),
        ("mod y x", y),
        ("compare x y", -1.0),
        ("not x", 0.0),
        ("not z", 1.0),
        ("and x y", y),
        ("and z y", 0.0),
        ("or x y", x),
        ("or z y", y),
        ("const -1e-2", -0.01),
    ] {
        let text =
            format!("\u{feff}# A comment\r\nx var-x\r\n\r\ny\tVAR-Y\rz var-z\nf {line} # more");
        let found = -tape(&text).unwrap().value([x, y, 0.0]);
        assert!((found - expected).abs() < 1e-12, "{line}: {found}");
    }
}

#[test]
fn a_bad_tape_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("x var-x\nf sqr x", Some(2), "did you mean `sqrt`?"),
        ("x var-x\n\nf add x y", Some(3), "no earlier line is named `y`"),
        ("x var-x\nf min x", Some(2), "`min` takes 2 arguments"),
        ("f const 1,5", Some(1), "`1,5` is not a number"),
        ("f const NaN", Some(1), "not a finite number"),
        ("lonely", Some(1), "expected a name and an operation"),
        ("# nothing", None, "no operations"),
    ] {
        let error = tape(text).unwrap_err();
        assert!(error.line() == line && error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_tape_opens_as_a_shape_within_the_unit_square() {
    let text =
        b"x var-x\ny var-y\na square x\nb square y\nc add a b\nd sqrt c\nr const 0.5\nf sub d r";
    let scene = polyfield::scene::Scene::from_bytes(text, "disc.vm").unwrap();
    let built = scene.build(&Default::default()).unwrap();
    assert_eq!(built.field().unwrap().bounds().unwrap().to_vec(), [-1.0, -1.0, 1.0, 1.0]);
    assert!((reference::eval(built.field().unwrap(), [0.6, 0.8, 0.0]).value).abs() < 1e-15);
}
