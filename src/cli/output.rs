//! Where output goes. A regular file is written under another name and takes its place only when
//! committed, so a failed run leaves it as it was. A device or a pipe is written directly.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::draft::Draft;
use super::failure::Failure;

/// The name that stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub struct Output {
    /// As the user wrote it; `None` for standard output.
    path: Option<PathBuf>,
    writer: Box<dyn Write>,
    is_terminal: bool,
    replacement: Option<Replacement>,
}

struct Replacement {
    draft: Draft,
    /// Absolute, with links resolved.
    target: PathBuf,
}

impl Output {
    /// Opens `path`, or standard output.
    pub fn open(path: Option<&Path>) -> Result<Output, Failure> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
            let writer = standard_output().map_err(Failure::unprintable)?;
            return Ok(Output { path: None, writer, is_terminal: io::stdout().is_terminal(), replacement: None });
        };
        let (file, replacement) = open_file(path).map_err(|error| Failure::unwritable(path, error))?;
        Ok(Output { path: Some(path.to_owned()), is_terminal: file.is_terminal(), writer: Box::new(file), replacement })
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Returns whether all was written. It was not if the reader of a pipe has seen enough and left.
    pub fn write_with(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool, Failure> {
        match (write(&mut self.writer).and_then(|()| self.writer.flush()), &self.path) {
            (Ok(()), _) => Ok(true),
            (Err(error), _) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
            (Err(error), Some(path)) => Err(Failure::unwritable(path, error)),
            (Err(error), None) => Err(Failure::unprintable(error)),
        }
    }

    /// Fails if committing would replace one of `inputs`, by whatever name.
    pub fn spare(&self, inputs: &[PathBuf]) -> Result<(), Failure> {
        let (Some(output), Some(replacement)) = (&self.path, &self.replacement) else { return Ok(()) };
        let Ok(target) = Handle::from_path(&replacement.target) else { return Ok(()) };
        // Opening a pipe again could wait for ever.
        let handle = |input: &Path| match input {
            _ if is_standard_stream(input) => Handle::stdin().ok(),
            _ => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
        };
        match inputs.iter().find(|input| handle(input).is_some_and(|input| input == target)) {
            Some(input) => Err(Failure::OverwritesInput { output: output.clone(), input: input.clone() }),
            None => Ok(()),
        }
    }

    /// Puts each file in its place, in order, unless one is an input or two are the same.
    pub fn commit_all(outputs: Vec<Output>, inputs: &[PathBuf]) -> Result<(), Failure> {
        outputs.iter().try_for_each(|output| output.spare(inputs))?;
        let files: Vec<_> = outputs.into_iter().filter_map(|output| output.path.zip(output.replacement)).collect();
        for (index, (path, file)) in files.iter().enumerate() {
            if files[..index].iter().any(|(_, earlier)| earlier.target == file.target) {
                return Err(Failure::SharedOutput(path.clone()));
            }
        }
        files.into_iter().try_for_each(|(path, Replacement { draft, target })| {
            draft.persist(&target).map_err(|error| Failure::unwritable(&path, error))
        })
    }
}

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    Output::open(None)?.write_with(|out| out.write_all(text.as_ref())).map(drop)
}

/// `Stdout` would search each write for its last line, and copy that.
#[cfg(unix)]
fn standard_output() -> io::Result<Box<dyn Write>> {
    Ok(Box::new(File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?)))
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<Box<dyn Write>> {
    Ok(Box::new(io::stdout().lock()))
}

fn open_file(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let target = if existing.as_ref().is_none_or(Metadata::is_file) { resolve(path)? } else { None };
    let Some(target) = target else { return Ok((OpenOptions::new().append(true).open(path)?, None)) };
    let mut options = OpenOptions::new();
    // No one may open the draft in the moment before it has the permissions of the file it replaces.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if existing.is_some() { 0o600 } else { 0o666 });
    let (file, draft) = Draft::create(folder_of(&target), options)?;
    if let Some(existing) = existing {
        keep_owner(&file, &existing);
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some(Replacement { draft, target })))
}

/// Follows links, the last of which may lead to no file yet. Gives `None` for a name such as
/// `/dev/stdout`, which stands for a stream that is open already, whatever file is behind it.
fn resolve(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return Ok(None);
        }
        let name =
            path.file_name().filter(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
        let resolved = folder.join(name.ok_or(io::ErrorKind::IsADirectory)?);
        match fs::read_link(&resolved) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(Some(resolved)),
        }
    }
    Err(io::Error::other("its links go round in a loop"))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// As far as this user may: anyone can keep a group that they are in, but only root an owner.
#[cfg(unix)]
fn keep_owner(file: &File, existing: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, None, Some(existing.gid()));
    let _ = fchown(file, Some(existing.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}
