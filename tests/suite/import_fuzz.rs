//! Damaged copies of the sample files.

use polyfield::import::{Content, Options};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::import::{read_with, sample};
use crate::import_meshes;

const TOKENS: &str = "0 -1 1e14 1e-14 1e38 1e999 NaN 99999999999 , ; . \" # ( ) [ ] < > \n \t é \0";

fn mutate(bytes: &mut Vec<u8>, random: &mut TestRng) {
    let mut below = |count: usize| random.next_u32() as usize % count.max(1);
    let at = below(bytes.len());
    let span = at..(at + 1 + below(24)).min(bytes.len());
    let tokens: Vec<&str> = TOKENS.split(' ').collect();
    match below(10) {
        // Bytes that are changed in place leave a binary header's other fields where they were.
        8 | 9 => bytes[span].iter_mut().take(2).for_each(|byte| *byte = [0, 0x7f, 0xff][below(3)]),
        0 => drop(bytes.drain(span)),
        1 => drop(bytes.splice(at..span.end.min(at + 1), [below(256) as u8])),
        2 => drop(bytes.splice(at..at, tokens[below(tokens.len())].bytes())),
        3 => {
            let (copy, to) = (bytes[span].to_vec(), below(bytes.len()));
            bytes.splice(to..to, copy);
        }
        // Another number leaves the file well formed, and so reaches the geometry.
        _ => {
            let start = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            let end =
                start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let number = [tokens[below(8)].to_owned(), below(100).to_string()];
            bytes.splice(start..end, number[below(2)].bytes());
        }
    }
}

#[test]
fn damaged_files_give_some_area_or_an_error_that_names_the_file() {
    let rounds = crate::common::fuzz_rounds(150);
    let paths = std::fs::read_dir(sample("")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<(String, Vec<u8>)> = (paths.filter(|path| path.is_file()))
        .map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read(path).unwrap()))
        .collect();
    files.extend(crate::import_stacks::phantoms().map(|bytes| ("phantom.dcm".into(), bytes)));
    files.extend(import_meshes::samples().map(|(name, bytes)| (name.into(), bytes)));
    files.push(("model.3mf".into(), import_meshes::mirrored_model().into()));
    let grids = crate::import_volumes::samples().into_iter().chain(crate::import_images::samples());
    files.extend(grids.map(|(name, bytes)| (name.into(), bytes)));
    for (name, clean) in files {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
        for round in 0..rounds {
            let mut bytes = clean.clone();
            (0..=round % 4).for_each(|_| mutate(&mut bytes, &mut random));
            // This one is zipped once damaged, or the checksum would stop it before the XML.
            if name == "model.3mf" {
                bytes = import_meshes::three_mf(&bytes);
            }
            let options = Options::default().fill_closed(round % 5 == 0);
            let sound = match read_with(&name, &bytes, &options).map(|imported| imported.content) {
                Ok(Content::Drawing(drawing)) => drawing.outline.area().is_normal(),
                Ok(Content::Stack(slabs)) => slabs.iter().all(|slab| slab.z[0] < slab.z[1]),
                Ok(Content::Mesh(solid)) => solid.area().is_normal(),
                Ok(Content::Volume(volume)) => volume.volume().is_normal(),
                Ok(_) => false,
                Err(error) => error.file().is_some() && !error.message().contains("too damaged"),
            };
            assert!(sound, "{name}, round {round}:\n{}", String::from_utf8_lossy(&bytes));
        }
    }
}
