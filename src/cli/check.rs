//! `polyfield check`.

use super::input::Input;
use super::print;
use crate::{Error, Result};

pub(super) fn run(input: &Input) -> Result<()> {
    let built = input.build()?;
    let engine = input.engine()?;
    let deviations = input.blame(match built.shape.map() {
        Some(map) => engine.check_map(map),
        None => engine.check(built.field()?),
    })?;
    print(|out| {
        let executor = engine.adapter().map_or("the CPU back end".into(), ToString::to_string);
        writeln!(out, "{executor} against the reference")?;
        deviations.iter().try_for_each(|found| {
            let verdict = if found.holds() { "within" } else { "PAST" };
            let verdict = found.promised.map_or(String::new(), |promised| {
                format!(", {verdict} the promise of {promised:e}")
            });
            writeln!(
                out,
                "{}: largest error {:.2e} at {} points{verdict}",
                found.what, found.largest, found.places
            )
        })
    })?;
    if deviations.iter().all(|found| found.holds()) {
        Ok(())
    } else {
        input.blame(Err(Error::device("the check failed")))
    }
}
