//! One HTML page that replays an expansion. The page needs nothing else, and users' text reaches it
//! only as JSON strings, which its script puts into text nodes.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::Value as Cell;

use super::lines::{OutputLine, OutputLines};
use super::tables::{Subject, Table, Tables};
use super::timeline::{Report, Scene};
use super::wording::{self, Deed};
use crate::dialect::Rules;
use crate::fault::{Diagnostic, Severity};
use crate::format::{Scope, TableStyle};
use crate::names::Case;
use crate::source::{Place, Sources};
use crate::state::Event;
use crate::text;

/// A browser can still hold a page of so many steps, or of so much text in them.
const MOST_STEPS: usize = 500_000;
const MOST_BYTES: usize = 48 << 20;
/// In bytes.
const LONGEST_LINE: usize = 4000;

/// A file's index and a line of it, both counted from 0.
type Position = (usize, usize);

/// What was done, its details, where, and in which call. These types are tuples to keep the page small.
#[derive(Serialize)]
struct Step(&'static str, String, Option<Position>, Option<usize>);

/// The macro's name, the step that made the call, the call that it is in, and its arguments.
#[derive(Serialize)]
struct Call(String, usize, Option<usize>, Vec<(String, String)>);

/// The step, the call that owns the variable if any does, its name and its value.
#[derive(Serialize)]
struct Assignment(usize, Option<usize>, String, String);

/// The step that called a macro or replaced a define, and where that is defined.
#[derive(Serialize)]
struct Use(usize, Position);

/// A table's name, its columns and its rows.
#[derive(Serialize)]
struct Drawn(&'static str, &'static [&'static str], Vec<DrawnRow>);

/// The macro that added it, its cells, and the variable whose value it holds.
#[derive(Serialize)]
struct DrawnRow(Option<usize>, Vec<Cell>, Option<String>);

#[derive(Serialize)]
struct File {
    name: String,
    lines: Vec<String>,
}

/// All that the page's script reads.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Replay {
    files: Vec<File>,
    /// The last of the inputs, which the page is named after.
    main_file: usize,
    steps: Vec<Step>,
    calls: Vec<Call>,
    assignments: Vec<Assignment>,
    uses: Vec<Use>,
    /// The step of each error or warning, and the message in full.
    messages: Vec<(usize, String)>,
    /// The step that defined each macro of the tables.
    definitions: Vec<usize>,
    program_tables: Vec<Drawn>,
    macro_tables: Vec<Vec<Drawn>>,
    /// For each call, its macro and its own tables.
    call_tables: Vec<(Option<usize>, Vec<Drawn>)>,
    is_cut_short: bool,
}

pub struct Explorer<'d> {
    replay: Replay,
    name_case: Case,
    tables: Tables<'d>,
    lines: OutputLines,
    /// The index of each source that the page shows, by its start.
    files: HashMap<Place, usize>,
    /// The innermost open call.
    call: Option<usize>,
    bytes: usize,
}

impl Report for Explorer<'_> {
    fn observe(&mut self, event: &Event, scene: &Scene<'_>) {
        self.replay.is_cut_short |= self.replay.steps.len() >= MOST_STEPS || self.bytes >= MOST_BYTES;
        if self.replay.is_cut_short {
            return;
        }
        self.tables.observe(event, scene);
        self.replay.definitions.resize(self.tables.macro_count(), self.replay.steps.len());
        for line in self.lines.complete(event, scene) {
            self.add_output(&line, scene.sources);
        }
        self.note(event, scene.sources);
        if let Some(Deed { place, verb, detail }) = Deed::of(event, scene.sources) {
            let position = self.position(scene.origin(place), scene.sources);
            self.add_step(verb, detail, Some(position));
        }
    }

    fn finish(&mut self, sources: &Sources) {
        if let Some(line) = self.lines.take_open() {
            self.add_output(&line, sources);
        }
    }
}

