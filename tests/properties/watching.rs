//! Watching an expansion changes nothing. `Expander::lines` records events and stops after each
//! statement, and `Expander::expand` does neither, so the two must give the same lines and the same
//! messages, also for a source with errors.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use fastrand::Rng;
use libtest_mimic::Trial;
use polymac::{Diagnostic, Dialect, Error, ErrorKind, Expander, Limits, Source};
use serde::Deserialize;

use crate::grammar::{DIALECTS, Grammar, Style};
use crate::seeds::{self, pick};
use crate::support::scratch::Scratch;
use crate::support::{Verdict, folders};

pub fn trials() -> Vec<Trial> {
    let generated = DIALECTS
        .iter()
        .map(|(name, _)| Trial::test(format!("watching::generated::{name}"), move || Ok(check_generated(name)?)));
    let of_folder = |folder: &'static str, check: fn(&Path) -> Verdict| {
        folders::entries(&folders::in_project(&format!("tests/{folder}"))).into_iter().map(move |path| {
            Trial::test(format!("watching::{folder}::{}", folders::file_name(&path)), move || Ok(check(&path)?))
        })
    };
    generated.chain(of_folder("cases", check_cases)).chain(of_folder("differential", check_sources)).collect()
}

fn check_generated(name: &str) -> Verdict {
    let (dialect, grammar) = (Dialect::shipped(name).expect("a shipped dialect"), Grammar::of(name));
    let generate = |rng: &mut Rng| {
        let style = pick(rng, &[Style::Redefining, Style::Wild, Style::Wild]);
        let mut program = grammar.program(rng, style);
        program.truncate(program.len() - usize::from(rng.bool()));
        program.replace('\n', pick(rng, &["\n", "\n", "\n", "\r\n", "\r"]))
    };
    seeds::check_shrinking(80, generate, |program| agree(limited(&dialect).echo_calls(false), &Source::text(program)))
}

/// What matters here of a case in `tests/cases`.
#[derive(Deserialize)]
struct Case {
    name: String,
    dialect: String,
    input: String,
    #[serde(default)]
    args: Vec<String>,
    #[serde(default)]
    files: HashMap<String, String>,
}

fn check_cases(path: &Path) -> Verdict {
    let mut defaults: toml::Table = fs::read_to_string(path).expect("a readable file").parse().expect("TOML");
    let cases: Vec<toml::Table> = defaults.remove("case").expect("cases").try_into().expect("a list of tables");
    cases.into_iter().try_for_each(|own| {
        let case: Case = defaults.clone().into_iter().chain(own).collect::<toml::Table>().try_into().expect("a case");
        check_case(&case).map_err(|reason| format!("{}: {reason}", case.name))
    })
}

fn check_case(case: &Case) -> Verdict {
    let scratch = Scratch::with(&[]);
    case.files.iter().for_each(|(name, text)| scratch.write(name, text));
    let dialect = if case.files.contains_key(&case.dialect) {
        Dialect::from_file(scratch.path(&case.dialect))
    } else {
        Dialect::shipped(&case.dialect)
    };
    // Such a case is about the dialect's error, and expands nothing.
    let Ok(dialect) = dialect else { return Ok(()) };
    let mut expander = limited(&dialect);
    expander.two_pass(case.args.iter().any(|argument| argument == "--two-pass"));
    let mut arguments = case.args.iter().map(String::as_str);
    while let Some(argument) = arguments.next() {
        let Some((flag @ ("-D" | "-I"), attached)) = argument.split_at_checked(2) else { continue };
        let operand = if attached.is_empty() { arguments.next().unwrap_or_default() } else { attached };
        let (name, value) = operand.split_once('=').unwrap_or((operand, "1"));
        if flag == "-D" {
            expander.define(name, value)
        } else {
            expander.include_folder(scratch.path(operand))
        };
    }
    let source = Source::named(scratch.path("input"), case.input.as_str());
    agree(&mut expander, &source)?;
    agree(expander.echo_calls(false), &source)
}

fn check_sources(folder: &Path) -> Verdict {
    // A folder is named for its dialect, at times with one more word.
    let name = folders::file_name(folder);
    let dialect = Dialect::shipped(name).or_else(|_| Dialect::shipped(name.split('-').next().unwrap_or(name)));
    let dialect = dialect.expect("a folder named for a dialect");
    let mut expander = Expander::new(&dialect);
    expander.include_folder(folder);
    if name.starts_with("nasm") {
        expander.define("__OUTPUT_FORMAT__", "elf64");
    }
    if name == "cpp-system" {
        expander.include_folder("/usr/include");
    }
    folders::entries(folder).iter().filter(|path| path.is_file()).try_for_each(|path| {
        let source = Source::file(path).expect("a readable source");
        agree(&mut expander, &source).map_err(|reason| format!("{}: {reason}", path.display()))
    })
}

/// Stops a runaway soon, even in a debug build.
fn limited(dialect: &Dialect) -> Expander<'_> {
    let mut limits = Limits::default();
    (limits.depth, limits.steps, limits.text) = (30_000, 3_000_000, 1 << 20);
    let mut expander = Expander::new(dialect);
    expander.limits(limits);
    expander
}

fn agree(expander: &mut Expander, source: &Source) -> Verdict {
    let (text, diagnostics) = match expander.expand(source.clone()) {
        Ok(expansion) => (expansion.text, expansion.report.warnings),
        Err(error) => (text_despite_errors(expander, source), error.diagnostics().to_vec()),
    };
    let mut lines = expander.lines(source.clone()).map_err(|error| error.to_string())?;
    let (mut text_by_line, mut diagnostics_by_line) = (String::new(), Vec::new());
    for line in &mut lines {
        match line {
            Ok(line) => text_by_line += &(line.text() + "\n"),
            Err(error) => diagnostics_by_line.extend_from_slice(error.diagnostics()),
        }
    }
    diagnostics_by_line.extend_from_slice(lines.warnings());
    // Limits are looked at when the machine pauses, so the two need not stop at the same line.
    let is_runaway = |diagnostics: &[Diagnostic]| diagnostics.iter().any(|each| each.kind() == ErrorKind::Limit);
    if is_runaway(&diagnostics) && is_runaway(&diagnostics_by_line) {
        return Ok(());
    }
    same("the messages", &drawn(&diagnostics), &drawn(&diagnostics_by_line))?;
    same("the output", &text.replace("\r\n", "\n").replace('\r', "\n"), &text_by_line)
}

fn text_despite_errors(expander: &mut Expander, source: &Source) -> String {
    let mut bytes = Vec::new();
    let _: Error = expander.expand_to(source.clone(), &mut bytes).expect_err("the errors of `expand`");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Sorted, because `Lines` keeps warnings apart from errors.
fn drawn(diagnostics: &[Diagnostic]) -> String {
    let mut messages: Vec<_> = diagnostics.iter().map(Diagnostic::to_string).collect();
    messages.sort();
    messages.join("\n")
}

fn same(what: &str, whole: &str, by_line: &str) -> Verdict {
    let [whole, by_line] = [whole, by_line].map(|text| text.lines().collect::<Vec<_>>());
    match (0..whole.len().max(by_line.len())).find(|&index| whole.get(index) != by_line.get(index)) {
        Some(index) => {
            let (whole, by_line) = (whole.get(index), by_line.get(index));
            Err(format!("line {} of {what} is {whole:?} at once, and {by_line:?} by line", index + 1))
        }
        None => Ok(()),
    }
}
