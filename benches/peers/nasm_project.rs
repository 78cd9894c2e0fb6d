//! A folder of real NASM sources, and the processes that expand and assemble them.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use crate::Result;
use crate::options::ProjectOptions;
use crate::process::{Process, is_installed};
use crate::report::Outcome;
use crate::workbench::Workbench;

const OBJECT_FORMAT: &str = "elf64";

pub struct NasmProject<'a> {
    options: &'a ProjectOptions,
    workbench: &'a Workbench,
    /// Found when the first row needs them.
    sources: OnceCell<Result<Vec<Source>>>,
}

/// A file that stands alone, and what NASM alone makes of it.
pub struct Source {
    path: PathBuf,
    object: Vec<u8>,
    assembly_time: Duration,
}

impl Source {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn assembly_time(&self) -> Duration {
        self.assembly_time
    }
}

impl<'a> NasmProject<'a> {
    pub fn new(options: &'a ProjectOptions, workbench: &'a Workbench) -> Self {
        Self { options, workbench, sources: OnceCell::new() }
    }

    /// The outcome of a row that needs the sources, or the reason why there are none.
    pub fn measure(&self, row: impl FnOnce(&[Source]) -> Result<Outcome>) -> Result<Outcome> {
        let Some(folder) = &self.options.folder else {
            return Ok(Outcome::Skipped("no --nasm-folder was given".to_owned()));
        };
        if let Some(missing) = ["nasm", "objdump"].iter().find(|tool| !is_installed(tool)) {
            return Ok(Outcome::not_installed(missing));
        }
        row(self.sources.get_or_init(|| self.find_sources(folder)).as_ref().map_err(ToString::to_string)?)
    }

    pub fn expanding(&self, source: &Source) -> Process {
        let polymac = self.workbench.polymac("nasm").args(self.shared_flags());
        polymac.args(["-D", &format!("__OUTPUT_FORMAT__={OBJECT_FORMAT}")]).arg(&source.path)
    }

    pub fn preprocessing(&self, file: &Path) -> Process {
        self.nasm(file).arg("-E")
    }

    pub fn assembling(&self, file: &Path) -> Process {
        self.nasm(file).arg("-o").arg(self.object_path())
    }

    /// Fails unless the object that was assembled last is that of the source.
    pub fn check_last_object(&self, source: &Source) -> Result<()> {
        if self.last_object()? != source.object {
            return Err(format!("our expansion of {} gives another object", source.path.display()).into());
        }
        Ok(())
    }

    fn find_sources(&self, folder: &Path) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for path in asm_files(folder)? {
            // A project's folder also holds files that are only meant to be included.
            match self.assembling(&path).run(Stdio::null(), self.workbench.time_limit) {
                Ok(assembly_time) => sources.push(Source { path, object: self.last_object()?, assembly_time }),
                Err(error) => {
                    let reason = error.to_string();
                    let reason: Vec<_> = reason.lines().take(2).collect();
                    println!("        left out {}: {}", path.display(), reason.join(": "));
                }
            }
        }
        if sources.is_empty() {
            return Err("the folder has no `.asm` file that NASM accepts".into());
        }
        println!("        files measured: {}", sources.len());
        Ok(sources)
    }

    /// Its code and relocations.
    fn last_object(&self) -> Result<Vec<u8>> {
        let objdump = Process::new("objdump").args(["--full-contents", "--reloc"]);
        objdump.arg(self.object_path()).output(self.workbench.time_limit)
    }

    fn object_path(&self) -> PathBuf {
        self.workbench.path("object.o")
    }

    fn nasm(&self, file: &Path) -> Process {
        Process::new("nasm").args(["-f", OBJECT_FORMAT]).args(self.shared_flags()).arg(file)
    }

    /// The `-I` and `-D` flags, which both tools spell alike.
    fn shared_flags(&self) -> Vec<OsString> {
        // Joining nothing adds the closing slash that older versions of NASM need.
        let includes = (self.options.include_folders.iter()).map(|folder| ["-I".into(), folder.join("").into()]);
        let definitions = (self.options.definitions.iter()).map(|definition| ["-D".into(), definition.into()]);
        includes.chain(definitions).flatten().collect()
    }
}

fn asm_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "asm") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
