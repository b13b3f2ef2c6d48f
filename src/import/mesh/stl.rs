//! STL, binary or text. Normals are ignored: the order of a facet's corners says which side is out.

use super::faces::Faces;
use super::words::{Words, number};
use crate::import::content::Imported;
use crate::import::options::Options;
use crate::import::reading::Reading;
use crate::util::phrases::{counted, quoted};
use crate::{Error, NoticeKind, Result, files, limits};

/// The bytes of a binary file's header, with the count that ends it, and of each facet.
const HEADER: usize = 84;
const FACET: usize = 50;

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let (mut reading, mut faces) = (Reading::new(options), Faces::default());
    if is_text(bytes) {
        let decoded = files::decode(bytes);
        let text = files::with_plain_line_ends(&decoded);
        let mut words = Words::new(&text);
        read_text(&mut words, &mut reading, &mut faces).map_err(|e| e.at_line(words.line))?;
    } else {
        read_binary(bytes, &mut reading, &mut faces)?;
    }
    faces.finish(reading)
}

/// Many binary headers start with `solid` too, so this goes by the length, and then by the control
/// characters that a count and a facet are sure to hold.
fn is_text(bytes: &[u8]) -> bool {
    let start = files::decode(&bytes[..bytes.len().min(HEADER + 2 * FACET)]);
    let is_binary = |letter: char| letter.is_ascii_control() && !letter.is_whitespace();
    stated_count(bytes).is_none_or(|count| length_for(count) != bytes.len() as u64)
        && !start.trim_end_matches('\u{1a}').contains(is_binary)
}

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

fn length_for(count: usize) -> u64 {
    HEADER as u64 + count as u64 * FACET as u64
}

fn read_binary(bytes: &[u8], reading: &mut Reading, faces: &mut Faces) -> Result<()> {
    let end = bytes.len();
    let cut_short = |why: &str| Error::input(format!("the file is cut short at byte {end}: {why}"));
    let stated = stated_count(bytes).ok_or_else(|| cut_short("its header takes 84 bytes"))?;
    let (facets, spare) = bytes[HEADER..].as_chunks::<FACET>();
    if stated > facets.len() {
        let (count, length) = (counted(stated, "triangle"), length_for(stated));
        return Err(cut_short(&format!("its header claims {count}, which take {length} bytes")));
    }
    // A writer that streams its facets may never go back to fill in their count.
    let count = if stated == 0 && spare.is_empty() { facets.len() } else { stated };
    if count != stated {
        let message = format!("the header counts no triangles; read the {count} that follow it");
        reading.notice(NoticeKind::Guessed, message);
    } else if count < facets.len() {
        let extra = end - HEADER - count * FACET;
        let message = format!("skipped {extra} bytes after the triangles that the header counts");
        reading.notice(NoticeKind::Skipped, message);
    }
    limits::SOLID_TRIANGLES.check(count)?;
    faces.points.reserve_exact(3 * count);
    for (index, facet) in facets[..count].iter().enumerate() {
        let (numbers, _) = facet.as_chunks::<4>();
        let mut corner = |first: usize| {
            let point = [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[first + axis]).into());
            let byte = HEADER + index * FACET + 4 * first;
            faces.add_point(point).map_err(|error| error.about(format!("byte {byte}")))
        };
        let corners = [corner(3)?, corner(6)?, corner(9)?];
        faces.add_face(&corners)?;
    }
    Ok(())
}

fn read_text(words: &mut Words, reading: &mut Reading, faces: &mut Faces) -> Result<()> {
    let mut is_wanted = None;
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match is_wanted {
            _ if is("solid") => {
                let name = words.rest_of_line();
                reading.offer(name);
                is_wanted = Some(reading.wants(|wanted| wanted == name));
            }
            Some(is_wanted) if is("facet") => {
                let corners = read_facet(words, faces)?;
                if is_wanted {
                    faces.add_face(&corners)?;
                }
            }
            Some(_) if is("endsolid") || is("end") => {
                words.rest_of_line();
                is_wanted = None;
            }
            Some(_) if is("color") => drop(words.rest_of_line()),
            Some(_) => return Err(unexpected("`facet` or `endsolid`", word)),
            None => return Err(unexpected("`solid`", word)),
        }
    }
    match is_wanted {
        Some(_) => Err(Error::input("the file ends before `endsolid`: it is cut short")),
        None => Ok(()),
    }
}

/// The corners of a facet whose first word has been read.
fn read_facet(words: &mut Words, faces: &mut Faces) -> Result<Vec<u32>> {
    let mut corners = Vec::with_capacity(3);
    loop {
        let word = words.need()?;
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("vertex") {
            let mut next = || number(words.need()?);
            corners.push(faces.add_point([next()?, next()?, next()?])?);
        } else if is("normal") {
            // That of a facet with no area may be spelt in any way, such as `-1.#IND`.
            (0..3).try_for_each(|_| words.need().map(drop))?;
        } else if is("endfacet") && corners.len() >= 3 {
            return Ok(corners);
        } else if !(is("outer") || is("loop") || is("endloop")) {
            return Err(unexpected(
                if corners.len() < 3 { "`vertex`" } else { "`endfacet`" },
                word,
            ));
        }
    }
}

fn unexpected(expected: &str, word: &str) -> Error {
    Error::input(format!("expected {expected}, not {}", quoted(word)))
}
