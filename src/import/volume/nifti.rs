//! NIfTI-1 and NIfTI-2 files, plain or packed by gzip.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;
use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::array::Array;
use super::samples::Number::{Float, Signed, Unsigned};
use super::samples::{Encoding, Number, Samples};
use crate::import::reading::Reading;
use crate::import::{Imported, Options};
use crate::{Error, NoticeKind, Result};

/// A field of the header: its offset, its kind, and the bytes of each of its numbers.
type Field = (usize, Number, usize);

/// Where one version keeps its fields, under the standard's names.
struct Layout {
    size: usize,
    magic: usize,
    dim: Field,
    datatype: Field,
    pixdim: Field,
    vox_offset: Field,
    /// `scl_slope` and `scl_inter`.
    scl: Field,
    xyzt_units: Field,
    /// `qform_code` and `sform_code`.
    codes: Field,
    /// `quatern_b`, `c` and `d`, and then `qoffset_x`, `y` and `z`.
    quatern: Field,
    /// `srow_x`, `y` and `z`.
    srow: Field,
}

const VERSIONS: [Layout; 2] = [
    Layout {
        size: 348,
        magic: 344,
        dim: (40, Signed, 2),
        datatype: (70, Signed, 2),
        pixdim: (76, Float, 4),
        vox_offset: (108, Float, 4),
        scl: (112, Float, 4),
        xyzt_units: (123, Unsigned, 1),
        codes: (252, Signed, 2),
        quatern: (256, Float, 4),
        srow: (280, Float, 4),
    },
    Layout {
        size: 540,
        magic: 4,
        dim: (16, Signed, 8),
        datatype: (12, Signed, 2),
        pixdim: (104, Float, 8),
        vox_offset: (168, Signed, 8),
        scl: (176, Float, 8),
        xyzt_units: (500, Signed, 4),
        codes: (344, Signed, 4),
        quatern: (352, Float, 8),
        srow: (400, Float, 8),
    },
];

struct Header {
    bytes: Vec<u8>,
    layout: &'static Layout,
    is_big_endian: bool,
}

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let is_gzip = bytes.starts_with(&[0x1f, 0x8b]);
    let header =
        if is_gzip { Header::read(MultiGzDecoder::new(bytes)) } else { Header::read(bytes) }?;
    let layout = header.layout;
    let [axes, sizes @ ..] = header.numbers::<8>(layout.dim);
    if !(2.0..=7.0).contains(&axes) {
        return Err(Error::input(format!("the array must have 2 to 7 axes, not {axes}")));
    }
    let sizes = &sizes.map(|size| size as usize)[..axes as usize];
    // The data cannot start before the header and the four bytes that announce extensions.
    let [offset] = header.numbers(layout.vox_offset);
    let samples = Samples {
        data: bytes.into(),
        is_gzip,
        skip: (offset as u64).max(layout.size as u64 + 4),
        encoding: header.encoding()?,
        size: [0, 1, 2].map(|axis| sizes.get(axis).copied().unwrap_or(1)),
        frames: sizes.iter().skip(3).fold(1, |all, size| size.saturating_mul(all)),
        frame_axis: 3,
    };
    let mut reading = Reading::new(options);
    let (to_file, space) = header.placement(&mut reading);
    let (millimetres, unit) = match header.numbers::<1>(layout.xyzt_units)[0] as u8 & 7 {
        1 => (1e3, "in mm, converted from metres"),
        2 => (1.0, "in mm"),
        3 => (1e-3, "in mm, converted from microns"),
        _ => (1.0, "with no unit stated"),
    };
    reading.file_unit = millimetres;
    let to_world = DAffine3::from_scale(DVec3::splat(millimetres)) * to_file;
    Array { samples, is_flat: axes == 2.0, to_world, space: format!("{space}, {unit}") }
        .read(reading)
}

