//! Counting what a GeoJSON text holds from its brackets and keys, without parsing a number.

use crate::{Result, limits};

/// An object that has yet to close. Its `type` may come after its `coordinates`.
#[derive(Default)]
struct Object {
    is_polygon: bool,
    positions: usize,
}

/// The positions of all polygons. It fails if the text is nested too deeply.
pub(super) fn polygon_positions(text: &str) -> Result<usize> {
    let mut objects: Vec<Object> = Vec::new();
    let (mut depth, mut total) = (0usize, 0);
    let (mut before, mut string) = (&b""[..], &b""[..]);
    for (offset, token) in tokens(text.as_bytes()) {
        if matches!(token, b"[" | b"{") {
            depth += 1;
            limits::JSON_DEPTH.check(depth).map_err(|error| error.at_offset(text, offset))?;
        }
        depth = depth.saturating_sub(usize::from(matches!(token, b"]" | b"}")));
        match (token, objects.last_mut()) {
            (b"{", _) => objects.push(Object::default()),
            (b"}", Some(object)) => {
                total += if object.is_polygon { object.positions } else { 0 };
                objects.pop();
            }
            (b"]", Some(object)) if before == b"[" && string == br#""coordinates""# => {
                object.positions += 1;
            }
            ([b'"', ..], Some(object)) => {
                if before == br#""type""# {
                    object.is_polygon = matches!(token, br#""Polygon""# | br#""MultiPolygon""#);
                }
                string = token;
            }
            _ => {}
        }
        before = token;
    }
    Ok(total)
}

/// Each bracket, and each string with its quotes, with the offset at which it starts.
fn tokens(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let is_start = |byte: &u8| matches!(byte, b'"' | b'[' | b']' | b'{' | b'}');
        let start = end + bytes.get(end..)?.iter().position(is_start)?;
        end = start + 1;
        if bytes[start] == b'"' {
            while *bytes.get(end)? != b'"' {
                end += 1 + usize::from(bytes[end] == b'\\');
            }
            end += 1;
        }
        Some((start, &bytes[start..end]))
    })
}
