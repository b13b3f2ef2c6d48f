//! `polyfield devices`.

use super::print;
use crate::{Adapter, Result};

pub(super) fn run() -> Result<()> {
    let adapters = Adapter::all();
    print(|out| {
        for (index, adapter) in adapters.iter().enumerate() {
            writeln!(out, "{adapter}{}", if index == 0 { ": would be used" } else { "" })?;
        }
        let verdict =
            if adapters.is_empty() { ": would be used, as there is no adapter" } else { "" };
        writeln!(out, "CPU back end ({} threads){verdict}", rayon::current_num_threads())
    })
}
