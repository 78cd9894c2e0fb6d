//! A macro's body as the textbooks store it: statements in three fields, with the references picked
//! out so that each book can write them its own way.

use super::record::Entry;
use crate::compile::Macro;
use crate::report::wording;
use crate::syntax::ParameterKind;
use crate::text::{Span, Text};

/// Each holds an index, counted from 0.
#[derive(Clone, Copy, Debug)]
pub enum Reference {
    /// A slot of the macro's parameters, or the position of an argument that has none.
    Parameter(usize),
    /// The slot of the parameter that takes the call's label.
    Label(usize),
    /// The slot of an outer macro's parameter, whose value the body holds.
    Captured(usize),
    /// Into `Model::variables`.
    Variable(usize),
    /// Into `Model::sequences`.
    Sequence(usize),
}

pub struct ModelStatement {
    /// Without its ending, and with blanks for its sequencing symbol.
    pub text: Text,
    /// In order, and not overlapping.
    pub references: Vec<(Span, Reference)>,
    /// `None` where the host's lines have no fields.
    pub operation: Option<Span>,
    /// The sequencing symbol in its label field: as written, and its index.
    pub sequence: Option<(Text, usize)>,
}

pub struct Model<'a> {
    pub entry: &'a Entry,
    /// The closer is the last.
    pub statements: Vec<ModelStatement>,
    /// The names that the body declares or assigns, in order of appearance.
    pub variables: Vec<Text>,
    /// The sequencing symbols without their prefix, in order of appearance.
    pub sequences: Vec<Text>,
    /// What the dialect writes before a parameter's name in a header.
    pub prefix: &'a str,
    pub has_fields: bool,
}

/// A statement's label, operation and operands; or a line without fields, in the last.
pub type Fields = [String; 3];

impl ModelStatement {
    pub fn is_blank(&self) -> bool {
        self.text.trim_ascii().is_empty()
    }
}

impl Model<'_> {
    pub fn definition(&self) -> &Macro {
        &self.entry.definition
    }

    /// A parameter's name as the header has it.
    pub fn dummy(&self, slot: usize) -> String {
        let parameter = &self.definition().header().parameters()[slot];
        format!("{}{}", if parameter.is_prefixed { self.prefix } else { "" }, wording::printable(&parameter.name))
    }

    pub fn label_slot(&self) -> Option<usize> {
        self.definition().header().parameters().iter().position(|parameter| parameter.kind == ParameterKind::Label)
    }

    /// The header, as a model of a call.
    pub fn prototype(&self) -> Fields {
        let (name, list) = (wording::printable(self.definition().name()), wording::printable(&self.entry.parameters));
        match self.has_fields {
            true => [self.label_slot().map(|slot| self.dummy(slot)).unwrap_or_default(), name, list],
            false if list.is_empty() => [String::new(), String::new(), name],
            false => [String::new(), String::new(), format!("{name}({list})")],
        }
    }

    /// `notation` says how to write a reference, or `None` to leave it as it is written.
    pub fn fields(&self, statement: &ModelStatement, notation: impl Fn(Reference) -> Option<String>) -> Fields {
        let ModelStatement { text, references, operation, .. } = statement;
        let (mut references, mut done) = (references.iter().peekable(), 0);
        let bounds = operation.clone().unwrap_or_default();
        [bounds.start, bounds.end, text.len()].map(|end| {
            let mut field = String::new();
            while let Some((span, reference)) = references.next_if(|(span, _)| span.start < end) {
                let written = match *reference {
                    Reference::Captured(slot) => {
                        Some(wording::value(&self.definition().header().parameters()[slot].default))
                    }
                    reference => notation(reference),
                };
                field += &wording::printable(&text[done..span.start]);
                field += &written.unwrap_or_else(|| wording::printable(&text[span.clone()]));
                done = span.end;
            }
            field += &wording::printable(&text[done..end.max(done)]);
            done = end.max(done);
            if operation.is_some() { field.trim().to_owned() } else { field }
        })
    }

    /// The prototype and the statements, with `mark` and a number for each parameter. The label's is 0.
    pub fn positional(&self, mark: char) -> Vec<Fields> {
        let notation = |reference| match reference {
            Reference::Parameter(slot) => Some(format!("{mark}{}", slot + 1)),
            Reference::Label(_) => Some(format!("{mark}0")),
            _ => None,
        };
        let statements = self.statements.iter().map(|statement| {
            let mut fields = self.fields(statement, notation);
            if let Some((written, _)) = &statement.sequence {
                fields[0] = format!("{} {}", wording::printable(written), fields[0]).trim_end().to_owned();
            }
            fields
        });
        std::iter::once(self.prototype()).chain(statements).collect()
    }
}
