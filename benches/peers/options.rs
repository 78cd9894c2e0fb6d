//! The benchmark's command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser};

/// Times polymac against its peers.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
pub struct Options {
    /// Run only the rows whose name holds one of these, such as `speed`, `calls/gas` or `scaling`
    #[arg(value_name = "FILTER")]
    pub filters: Vec<String>,

    /// The polymac to measure. By default the one that the variable POLYMAC names, or else Cargo's
    #[arg(long, value_name = "FILE")]
    pub polymac: Option<OsString>,

    /// How many times each process is timed
    #[arg(long, value_name = "COUNT", default_value = "5")]
    pub runs: NonZeroUsize,

    /// Give up on a row when one of its processes takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    pub time_limit: u64,

    #[command(flatten)]
    pub project: ProjectOptions,

    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    pub bench: bool,
}

/// Real NASM sources, supplied by whoever runs the benchmark.
#[derive(Args)]
pub struct ProjectOptions {
    /// Also measure the `.asm` files in this folder, assembled as elf64
    #[arg(long = "nasm-folder", value_name = "DIR")]
    pub folder: Option<PathBuf>,

    /// A folder that those files include from
    #[arg(short = 'I', value_name = "DIR", requires = "folder")]
    pub include_folders: Vec<PathBuf>,

    /// A definition that those files need
    #[arg(short = 'D', value_name = "NAME[=VALUE]", requires = "folder")]
    pub definitions: Vec<String>,
}
