//! One table, whichever book it is from, and its two printed forms.

use serde_json::{Map, Value as Cell, json};
use unicode_width::UnicodeWidthStr;

use super::model::Fields;
use super::record::Record;
use crate::report::wording;
use crate::source::Sources;

/// What a table is about. Macros and calls are counted from 0, in the order they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Program,
    Macro(usize),
    Call(usize),
}

pub struct Row {
    /// Numbers and texts.
    pub cells: Vec<Cell>,
    /// The macro whose definition added it to a table of the whole program.
    pub owner: Option<usize>,
    /// The variable whose last value it holds.
    pub variable: Option<String>,
}

impl Row {
    pub(super) fn new(cells: impl Into<Vec<Cell>>) -> Row {
        Row { cells: cells.into(), owner: None, variable: None }
    }
}

pub struct Table {
    pub name: &'static str,
    pub subject: Subject,
    pub columns: &'static [&'static str],
    pub rows: Vec<Row>,
}

impl Table {
    pub(super) fn new(name: &'static str, subject: Subject, columns: &'static [&'static str]) -> Table {
        Table { name, subject, columns, rows: Vec::new() }
    }

    /// A table of an index, counted from `first`, and one more column.
    pub(super) fn indexed(
        name: &'static str,
        subject: Subject,
        columns: &'static [&'static str; 2],
        first: usize,
        items: impl IntoIterator<Item = String>,
    ) -> Table {
        let row = |(index, item): (usize, String)| Row::new([index.into(), item.into()]);
        Table { name, subject, columns, rows: (first..).zip(items).map(row).collect() }
    }

    /// The table of all macros' statements, with their fields lined up.
    pub(super) fn of_statements(name: &'static str, macros: &[Vec<Fields>]) -> Table {
        /// One long label should not push every other statement aside.
        const WIDEST_FIELD: usize = 16;
        let width = |field: usize| {
            let widths = macros.iter().flatten().map(|fields| fields[field].width());
            widths.filter(|&width| width <= WIDEST_FIELD).max().unwrap_or(0)
        };
        let (widths, mut table) =
            ([width(0), width(1), 0], Table::new(name, Subject::Program, &["index", "statement"]));
        for (owner, statements) in macros.iter().enumerate() {
            for fields in statements {
                let filled = fields.iter().zip(widths).filter(|(field, width)| *width > 0 || !field.is_empty());
                let padded: Vec<_> = filled.map(|(field, width)| pad(field, width)).collect();
                table.add(owner, [table.next_index().into(), padded.join(" ").trim_end().into()]);
            }
        }
        table
    }

    /// The index that the next row will have. The books count from 1.
    pub(super) fn next_index(&self) -> usize {
        self.rows.len() + 1
    }

    pub(super) fn add(&mut self, owner: usize, cells: impl Into<Vec<Cell>>) {
        self.rows.push(Row { owner: Some(owner), ..Row::new(cells) });
    }

    pub(super) fn aligned(&self, record: &Record, sources: &Sources) -> String {
        let mut text = match self.subject {
            Subject::Program => format!("{}\n", self.name),
            Subject::Macro(index) => {
                format!("{} of {}\n", self.name, wording::printable(record.entries[index].definition.name()))
            }
            Subject::Call(index) => {
                let call = &record.calls[index];
                let (name, place) =
                    (wording::printable(call.definition.name()), wording::file_and_line(call.place, sources));
                format!("{} for call {}: {name} at {place}\n", self.name, index + 1)
            }
        };
        if self.rows.is_empty() {
            return text + "  (empty)\n";
        }
        let spell = |cell: &Cell| cell.as_str().map_or_else(|| cell.to_string(), str::to_owned);
        let heading = self.columns.iter().map(|&column| column.to_owned()).collect();
        let rows = self.rows.iter().map(|row| row.cells.iter().map(spell).collect());
        let lines: Vec<Vec<String>> = std::iter::once(heading).chain(rows).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        for line in &lines {
            for (column, cell) in line.iter().enumerate() {
                text += "  ";
                text += &match self.rows[0].cells[column].is_number() {
                    true => format!("{cell:>0$}", widths[column]),
                    false if column + 1 == line.len() => cell.clone(),
                    false => pad(cell, widths[column]),
                };
            }
            text.truncate(text.trim_end().len());
            text.push('\n');
        }
        text
    }

    pub(super) fn json(&self, record: &Record, sources: &Sources) -> Cell {
        let mut table = json!({ "name": self.name });
        match self.subject {
            Subject::Program => {}
            Subject::Macro(index) => table["macro"] = record.entries[index].definition.name().to_string().into(),
            Subject::Call(index) => {
                let call = &record.calls[index];
                let source = sources.get(call.place);
                table["macro"] = call.definition.name().to_string().into();
                table["call"] = json!({
                    "number": index + 1,
                    "file": source.name(),
                    "line": source.line_number(call.place),
                    "depth": call.depth + 1,
                });
            }
        }
        let named = |row: &Row| -> Map<_, _> {
            self.columns.iter().map(|&column| column.to_owned()).zip(row.cells.iter().cloned()).collect()
        };
        table["columns"] = self.columns.into();
        table["rows"] = self.rows.iter().map(named).collect();
        table
    }
}

fn pad(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.width()))
}
