//! The tables of Dhamdhere's preprocessor. The MDT holds bodies without their prototypes, with
//! `(P,n)`, `(E,n)` and `(S,n)` for a macro's nth parameter, variable and sequencing symbol. Each
//! macro has name tables of its own, and the MNT points to its part of the tables that all share.

use super::model::{Fields, Model, Reference};
use super::record::{Call, Record};
use super::table::{Row, Subject, Table};
use crate::names::Case;
use crate::report::wording;
use crate::syntax::ParameterKind;
use crate::text::Text;

pub fn tables(models: &[Model<'_>], record: &Record, case: Case) -> Vec<Table> {
    let mut names = Table::new("MNT", Subject::Program, &["name", "#PP", "#KP", "#EV", "MDTP", "KPDTP", "SSTP"]);
    let mut defaults = Table::new("KPDTAB", Subject::Program, &["index", "name", "default"]);
    let mut sequences = Table::new("SSTAB", Subject::Program, &["index", "MDT entry"]);
    let (mut name_tables, mut bodies, mut first) = (Vec::new(), Vec::new(), 1);
    for (index, model) in models.iter().enumerate() {
        let definition = model.definition();
        let own =
            || definition.header().parameters().iter().filter(|parameter| parameter.kind != ParameterKind::Captured);
        let keywords = || own().filter(|parameter| parameter.is_keyword);
        let positional =
            definition.header().counted().map_or(own().count() - keywords().count(), |counted| counted.least);
        let numbers = [
            positional,
            keywords().count(),
            model.variables.len(),
            first,
            defaults.next_index(),
            sequences.next_index(),
        ];
        let name = wording::printable(definition.name()).into();
        names.add(index, [name].into_iter().chain(numbers.map(Into::into)).collect::<Vec<_>>());

        for keyword in keywords() {
            let (name, default) = (wording::printable(&keyword.name), wording::value(&keyword.default));
            defaults.add(index, [defaults.next_index().into(), name.into(), default.into()]);
        }
        let (body, targets) = statements(model, first);
        for target in targets {
            sequences.add(index, [sequences.next_index().into(), target.into()]);
        }
        first += body.len();
        bodies.push(body);
        name_tables.extend([
            name_table("PNTAB", index, own().map(|parameter| &parameter.name)),
            name_table("EVNTAB", index, &model.variables),
            name_table("SSNTAB", index, &model.sequences),
        ]);
    }
    let calls = record.calls.iter().enumerate();
    let calls = calls.flat_map(|(index, call)| call_tables(index, call, call.entry.map(|entry| &models[entry]), case));
    let shared = [defaults, sequences, Table::of_statements("MDT", &bodies)];
    [names].into_iter().chain(name_tables).chain(shared).chain(calls).collect()
}

fn name_table<'a>(name: &'static str, index: usize, names: impl IntoIterator<Item = &'a Text>) -> Table {
    let names = names.into_iter().map(|name| wording::printable(name));
    Table::indexed(name, Subject::Macro(index), &["index", "name"], 1, names)
}

/// A macro's MDT entries, numbered from `first`, and the entry that each sequencing symbol stands for.
fn statements(model: &Model<'_>, first: usize) -> (Vec<Fields>, Vec<usize>) {
    let notation = |reference| match reference {
        Reference::Parameter(slot) | Reference::Label(slot) => Some(format!("(P,{})", slot + 1)),
        Reference::Variable(index) => Some(format!("(E,{})", index + 1)),
        Reference::Sequence(index) => Some(format!("(S,{})", index + 1)),
        Reference::Captured(_) => None,
    };
    let (mut body, mut targets) = (Vec::new(), vec![None; model.sequences.len()]);
    for statement in &model.statements {
        if let Some((_, index)) = statement.sequence {
            targets[index].get_or_insert(first + body.len());
        }
        // A symbol on a line of its own stands for the next statement.
        if statement.sequence.is_none() || !statement.is_blank() {
            body.push(model.fields(statement, notation));
        }
    }
    (body, targets.into_iter().map(Option::unwrap_or_default).collect())
}

/// APTAB as the call begins, and EVTAB as it ends.
fn call_tables(index: usize, call: &Call, model: Option<&Model<'_>>, case: Case) -> [Table; 2] {
    let mut actuals: Vec<_> = call.given().collect();
    if let Some(slot) = model.and_then(Model::label_slot) {
        actuals.insert(slot.min(actuals.len()), call.label());
    }
    let mut variables = Table::new("EVTAB", Subject::Call(index), &["index", "value"]);
    for name in model.iter().flat_map(|model| &model.variables).map(|name| wording::variable(name, case)) {
        let value = call.variables.get(&name).map(wording::value).unwrap_or_default();
        let row = Row::new([variables.next_index().into(), value.into()]);
        variables.rows.push(Row { variable: Some(name), ..row });
    }
    [Table::indexed("APTAB", Subject::Call(index), &["index", "value"], 1, actuals), variables]
}
