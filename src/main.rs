//! The `polyfield` command.

fn main() -> std::process::ExitCode {
    // With no desktop session, Mesa's device-selection layer prints a false error on every start.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    polyfield::cli::main()
}
