//! What the fuzz targets share: the parts of an input, and an expansion that must end soon, touch no
//! file, and come out the same at once as line by line.

use std::io;
use std::path::Path;

use polymac::{Diagnostic, Dialect, Error, ErrorKind, Expander, Includes, Limits, Source};

/// The line between the parts of an input. `seed.py` writes it too.
const DIVIDER: &[u8] = b"\n=====\n";

/// What comes before the first divider, and what comes after it.
pub fn divide(input: &[u8]) -> (&[u8], &[u8]) {
    match input.windows(DIVIDER.len()).position(|window| window == DIVIDER) {
        Some(at) => (&input[..at], &input[at + DIVIDER.len()..]),
        None => (input, &[]),
    }
}

/// Gives the same text for every path.
struct OneFile<'a>(&'a [u8]);

impl Includes for OneFile<'_> {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        if self.0.is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(self.0.to_vec()) }
    }
}

/// Expands a program, which a divider and the text of its includes may follow. The words
/// `two-pass`, `echo` and `define` in `options` turn those features on.
pub fn expand(dialect: &Dialect, options: &str, input: &[u8]) {
    let (program, included) = divide(input);
    let (source, includes) = (Source::named("input", program), OneFile(included));
    let mut limits = Limits::default();
    (limits.depth, limits.steps, limits.text) = (3_000, 10_000, 4_096);
    let mut expander = Expander::new(dialect);
    expander.includes(&includes).limits(limits).two_pass(options.contains("two-pass"));
    if options.contains("echo") {
        expander.echo_calls(true);
    }
    if options.contains("define") {
        expander.define("N", "3");
    }

    let whole = expander.expand(source.clone());
    let Ok(lines) = expander.lines(source) else { return };
    let (mut by_line, mut errors) = (Vec::new(), Vec::new());
    for line in lines {
        match line {
            Ok(line) => by_line.extend_from_slice(line.bytes()),
            Err(error) => errors.push(error),
        }
    }
    match whole {
        _ if errors.iter().any(is_runaway) => {}
        Ok(whole) => {
            assert!(errors.is_empty(), "only `lines` fails: {}", errors[0]);
            assert_eq!(whole.text.replace(['\r', '\n'], ""), String::from_utf8_lossy(&by_line));
        }
        Err(error) => {
            let drawn = error.to_string();
            let is_not_utf8 = str::from_utf8(program).is_err() || has_kind(&error, ErrorKind::Io);
            assert!(!errors.is_empty() || is_runaway(&error) || is_not_utf8, "only `expand` fails: {drawn}");
        }
    }
}

/// Only one of the two ways keeps events in memory, so only that one may reach a limit.
fn is_runaway(error: &Error) -> bool {
    has_kind(error, ErrorKind::Limit)
}

fn has_kind(error: &Error, wanted: ErrorKind) -> bool {
    error.diagnostics().iter().map(Diagnostic::kind).any(|kind| kind == wanted)
}
