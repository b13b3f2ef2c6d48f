//! Wavefront OBJ: the faces of its objects and groups. Textures, normals and materials are ignored.

use super::faces::Faces;
use super::words::{is_space, number};
use crate::import::content::Imported;
use crate::import::options::Options;
use crate::import::reading::Reading;
use crate::util::phrases::quoted;
use crate::{Error, Result, files};

/// The statements that say nothing of a shape, or that only support one that is counted as skipped.
const IGNORED: &str = "vt vn vp s mg usemtl mtllib usemap maplib bevel c_interp d_interp lod \
    shadow_obj trace_obj ctech stech cstype deg bmat step curv2 parm trim hole scrv sp end con";

struct Parser<'a> {
    reading: Reading<'a>,
    faces: Faces,
    /// The names that the next face goes by, and whether one is selected, once a face has asked.
    object: String,
    groups: String,
    is_wanted: Option<bool>,
    /// The highest vertex that a face names, from 1, with its line. It may be defined further on.
    highest: (u32, usize),
}

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let decoded = files::decode(bytes);
    let text = files::with_plain_line_ends(&decoded);
    let mut parser = Parser {
        reading: Reading::new(options),
        faces: Faces::default(),
        object: String::new(),
        groups: String::new(),
        is_wanted: None,
        highest: (0, 0),
    };
    let mut statement = String::new();
    // The empty line ends a statement that the last line would continue.
    for (content, line) in text.trim_end_matches(['\u{1a}', '\0']).lines().chain([""]).zip(1..) {
        let content = content.trim_matches(is_space);
        match content.strip_suffix('\\').filter(|_| !content.starts_with('#')) {
            Some(start) => statement.extend([start, " "]),
            None => {
                statement.push_str(content);
                parser.statement(&statement, line).map_err(|error| error.at_line(line))?;
                statement.clear();
            }
        }
    }
    let ((vertex, line), count) = (parser.highest, parser.faces.points.len());
    if vertex as usize > count {
        let message = format!("a face names vertex {vertex}, and the file has {count}");
        return Err(Error::input(message).at_line(line));
    }
    parser.faces.finish(parser.reading)
}

impl Parser<'_> {
    fn statement(&mut self, text: &str, line: usize) -> Result<()> {
        let (keyword, rest) = text.split_once(is_space).unwrap_or((text, ""));
        let mut words = rest.split('#').next().unwrap_or_default().split_whitespace();
        let is = |known: &str| keyword.eq_ignore_ascii_case(known);
        if is("v") {
            let too_few = || Error::input("a vertex needs three coordinates");
            let mut next = || number(words.next().ok_or_else(too_few)?);
            self.faces.add_point([next()?, next()?, next()?])?;
        } else if is("f") || is("fo") {
            let corners = words.map(|word| self.corner(word, line)).collect::<Result<Vec<_>>>()?;
            if corners.len() < 3 {
                return Err(Error::input("a face needs three corners or more"));
            }
            if self.wants_face() {
                self.faces.add_face(&corners)?;
            }
        } else if is("o") {
            (self.object, self.groups, self.is_wanted) = (rest.trim().into(), String::new(), None);
        } else if is("g") {
            (self.groups, self.is_wanted) = (rest.trim().into(), None);
        } else if is("p") {
            self.reading.skip("point");
        } else if is("l") {
            self.reading.skip("line");
        } else if is("curv") {
            self.reading.skip("free-form curve");
        } else if is("surf") {
            self.reading.skip("free-form surface");
        } else if !(keyword.is_empty() || keyword.starts_with('#') || IGNORED.split(' ').any(is)) {
            self.reading.skip(&format!("{} statement", quoted(keyword)));
        }
        Ok(())
    }

    /// The index from 0 of a corner such as `7`, `7/2/5` or `-1//3`.
    fn corner(&mut self, word: &str, line: usize) -> Result<u32> {
        let count = self.faces.points.len() as i64;
        let vertex = match word.split('/').next().unwrap_or_default().parse::<i32>() {
            Ok(back @ ..0) => count + 1 + i64::from(back),
            Ok(vertex) => vertex.into(),
            Err(_) => 0,
        };
        if vertex < 1 {
            let word = quoted(word);
            let message = format!("{word} is no vertex: they count from 1, or back from -1");
            return Err(Error::input(message));
        }
        if vertex as u32 > self.highest.0 {
            self.highest = (vertex as u32, line);
        }
        Ok(vertex as u32 - 1)
    }

    /// `g a b` puts faces in two groups, but many writers mean one name with a space. Both count.
    fn wants_face(&mut self) -> bool {
        let Self { reading, object, groups, is_wanted, .. } = self;
        *is_wanted.get_or_insert_with(|| {
            let names = || [object.as_str(), groups].into_iter().chain(groups.split_whitespace());
            names().for_each(|name| reading.offer(name));
            reading.wants(|wanted| names().any(|name| name == wanted))
        })
    }
}