impl Header {
    fn read(stream: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        (stream.take(VERSIONS[1].size as u64).read_to_end(&mut bytes))
            .map_err(|error| Error::input(format!("cannot unpack the file: {error}")))?;
        // A header starts with its own size, which shows the version and the byte order.
        let recognise = |layout: &'static Layout| {
            let orders = [u32::to_le_bytes, u32::to_be_bytes];
            let order =
                orders.iter().position(|order| bytes.starts_with(&order(layout.size as u32)));
            Some((layout, order? == 1))
        };
        let (layout, is_big_endian) = (VERSIONS.iter().find_map(recognise))
            .ok_or_else(|| Error::input("this is not a NIfTI file: it has no such header"))?;
        if bytes.len() < layout.size {
            return Err(Error::input("the file is cut short in its header"));
        }
        if !bytes[layout.magic..].starts_with(b"n+") {
            return Err(Error::input(
                "this header's data is in a separate .img file; save the two as one .nii file",
            ));
        }
        Ok(Self { bytes, layout, is_big_endian })
    }

    fn numbers<const N: usize>(&self, (offset, number, bytes): Field) -> [f64; N] {
        let encoding = Encoding::new(number, bytes, self.is_big_endian);
        std::array::from_fn(|index| encoding.first(&self.bytes[offset + index * bytes..]))
    }

    fn encoding(&self) -> Result<Encoding> {
        let (number, bytes) = match self.numbers::<1>(self.layout.datatype)[0] as i32 {
            2 => (Unsigned, 1),
            4 => (Signed, 2),
            8 => (Signed, 4),
            16 => (Float, 4),
            64 => (Float, 8),
            256 => (Signed, 1),
            512 => (Unsigned, 2),
            768 => (Unsigned, 4),
            1024 => (Signed, 8),
            1280 => (Unsigned, 8),
            other => {
                return Err(Error::input(format!(
                    "the datatype is {other}, and only integers and floats of 8 to 64 bits are \
                     read, not colours or complex numbers"
                )));
            }
        };
        let mut encoding = Encoding::new(number, bytes, self.is_big_endian);
        // A slope of 0 means no scaling, and some programs write NaN for the same.
        let [slope, intercept] = self.numbers(self.layout.scl);
        if slope.is_normal() {
            encoding.scaling = [slope, if intercept.is_finite() { intercept } else { 0.0 }];
        }
        Ok(encoding)
    }

    /// The sform, or else the qform, or else the voxels' size alone, with the name of its coordinates.
    fn placement(&self, reading: &mut Reading) -> (DAffine3, &'static str) {
        let [has_qform, has_sform] = self.numbers(self.layout.codes).map(|code| code > 0.0);
        let [qfac, sizes @ ..] = self.numbers::<4>(self.layout.pixdim);
        if sizes[..2].contains(&0.0) && !has_sform {
            reading.notice(NoticeKind::Guessed, "the header gives a voxel no size, so it is 1");
        }
        let spacing = DVec3::from(sizes.map(|size| if size == 0.0 { 1.0 } else { size.abs() }));
        let handedness = if qfac < 0.0 { -1.0 } else { 1.0 };
        if has_sform {
            let rows = self.numbers::<12>(self.layout.srow);
            let columns = std::array::from_fn(|index| rows[index % 3 * 4 + index / 3]);
            let sform = DAffine3::from_cols_array(&columns);
            if has_qform && sform.matrix3.determinant() * handedness < 0.0 {
                let message =
                    "the sform and the qform disagree on left and right; the sform is used";
                reading.notice(NoticeKind::Guessed, message);
            }
            (sform, "RAS, by the sform")
        } else if has_qform {
            let [b, c, d, x, y, z] = self.numbers(self.layout.quatern);
            // Within the rounding of `f32` it is half a turn, where the root would magnify the error.
            let rest = 1.0 - (b * b + c * c + d * d);
            let a = if rest < 1e-7 { 0.0 } else { rest.sqrt() };
            let turn = DMat3::from_quat(DQuat::from_xyzw(b, c, d, a).normalize());
            let axes = turn * DMat3::from_diagonal(spacing.with_z(spacing.z * handedness));
            (DAffine3::from_mat3_translation(axes, DVec3::new(x, y, z)), "RAS, by the qform")
        } else {
            let space = "the indices times the voxel's size, as the file has no orientation";
            (DAffine3::from_scale(spacing), space)
        }
    }
}
