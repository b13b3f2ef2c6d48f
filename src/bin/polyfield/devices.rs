//! `polyfield devices`.

use polyfield::{Adapter, cpu_threads};

use crate::output::{Result, print};

pub fn run() -> Result {
    let adapters = Adapter::all();
    print(|out| {
        for (index, adapter) in adapters.iter().enumerate() {
            writeln!(out, "{adapter}{}", if index == 0 { ": would be used" } else { "" })?;
        }
        let verdict =
            if adapters.is_empty() { ": would be used, as there is no adapter" } else { "" };
        writeln!(out, "CPU back end ({} threads){verdict}", cpu_threads())
    })
}