impl<'d> Explorer<'d> {
    /// Without a `style` for the tables, the dialect's.
    pub fn new(rules: &'d Rules, style: Option<TableStyle>) -> Explorer<'d> {
        let (replay, tables) = (Replay::default(), Tables::new(rules, style));
        Explorer {
            replay,
            name_case: rules.name_case,
            tables,
            lines: OutputLines::default(),
            files: HashMap::new(),
            call: None,
            bytes: 0,
        }
    }

    /// Adds an error or a warning as the next step.
    pub fn add_message(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        const MOST_WARNINGS: usize = 200;
        let is_error = diagnostic.severity() == Severity::Error;
        if !is_error && self.replay.messages.len() >= MOST_WARNINGS {
            return;
        }
        let position = diagnostic.location().and_then(|location| {
            let source = sources.iter().find(|source| source.name() == location.file)?;
            Some((self.position(source.start, sources).0, location.line - 1))
        });
        self.replay.messages.push((self.replay.steps.len(), diagnostic.render()));
        let message = wording::shortened(diagnostic.message().as_bytes());
        self.add_step(if is_error { "error" } else { "warning" }, message, position);
    }

    pub fn page(mut self, sources: &Sources) -> serde_json::Result<Vec<u8>> {
        self.add_tables(sources);
        // JSON has `<` only in strings, and without it no text can end the element that holds it.
        let replay = serde_json::to_string(&self.replay)?.replace('<', "\\u003c");
        let (style, script) = (include_str!("style.css"), include_str!("script.js"));
        let holes =
            [("style", style), ("script", script), ("replay", &replay)].map(|(key, text)| (key, text.as_bytes()));
        Ok(text::fill(include_str!("page.html"), &holes))
    }

    /// Keeps what the page shows of an event besides its words. Its step, if it has one, is the next.
    fn note(&mut self, event: &Event, sources: &Sources) {
        let step = self.replay.steps.len();
        match event {
            Event::Enter { start, from: None, .. } => self.replay.main_file = self.position(*start, sources).0,
            Event::Call { definition, values, arguments, .. } => {
                let arguments = wording::arguments(definition, values, arguments);
                self.bytes += arguments.iter().map(|(name, value)| name.len() + 2 * value.len()).sum::<usize>();
                self.replay.calls.push(Call(wording::shortened(definition.name()), step, self.call, arguments));
                self.call = Some(self.replay.calls.len() - 1);
                self.add_use(definition.place(), sources);
            }
            Event::Replace { definition: Some(place), .. } => self.add_use(*place, sources),
            Event::Return => {
                if let Some(Call(name, made, outer, _)) = self.call.map(|call| &self.replay.calls[call]) {
                    let (detail, position) = (format!("from {name}"), self.replay.steps[*made].2);
                    self.call = *outer;
                    self.add_step("return", detail, position);
                }
            }
            Event::Assign { name, value, scope, .. } => {
                let owner = self.call.filter(|_| *scope == Scope::Local);
                let name = wording::variable(name, self.name_case);
                self.replay.assignments.push(Assignment(step, owner, name, wording::value(value)));
            }
            _ => {}
        }
    }

    fn add_use(&mut self, definition: Place, sources: &Sources) {
        let position = self.position(definition, sources);
        self.replay.uses.push(Use(self.replay.steps.len(), position));
    }

    fn add_output(&mut self, line: &OutputLine, sources: &Sources) {
        let position = self.position(line.origin, sources);
        self.add_step("out", shown_line(&line.text), Some(position));
    }

    fn add_step(&mut self, verb: &'static str, detail: String, position: Option<Position>) {
        self.bytes += detail.len();
        self.replay.steps.push(Step(verb, detail, position, self.call));
    }

    fn position(&mut self, place: Place, sources: &Sources) -> Position {
        let (source, files) = (sources.get(place), &mut self.replay.files);
        let index = *self.files.entry(source.start).or_insert_with(|| {
            files.push(File { name: source.name(), lines: text::lines(&source.text).map(shown_line).collect() });
            files.len() - 1
        });
        (index, source.line_number(place) - 1)
    }

    fn add_tables(&mut self, sources: &Sources) {
        let Explorer { replay, tables, .. } = self;
        replay.macro_tables.resize_with(tables.macro_count(), Vec::new);
        replay.call_tables = (0..tables.call_count()).map(|call| (tables.macro_of(call), Vec::new())).collect();
        for Table { name, subject, columns, rows } in tables.draw(sources) {
            let drawn = Drawn(
                name,
                columns,
                rows.into_iter().map(|row| DrawnRow(row.owner, row.cells, row.variable)).collect(),
            );
            match subject {
                Subject::Program => replay.program_tables.push(drawn),
                Subject::Macro(index) => replay.macro_tables[index].push(drawn),
                Subject::Call(index) => replay.call_tables[index].1.push(drawn),
            }
        }
    }
}

fn shown_line(line: &[u8]) -> String {
    wording::cut(text::without_newline(line), LONGEST_LINE)
}
