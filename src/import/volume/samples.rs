//! The numbers of an array as its file stores them, read a few rows at a time.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use rayon::prelude::*;

use crate::{Error, Result, limits};

/// The bytes that are unpacked at once, and that one thread takes of them. Larger pieces take more
/// memory, and smaller ones more time to hand out.
const SLAB_BYTES: usize = 8 << 20;
const TASK_BYTES: usize = 256 << 10;
/// Deflate cannot pack data by more than this factor.
const MOST_PACKING: u64 = 1032;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::import) enum Number {
    Unsigned,
    Signed,
    Float,
}

/// How one value is stored.
#[derive(Clone, Copy)]
pub(in crate::import) struct Encoding {
    number: Number,
    pub bytes: usize,
    is_big_endian: bool,
    /// The value is the stored number times the first of these, plus the second.
    pub scaling: [f64; 2],
}

impl Encoding {
    /// `bytes` is 1, 2, 4 or 8, and at least 2 for a float.
    pub fn new(number: Number, bytes: usize, is_big_endian: bool) -> Self {
        Self { number, bytes, is_big_endian, scaling: [1.0, 0.0] }
    }

    /// The value of the `N` bytes that it takes.
    #[inline(always)]
    fn decode<const N: usize>(&self, stored: [u8; N]) -> f64 {
        let mut word = [0; 8];
        word[..N].copy_from_slice(&stored);
        let spare = 64 - 8 * N;
        let bits = match self.is_big_endian {
            true => u64::from_be_bytes(word) >> spare,
            false => u64::from_le_bytes(word),
        };
        let number = match (self.number, N) {
            (Number::Unsigned, _) => bits as f64,
            (Number::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Number::Float, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (Number::Float, 4) => f32::from_bits(bits as u32).into(),
            (Number::Float, _) => f64::from_bits(bits),
        };
        number * self.scaling[0] + self.scaling[1]
    }

    /// The value at the start of `bytes`.
    pub fn first(&self, bytes: &[u8]) -> f64 {
        let mut first = f64::NAN;
        self.stretches(&bytes[..self.bytes], |_, _, value| first = value);
        first
    }

    /// Calls `visit` with the start, the end and the value of each stretch of equal values in a row.
    pub fn stretches(&self, row: &[u8], visit: impl FnMut(u32, u32, f64)) {
        match self.bytes {
            1 => self.stretches_of::<1>(row, visit),
            2 => self.stretches_of::<2>(row, visit),
            4 => self.stretches_of::<4>(row, visit),
            _ => self.stretches_of::<8>(row, visit),
        }
    }

    fn stretches_of<const N: usize>(&self, row: &[u8], mut visit: impl FnMut(u32, u32, f64)) {
        const BLOCK: usize = 32;
        let (values, _) = row.as_chunks::<N>();
        let block = |index: usize| row[index * N..].first_chunk::<BLOCK>();
        let mut start = 0;
        while let Some(value) = values.get(start) {
            let mut end = start + 1;
            if values.get(end) == Some(value) {
                // A block that equals itself moved by one value has only one value.
                while block(end).is_some() && block(end) == block(end - 1) {
                    end += BLOCK / N;
                }
                end += values[end..].iter().take_while(|next| *next == value).count();
            }
            visit(start as u32, end as u32, self.decode(*value));
            start = end;
        }
    }
}

/// An array of values with x running fastest, and perhaps several frames, of which the first is read.
pub(in crate::import) struct Samples<'a> {
    pub data: Cow<'a, [u8]>,
    pub is_gzip: bool,
    /// The bytes before the first value, once the data is unpacked.
    pub skip: u64,
    pub encoding: Encoding,
    pub size: [usize; 3],
    pub frames: usize,
    /// How many of the axes x, y and z run faster than the frames do.
    pub frame_axis: usize,
}

impl<'a> Samples<'a> {
    /// One frame that is not packed.
    pub fn plain(data: impl Into<Cow<'a, [u8]>>, encoding: Encoding, size: [usize; 3]) -> Self {
        let data = data.into();
        Self { data, is_gzip: false, skip: 0, encoding, size, frames: 1, frame_axis: 3 }
    }

