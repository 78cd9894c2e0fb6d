//! `--data`: the values of a TOML or JSON file, as names.
//!
//! Whatever is not text, an integer, a list or a table keeps the spelling that the file gave it, so
//! version 1.10 does not become 1.1.

use std::borrow::Cow;
use std::rc::Rc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::json;
use crate::expr::{Table, Value};
use crate::fault::{Error, Fault, Problem};
use crate::source::Sources;
use crate::state::Input;
use crate::text::{self, Text};

type Entries = Vec<(Text, Value)>;

/// Why a file does not parse, and at which offset.
struct Malformed(String, usize);

/// The file's extension tells its format; failing that, its first character does.
pub fn parse(Input { path, text, .. }: &Input) -> Result<Entries, Error> {
    let document = Document::new(text);
    let has_extension = |wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
    let is_json = has_extension("json") || (!has_extension("toml") && text.trim_ascii_start().starts_with(b"{"));
    (if is_json { document.json() } else { document.toml() }).map_err(|Malformed(reason, offset)| {
        let mut sources = Sources::default();
        let place = sources.add(path, document.text.as_bytes().into()).plus(offset);
        let reason = format!("it is not valid {}: {reason}", if is_json { "JSON data" } else { "TOML" });
        Error::new(Fault::from(Problem::Unreadable { path: path.display().to_string(), reason }).at(place), &sources)
    })
}

/// A file in the form that the parsers want: UTF-8, with LF line ends.
struct Document<'a> {
    file: &'a Text,
    text: Cow<'a, str>,
    /// Whether each byte of an unknown code page stands as one character, to be turned back.
    is_widened: bool,
}

impl<'a> Document<'a> {
    fn new(file: &'a Text) -> Document<'a> {
        let (text, is_widened) = match str::from_utf8(file) {
            Ok(text) => (Cow::from(text), false),
            Err(_) => (file.iter().copied().map(char::from).collect(), true),
        };
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text };
        Document { file, text, is_widened }
    }

    fn string(&self, string: &str) -> Text {
        if !self.is_widened {
            return self.file.slice_holding(string.as_bytes()).unwrap_or_else(|| string.to_owned().into());
        }
        let narrowed =
            |each: char| u8::try_from(each).map_or_else(|_| each.to_string().into_bytes(), |byte| vec![byte]);
        string.chars().flat_map(narrowed).collect::<Vec<u8>>().into()
    }

    fn toml(&self) -> Result<Entries, Malformed> {
        let table = DeTable::parse(&self.text)
            .map_err(|error| Malformed(error.message().to_owned(), error.span().map_or(0, |span| span.start)))?;
        Ok(self.toml_entries(table.get_ref()))
    }

    fn toml_entries(&self, table: &DeTable<'_>) -> Entries {
        table.iter().map(|(key, value)| (self.string(key.get_ref()), self.toml_value(value))).collect()
    }

    fn toml_value(&self, value: &Spanned<DeValue<'_>>) -> Value {
        let as_spelt = || Value::Scalar(self.text.get(value.span()).unwrap_or_default().into());
        match value.get_ref() {
            DeValue::String(string) => self.string(string).into(),
            DeValue::Integer(number) => {
                i64::from_str_radix(number.as_str(), number.radix()).map_or_else(|_| as_spelt(), Value::Integer)
            }
            DeValue::Float(number) => Value::Scalar(number.as_str().into()),
            DeValue::Boolean(_) | DeValue::Datetime(_) => as_spelt(),
            DeValue::Array(items) => items.iter().map(|item| self.toml_value(item)).collect(),
            DeValue::Table(table) => {
                let (keys, values): (Vec<_>, Vec<_>) = self.toml_entries(table).into_iter().unzip();
                Value::Table(Rc::new(Table::new(Rc::new(keys.into_iter().collect()), values.into())))
            }
        }
    }

    fn json(&self) -> Result<Entries, Malformed> {
        json::entries(&self.text, &|string| self.string(string)).map_err(|error| {
            let before: usize =
                text::lines(self.text.as_bytes()).take(error.line().saturating_sub(1)).map(<[u8]>::len).sum();
            let worded = error.to_string();
            let reason = worded.rsplit_once(" at line ").map_or(&*worded, |(reason, _)| reason);
            Malformed(reason.to_owned(), before + error.column().saturating_sub(1))
        })
    }
}
