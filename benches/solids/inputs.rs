//! The benchmark's files.

use std::f64::consts::TAU;

pub const PART_SIZE: f64 = 100.0;

type Maker = fn() -> Vec<u8>;

pub const ALL: [(&str, Maker); 5] = [
    ("pulley-100k.stl", || pulley(100_000)),
    ("pulley-1m.stl", || pulley(1_000_000)),
    ("wheel-100k.stl", || wheel(100_000)),
    ("wheel-1m.stl", || wheel(1_000_000)),
    ("organ.npy", organ),
];

/// A turned part as CAD programs write it: each face is a ring of long slivers.
fn pulley(triangles: usize) -> Vec<u8> {
    const PROFILE: [[f64; 2]; 14] = [
        [10.0, 0.0],
        [50.0, 0.0],
        [50.0, 3.0],
        [40.0, 7.0],
        [40.0, 11.0],
        [50.0, 15.0],
        [50.0, 18.0],
        [35.0, 18.0],
        [33.0, 8.0],
        [20.0, 8.0],
        [18.0, 34.0],
        [13.0, 34.0],
        [13.0, 28.0],
        [10.0, 28.0],
    ];
    torus([triangles / 2 / PROFILE.len(), PROFILE.len()], |_, along| PROFILE[along])
}

/// A fluted handwheel as a 3D scanner gives it: small even triangles, and no flat face.
fn wheel(triangles: usize) -> Vec<u8> {
    let side = (triangles as f64 / 5.0).sqrt() as usize;
    torus([triangles / 2 / side, side], |angle, along| {
        let (sin, cos) = (TAU * along as f64 / side as f64).sin_cos();
        let thickness = 13.0 + 2.0 * (12.0 * angle).cos() * cos.max(0.0);
        [35.0 + thickness * cos, thickness * sin]
    })
}

/// A binary STL file of a ring of quads. `profile` gives the distance from the axis and the height.
fn torus([around, along]: [usize; 2], profile: impl Fn(f64, usize) -> [f64; 2]) -> Vec<u8> {
    let point = |[i, j]: [usize; 2]| {
        let angle = TAU * (i % around) as f64 / around as f64;
        let [reach, z] = profile(angle, j % along);
        [reach * angle.cos(), reach * angle.sin(), z].map(|at| (at as f32).to_le_bytes())
    };
    let mut bytes = vec![0; 80];
    bytes.extend((2 * (around * along) as u32).to_le_bytes());
    for (i, j) in (0..around).flat_map(|i| (0..along).map(move |j| (i, j))) {
        for corners in [[[i, j], [i + 1, j], [i + 1, j + 1]], [[i, j], [i + 1, j + 1], [i, j + 1]]]
        {
            bytes.extend([0; 12]);
            bytes.extend(corners.map(point).as_flattened().as_flattened());
            bytes.extend([0; 2]);
        }
    }
    bytes
}

/// A 512 × 512 × 300 mask of a lumpy ellipsoid that is 340 × 240 × 220 voxels, as a liver might be.
fn organ() -> Vec<u8> {
    let header = "{'descr': '|u1', 'fortran_order': False, 'shape': (300, 512, 512), }";
    let mut bytes =
        [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:117}\n").as_bytes()].concat();
    bytes.extend((0..512 * 512 * 300).map(|index| {
        let [x, y, z] = [index % 512, index / 512 % 512, index / (512 * 512)].map(f64::from);
        let [x, y, z] = [(x - 256.0) / 170.0, (y - 256.0) / 120.0, (z - 150.0) / 110.0];
        let lumps = 0.15 * (5.0 * x).sin() * (4.0 * y + 1.0).sin() * (3.0 * z + 2.0).sin();
        u8::from(x * x + y * y + z * z + lumps < 1.0)
    }));
    bytes
}