    /// Refuses an array that is empty, past a limit, or larger than its data could be. The other
    /// methods rely on this.
    pub fn check(&self) -> Result<()> {
        let [x, y, z] = self.size;
        if self.size.contains(&0) || self.frames == 0 {
            return Err(Error::input("the array is empty: one of its sizes is 0"));
        }
        let factors = [x, y, z, self.frames, self.encoding.bytes];
        let needed = factors.iter().fold(1, |all: u64, one| all.saturating_mul(*one as u64));
        let held = self.data.len() as u64 * if self.is_gzip { MOST_PACKING } else { 1 };
        if needed.saturating_add(self.skip) > held {
            return Err(self.cut_short());
        }
        limits::GRID_SIDE.check(x.max(y).max(z))?;
        limits::VOXEL_ROWS.check(y as u64 * z as u64)?;
        limits::EXPANSION.check(if self.is_gzip { self.skip } else { 0 })?;
        let interleaved = if self.frame_axis < 3 { self.frames } else { 1 };
        limits::VOXELS.check(x as u64 * y as u64 * z as u64 * interleaved as u64)
    }

    fn cut_short(&self) -> Error {
        let [x, y, z] = self.size;
        let frames = if self.frames > 1 { format!(" × {}", self.frames) } else { String::new() };
        Error::input(format!(
            "the file is cut short: it holds less than the {x} × {y} × {z}{frames} values that its \
             header states"
        ))
    }

    /// Gives groups of rows to `map` on all threads, and its results to `gather` in order.
    pub fn map_rows<T: Send>(
        &self,
        map: impl Fn(std::slice::ChunksExact<u8>) -> T + Sync,
        mut gather: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let row = self.size[0] * self.encoding.bytes;
        self.for_each_slab(SLAB_BYTES.next_multiple_of(row), |slab| {
            let tasks = slab.par_chunks(TASK_BYTES.next_multiple_of(row));
            let results: Vec<T> = tasks.map(|rows| map(rows.chunks_exact(row))).collect();
            results.into_iter().try_for_each(&mut gather)
        })
    }

    fn for_each_slab(&self, most: usize, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let bytes_of =
            |axes: usize| self.size[..axes].iter().product::<usize>() * self.encoding.bytes;
        let total = bytes_of(3);
        if !self.is_gzip && (self.frames == 1 || self.frame_axis == 3) {
            return self.data[self.skip as usize..][..total].chunks(most).try_for_each(visit);
        }
        let failure = |error: io::Error| match error.kind() {
            io::ErrorKind::UnexpectedEof => self.cut_short(),
            _ => Error::input(format!("cannot unpack the file: {error}")),
        };
        let mut stream: Box<dyn BufRead> = match self.is_gzip {
            true => Box::new(BufReader::new(MultiGzDecoder::new(&self.data[..]))),
            false => Box::new(&self.data[..]),
        };
        // The first frame comes in pieces, with those of the other frames between them.
        let piece = bytes_of(if self.frames == 1 { 3 } else { self.frame_axis });
        let mut slab = vec![0; most.min(total)];
        let mut done = 0;
        while done < total {
            let slab = &mut slab[..most.min(total - done)];
            let mut rest = &mut slab[..];
            while !rest.is_empty() {
                if done % piece == 0 {
                    let gap =
                        if done == 0 { self.skip as usize } else { piece * (self.frames - 1) };
                    discard(&mut stream, gap).map_err(failure)?;
                }
                let (now, later) = rest.split_at_mut(rest.len().min(piece - done % piece));
                stream.read_exact(now).map_err(failure)?;
                (done, rest) = (done + now.len(), later);
            }
            visit(slab)?;
        }
        // Reading on to the end makes the decoder test the checksum. What follows it does not matter.
        match stream.read(&mut [0]) {
            Err(error) if error.to_string().contains("checksum") => Err(failure(error)),
            _ => Ok(()),
        }
    }
}

fn discard(stream: &mut impl BufRead, mut count: usize) -> io::Result<()> {
    while count > 0 {
        let step = stream.fill_buf()?.len().min(count);
        if step == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        stream.consume(step);
        count -= step;
    }
    Ok(())
}
