//! Functions that write a value so that a host language reads it back unchanged.

use std::fmt::Write;

use super::{Function, function};
use crate::expr::Value;
use crate::fault::Outcome;
use crate::text::Text;

pub(super) const FUNCTIONS: &[Function] = &[
    function("json", 1..=1, |args, _| Ok(structured(&args[0], ": ")?.into())),
    function("yaml", 1..=1, |args, _| Ok(structured(&args[0], ": ")?.into())),
    function("toml", 1..=1, |args, _| Ok(structured(&args[0], " = ")?.into())),
    function("shell", 1..=1, |args, _| shell(&args[0]).map(Value::from)),
    function("xml", 1..=1, |args, _| Ok(xml(&args[0].text()?).into())),
    function("sql", 1..=1, |args, _| sql(&args[0]).map(Value::from)),
    function("c_string", 1..=1, |args, _| Ok(c_string(&args[0].text()?).into())),
];

/// One line that JSON, YAML and TOML all read; they differ only in what follows a key.
fn structured(value: &Value, after_key: &str) -> Outcome<String> {
    let each = |value: &Value| structured(value, after_key);
    Ok(match value {
        Value::Text(text) => string(text)?,
        Value::List(list) => format!("[{}]", list.items()?.iter().map(each).collect::<Outcome<Vec<_>>>()?.join(", ")),
        Value::Table(table) => {
            let pairs = table.entries().map(|(key, value)| Ok(format!("{}{after_key}{}", string(key)?, each(value)?)));
            format!("{{{}}}", pairs.collect::<Outcome<Vec<_>>>()?.join(", "))
        }
        _ => value.text()?.to_string(),
    })
}

fn string(text: &Text) -> Outcome<String> {
    let unicode = std::str::from_utf8(text).map_err(|_| Value::from(text.clone()).is_not("UTF-8"))?;
    // JSON allows these as they are; YAML or TOML does not.
    let is_unsafe = |each: char| each.is_control() || matches!(each, '\u{2028}' | '\u{2029}' | '\u{feff}');
    Ok(serde_json::Value::from(unicode).to_string().chars().fold(String::new(), |mut quoted, each| {
        let _ = if is_unsafe(each) { write!(quoted, "\\u{:04x}", u32::from(each)) } else { quoted.write_char(each) };
        quoted
    }))
}

fn single_quoted(text: &[u8], quote: &[u8]) -> Vec<u8> {
    [b"'", &*text.split(|&byte| byte == b'\'').collect::<Vec<_>>().join(quote), b"'"].concat()
}

fn sql(value: &Value) -> Outcome<Vec<u8>> {
    Ok(match value {
        Value::Scalar(text) => text.to_ascii_uppercase(),
        _ => single_quoted(&value.text()?, b"''"),
    })
}

/// A list becomes as many words.
fn shell(value: &Value) -> Outcome<Vec<u8>> {
    if let Value::List(list) = value {
        return Ok(list.items()?.iter().map(shell).collect::<Outcome<Vec<_>>>()?.join(&b' '));
    }
    let text = value.text()?;
    let is_plain =
        !text.is_empty() && text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-./:,+@%".contains(byte));
    Ok(if is_plain { text.to_vec() } else { single_quoted(&text, b"'\\''") })
}

fn xml(text: &[u8]) -> Vec<u8> {
    let escaped = text.iter().flat_map(|byte| match byte {
        b'&' => b"&amp;",
        b'<' => b"&lt;".as_slice(),
        b'>' => b"&gt;",
        b'"' => b"&quot;",
        b'\'' => b"&apos;",
        _ => std::slice::from_ref(byte),
    });
    escaped.copied().collect()
}

fn c_string(text: &[u8]) -> Vec<u8> {
    let mut quoted = vec![b'"'];
    for &byte in text {
        match byte {
            b'"' | b'\\' => quoted.extend([b'\\', byte]),
            b'\n' => quoted.extend(b"\\n"),
            b'\t' => quoted.extend(b"\\t"),
            b'\r' => quoted.extend(b"\\r"),
            // Two in a row could start a trigraph.
            b'?' if quoted.ends_with(b"?") => quoted.extend(b"\\?"),
            _ if byte.is_ascii_control() => quoted.extend(format!("\\{byte:03o}").bytes()),
            _ => quoted.push(byte),
        }
    }
    quoted.push(b'"');
    quoted
}
