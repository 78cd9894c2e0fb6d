//! Links the release binary so that it starts sooner, on Linux with the GNU C library. A build may
//! run polymac on thousands of small files, and then loading the program is much of the work.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const SHORTCUTS: [&str; 2] = [
    // A fixed address spares the loader ten thousand relocations, most of them in the Unicode tables
    // of `regex`. The heap, the stack and the libraries are still placed at random.
    "-no-pie",
    // With the unwinder linked in, there is no `libgcc_s.so` to load.
    "-Wl,--push-state,--whole-archive,-lgcc_eh,--pop-state",
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if is_wanted() {
        for argument in SHORTCUTS.into_iter().filter(|argument| works(argument)) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

fn is_wanted() -> bool {
    // Whoever says how to link, as a distribution might, has the last word.
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let is_decided = ["relocation-model", "crt-static", "sanitizer", "pie"].iter().any(|word| flags.contains(word));
    !is_decided
        && env::var_os("CARGO_FEATURE_CLI").is_some()
        && variable("PROFILE") == "release"
        && variable("TARGET").contains("-linux-gnu")
        && variable("TARGET") == variable("HOST")
}

/// Whether an empty program links with `argument`, and runs.
fn works(argument: &str) -> bool {
    let source = PathBuf::from(variable("OUT_DIR")).join("probe.rs");
    let program = source.with_extension("");
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(&source).arg("-o").arg(&program).arg(format!("-Clink-arg={argument}"));
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    std::fs::write(&source, "fn main() {}").is_ok() && succeeds(&mut rustc) && succeeds(&mut Command::new(program))
}

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).status().is_ok_and(|status| status.success())
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
