//! The `polymac` command.

// The system's allocator is kept: mimalloc's set-up and huge pages add over a third to a short run.
fn main() -> std::process::ExitCode {
    polymac::run_command_line()
}
