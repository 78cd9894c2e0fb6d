//! The tables of Beck's one-pass processor. DEFTAB holds each prototype and body, with `?n` for the
//! nth parameter; NAMTAB points to where each begins and ends; ARGTAB holds a call's arguments.

use super::model::Model;
use super::record::Record;
use super::table::{Subject, Table};
use crate::report::wording;

pub fn tables(models: &[Model<'_>], record: &Record) -> Vec<Table> {
    let bodies: Vec<_> = models.iter().map(|model| model.positional('?')).collect();
    let (mut names, mut begin) = (Table::new("NAMTAB", Subject::Program, &["name", "begin", "end"]), 1);
    for (index, (model, body)) in models.iter().zip(&bodies).enumerate() {
        let end = begin + body.len() - 1;
        names.add(index, [wording::printable(model.definition().name()).into(), begin.into(), end.into()]);
        begin = end + 1;
    }
    let arguments = record.calls.iter().enumerate().map(|(index, call)| {
        // The book has no label parameter; where a macro has one, it comes before the first.
        let label = call.entry.and_then(|entry| models[entry].label_slot()).map(|_| call.label());
        let first = usize::from(label.is_none());
        Table::indexed(
            "ARGTAB",
            Subject::Call(index),
            &["index", "argument"],
            first,
            label.into_iter().chain(call.given()),
        )
    });
    [names, Table::of_statements("DEFTAB", &bodies)].into_iter().chain(arguments).collect()
}
