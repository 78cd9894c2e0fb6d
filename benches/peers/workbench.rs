//! What every row works with: the binary under test, a scratch folder and the user's settings.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use tempfile::TempDir;

use crate::Result;
use crate::options::Options;
use crate::process::Process;
use crate::workloads::{Syntax, VARIABLE_NAME, VARIABLE_VALUE};

pub struct Workbench {
    binary: OsString,
    scratch: TempDir,
    pub runs: usize,
    pub time_limit: Duration,
}

impl Workbench {
    pub fn new(options: &Options) -> Result<Self> {
        let chosen = options.polymac.clone().or_else(|| env::var_os("POLYMAC"));
        Ok(Self {
            binary: chosen.unwrap_or_else(|| env!("CARGO_BIN_EXE_polymac").into()),
            scratch: tempfile::tempdir()?,
            runs: options.runs.get(),
            time_limit: Duration::from_secs(options.time_limit),
        })
    }

    pub fn path(&self, file_name: &str) -> PathBuf {
        self.scratch.path().join(file_name)
    }

    pub fn write(&self, file_name: &str, text: &str) -> Result<PathBuf> {
        let path = self.path(file_name);
        fs::write(&path, text)?;
        Ok(path)
    }

    pub fn polymac(&self, dialect: &str) -> Process {
        Process::new(&self.binary).args(["-d", dialect])
    }

    /// polymac, set up to expand a generated input.
    pub fn expanding(&self, syntax: Syntax, input: &Path) -> Process {
        let polymac = self.polymac(syntax.name());
        match syntax {
            Syntax::Sicxe => polymac.arg("--no-echo-calls"),
            Syntax::Config => polymac.args(["-D", &format!("{VARIABLE_NAME}={VARIABLE_VALUE}")]),
            _ => polymac,
        }
        .arg(input)
    }
}
