//! The one thing that is needed of a picture's Exif data: which way up it is.

const ORIENTATION_TAG: u16 = 0x0112;
const ENTRY_BYTES: usize = 12;

/// The orientation, from 1 to 8, in the first directory of data that starts with a TIFF header.
pub(super) fn orientation(exif: &[u8]) -> Option<u16> {
    let is_big_endian = exif.starts_with(b"MM");
    let short = |at: usize| {
        let bytes = *exif.get(at..)?.first_chunk()?;
        Some(if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    };
    let [high, low] = if is_big_endian { [4, 6] } else { [6, 4] }.map(short);
    let directory = usize::from(high?) << 16 | usize::from(low?);
    let count = usize::from(short(directory)?);
    let mut entries = (0..count).map(|index| directory + 2 + index * ENTRY_BYTES);
    // An entry has a tag, a type, a count and then its value.
    short(entries.find(|entry| short(*entry) == Some(ORIENTATION_TAG))? + 8)
}
