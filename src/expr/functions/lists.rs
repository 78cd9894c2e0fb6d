//! Functions of lists and tables, and those that take text or a list alike.

use std::rc::Rc;

use super::strings::{character_count, character_offset};
use super::{Function, bounded, check_size, function};
use crate::expr::value::write_joined;
use crate::expr::{List, Value};
use crate::fault::Outcome;
use crate::text::Text;

pub(super) const FUNCTIONS: &[Function] = &[
    function("length", 1..=1, |args, _| length(&args[0]).map(Value::from)),
    function("slice", 2..=3, |args, _| slice(&args[0], &args[1..])),
    function("join", 1..=2, |args, _| join(&*args[0].list()?, args.get(1))),
    function("range", 1..=3, |args, _| range(args)),
    function("reverse", 1..=1, |args, _| Ok(args[0].list()?.items()?.iter().rev().cloned().collect())),
    function("keys", 1..=1, |args, _| args[0].list().map(Value::List)),
    function("get", 3..=3, |args, _| get(&args[0], &args[1], &args[2])),
    function("is_list", 1..=1, |args, _| Ok(matches!(args[0], Value::List(_)).into())),
];

fn length(value: &Value) -> Outcome<usize> {
    match value {
        Value::List(list) => Ok(list.len()),
        Value::Table(table) => Ok(table.len()),
        _ => Ok(character_count(&value.text()?)),
    }
}

fn slice(whole: &Value, bounds: &[Value]) -> Outcome<Value> {
    let count = length(whole)?;
    let picked = bounded(bounds, count)?;
    if let Value::List(list) = whole {
        check_size(picked.len(), size_of::<Value>())?;
        return Ok(picked.filter_map(|index| list.get(index)).collect());
    }
    let text = whole.text()?;
    let offset = |position: usize| character_offset(&text, count, position.min(text.len()));
    Ok(text.slice(offset(picked.start)..offset(picked.end)).into())
}

fn join(list: &List, separator: Option<&Value>) -> Outcome<Value> {
    let separator = separator.cloned().unwrap_or_default().text()?;
    check_size(list.len(), separator.len())?;
    Text::try_build(|joined| write_joined(&list.items()?, &separator, joined)).map(Value::from)
}

/// From the first up to, but not including, the second; a lone bound is the second.
fn range(args: &[Value]) -> Outcome<Value> {
    let (first, end) = if let [end] = args { (0, end.integer()?) } else { (args[0].integer()?, args[1].integer()?) };
    let step = args.get(2).map_or(Ok(1), Value::integer)?;
    if step == 0 {
        return Err(args[2].is_not("a step"));
    }
    let length = if (end > first) == (step > 0) { end.abs_diff(first).div_ceil(step.unsigned_abs()) } else { 0 };
    let length = usize::try_from(length.min(i64::MAX.cast_unsigned())).unwrap_or(usize::MAX);
    Ok(Value::List(Rc::new(List::range(first, step, length))))
}

/// An item or a key's value, or `fallback` if there is none. No index counts from the end.
fn get(container: &Value, key: &Value, fallback: &Value) -> Outcome<Value> {
    let found = match container {
        Value::Table(_) => container.index(key)?.present().ok(),
        _ => {
            usize::try_from(key.integer()?).ok().zip(Some(container.list()?)).and_then(|(index, list)| list.get(index))
        }
    };
    Ok(found.unwrap_or_else(|| fallback.clone()))
}
