//! Volume files, written here from their standards.

use std::io::Write;

/// A 5 × 4 × 3 grid with x fastest. It is `inside` at x = 1 to 3 of the row y = 2, z = 1.
pub fn bar<T: Copy>(outside: T, inside: T) -> Vec<T> {
    (0..60).map(|index| if (31..34).contains(&index) { inside } else { outside }).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn npy_with(version: u8, descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    let length = &(header.len() as u32).to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    [b"\x93NUMPY", &[version, 0][..], length, header.as_bytes(), data].concat()
}

pub fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    npy_with(1, descr, "False", shape, data)
}

pub fn nrrd(fields: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("NRRD0005\n# a comment\nnote:=a: b\n{fields}\n\n").as_bytes(), data.as_ref()].concat()
}

/// A NIfTI file of the [`bar`] in `int16`, with 10 outside and 20 inside, and voxels of 2 × 3 × 4.
#[derive(Clone, Copy, Default)]
pub struct Nifti {
    pub is_second: bool,
    pub is_big_endian: bool,
    /// `qfac`, `quatern_b`, `c` and `d`, and `qoffset`.
    pub qform: Option<[f64; 7]>,
    pub sform: Option<[f64; 12]>,
    pub scl: [f64; 2],
    pub units: i64,
    /// How many frames of zeros follow the first.
    pub later_frames: usize,
}

impl Nifti {
    pub fn bytes(self) -> Vec<u8> {
        let pick = |first: usize, second: usize| if self.is_second { second } else { first };
        // An extension of 32 bytes lies between the header and the data.
        let start = pick(352, 544) + 32;
        let mut file = vec![0; start + 120 * (1 + self.later_frames)];
        file[pick(348, 540)] = 1;
        file[pick(344, 4)..][..3].copy_from_slice(if self.is_second { b"n+2" } else { b"n+1" });
        let mut put = |offset: usize, width: usize, values: &[i64]| {
            for (slot, value) in file[offset..].chunks_mut(width).zip(values) {
                slot.copy_from_slice(&value.to_le_bytes()[..width]);
                if self.is_big_endian {
                    slot.reverse();
                }
            }
        };
        let floats = |values: &[f64]| -> Vec<i64> {
            let bits = |value: &f64| match self.is_second {
                true => value.to_bits() as i64,
                false => (*value as f32).to_bits().into(),
            };
            values.iter().map(bits).collect()
        };
        let (qform, float) = (self.qform.unwrap_or_default(), pick(4, 8));
        put(0, 4, &[pick(348, 540) as i64]);
        put(pick(40, 16), pick(2, 8), &[4, 5, 4, 3, 1 + self.later_frames as i64]);
        put(pick(70, 12), 2, &[4, 16]);
        put(pick(76, 104), float, &floats(&[qform[0], 2.0, 3.0, 4.0]));
        let offset = if self.is_second { vec![start as i64] } else { floats(&[start as f64]) };
        put(pick(108, 168), float, &offset);
        put(pick(112, 176), float, &floats(&self.scl));
        put(pick(123, 500), pick(1, 4), &[self.units]);
        put(
            pick(252, 344),
            pick(2, 4),
            &[self.qform.is_some().into(), self.sform.is_some().into()],
        );
        put(pick(256, 352), float, &floats(&qform[1..]));
        put(pick(280, 400), float, &floats(&self.sform.unwrap_or_default()));
        put(start - 32, 4, &[32, 6]);
        put(start, 2, &bar(10, 20));
        file
    }
}
