//! The tables that textbooks draw for a macro processor. The machine keeps none of them: `record`
//! notes its definitions and calls, `reader` reads each body, and one module for each book lays them out.

mod beck;
mod dhamdhere;
mod donovan;
mod model;
mod reader;
mod record;
mod table;

use serde_json::json;

use self::reader::Reader;
use self::record::Record;
pub(super) use self::table::{Subject, Table};
use super::timeline::{Report, Scene};
use crate::dialect::Rules;
use crate::format::TableStyle;
use crate::source::Sources;
use crate::state::Event;

pub struct Tables<'d> {
    rules: &'d Rules,
    style: TableStyle,
    record: Record,
}

impl Report for Tables<'_> {
    fn observe(&mut self, event: &Event, scene: &Scene<'_>) {
        self.record.note(event, scene, self.rules.name_case);
    }
}

impl<'d> Tables<'d> {
    /// Without a `style`, the dialect's.
    pub fn new(rules: &'d Rules, style: Option<TableStyle>) -> Tables<'d> {
        Tables { rules, style: style.unwrap_or(rules.file.output.tables), record: Record::default() }
    }

    /// The index that the next macro to be defined will have, as `Row::owner` counts.
    pub(super) fn macro_count(&self) -> usize {
        self.record.entries.len()
    }

    /// The index that the next call will have, as `Subject::Call` counts.
    pub(super) fn call_count(&self) -> usize {
        self.record.calls.len()
    }

    /// The index of the macro of the call with that index.
    pub(super) fn macro_of(&self, call: usize) -> Option<usize> {
        self.record.calls.get(call)?.entry
    }

    pub(super) fn draw(&self, sources: &Sources) -> Vec<Table> {
        let mut reader = Reader::new(self.rules);
        let models: Vec<_> = self.record.entries.iter().map(|entry| reader.model(entry)).collect();
        match self.style {
            TableStyle::Beck => beck::tables(&models, &self.record),
            TableStyle::Donovan => donovan::tables(&models, &self.record, sources),
            TableStyle::Dhamdhere => dhamdhere::tables(&models, &self.record, self.rules.name_case),
        }
    }

    /// The tables in columns, for reading.
    pub fn aligned(&self, sources: &Sources) -> String {
        let mut parts: Vec<_> = self.draw(sources).iter().map(|table| table.aligned(&self.record, sources)).collect();
        let omitted = self.record.omitted;
        parts.extend((omitted > 0).then(|| format!("{omitted} later definitions and calls are not shown\n")));
        parts.join("\n")
    }

    pub fn json(&self, sources: &Sources) -> String {
        let tables: Vec<_> = self.draw(sources).iter().map(|table| table.json(&self.record, sources)).collect();
        format!("{:#}\n", json!({ "style": style_name(self.style), "tables": tables, "omitted": self.record.omitted }))
    }
}

pub fn style_name(style: TableStyle) -> &'static str {
    match style {
        TableStyle::Beck => "beck",
        TableStyle::Donovan => "donovan",
        TableStyle::Dhamdhere => "dhamdhere",
    }
}
