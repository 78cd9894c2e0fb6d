//! The tables of Donovan's two-pass processor. The MDT holds each name card and body, with `#n` for
//! the nth dummy argument and `#0` for the label's; the MNT points to the name card. The ALA holds
//! dummy arguments while a macro is defined, and actual ones while it is expanded.

use super::model::Model;
use super::record::{Entry, Record};
use super::table::{Row, Subject, Table};
use crate::report::wording;
use crate::source::{Source, Sources};
use crate::text;

const ALA_COLUMNS: &[&str; 2] = &["index", "argument"];

pub fn tables(models: &[Model<'_>], record: &Record, sources: &Sources) -> Vec<Table> {
    let bodies: Vec<_> = models.iter().map(|model| model.positional('#')).collect();
    let (mut names, mut card) = (Table::new("MNT", Subject::Program, &["index", "name", "MDT index"]), 1);
    for (index, (model, body)) in models.iter().zip(&bodies).enumerate() {
        names
            .add(index, [names.next_index().into(), wording::printable(model.definition().name()).into(), card.into()]);
        card += body.len();
    }
    let dummies = models.iter().enumerate().map(|(index, model)| {
        let slots = model.label_slot().into_iter().chain(0..model.definition().header().given_parameters().len());
        let first = usize::from(model.label_slot().is_none());
        Table::indexed("ALA", Subject::Macro(index), ALA_COLUMNS, first, slots.map(|slot| model.dummy(slot)))
    });
    let handed_over = record.first_pass.map(|count| pass_one_output(record, &record.entries[..count], sources));
    let actuals = record.calls.iter().enumerate().map(|(index, call)| {
        Table::indexed("ALA", Subject::Call(index), ALA_COLUMNS, 0, [call.label()].into_iter().chain(call.given()))
    });
    [names, Table::of_statements("MDT", &bodies)].into_iter().chain(dummies).chain(handed_over).chain(actuals).collect()
}

/// The inputs without the definitions that pass 1 took.
fn pass_one_output(record: &Record, taken: &[Entry], sources: &Sources) -> Table {
    let mut table = Table::new("PASS 1 OUTPUT", Subject::Program, &["line", "statement"]);
    for source in record.inputs.iter().map(|&start| sources.get(start)) {
        let own = taken.iter().filter(|entry| sources.get(entry.place).start == source.start);
        let mut done = 0;
        for entry in own {
            let closer = entry.closer.as_ref().map_or(entry.place, |closer| closer.place.plus(closer.text.len()));
            add_lines(&mut table, source, done..source.offset(entry.place).max(done));
            done = done.max(source.offset(closer));
        }
        add_lines(&mut table, source, done..source.text.len());
    }
    table
}

fn add_lines(table: &mut Table, source: &Source, span: text::Span) {
    let numbers = source.line_number(source.start.plus(span.start))..;
    for (number, line) in numbers.zip(text::lines(&source.text[span])) {
        table.rows.push(Row::new([number.into(), wording::printable(text::without_newline(line)).into()]));
    }
}
