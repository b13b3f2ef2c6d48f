//! `polyfield check`.

use crate::input::Input;
use crate::output::{Failure, Result, print};

pub fn run(input: &Input) -> Result {
    let built = input.build()?;
    let engine = input.engine()?;
    let deviations = input.in_input(engine.check_shape(&built.shape))?;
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
        Err(Failure::in_file(&input.input, "the check failed"))
    }
}
