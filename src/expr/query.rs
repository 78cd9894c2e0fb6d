//! The functions that ask the machine about its state, by name.

use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Evaluate,
    Expand,
    Replacement,
    Substitute,
    Unknown,
    Defined,
    Variable,
    IsVariable,
    IsMacro,
    IsDefine,
    IsSymbol,
    IsDirective,
    Symbol,
    Attribute,
    Argument,
    ArgumentCount,
    Arguments,
    Squeeze,
    CallLabel,
    CallSuffix,
    MacroName,
    CalledName,
    Serial,
    BlockSerial,
    Depth,
    Input,
    IncludeDepth,
    Counter,
    Context,
    ContextName,
    File,
    Line,
    CanInclude,
}

const QUERIES: &[(&str, Query, RangeInclusive<usize>)] = &[
    ("evaluate", Query::Evaluate, 1..=1),
    ("expand", Query::Expand, 1..=1),
    ("replacement", Query::Replacement, 1..=1),
    ("substitute", Query::Substitute, 1..=1),
    ("unknown", Query::Unknown, 1..=1),
    ("defined", Query::Defined, 1..=1),
    ("variable", Query::Variable, 1..=1),
    ("is_variable", Query::IsVariable, 1..=1),
    ("is_macro", Query::IsMacro, 1..=2),
    ("is_define", Query::IsDefine, 1..=1),
    ("is_symbol", Query::IsSymbol, 1..=1),
    ("is_directive", Query::IsDirective, 1..=1),
    ("symbol", Query::Symbol, 1..=1),
    ("attribute", Query::Attribute, 2..=2),
    ("argument", Query::Argument, 1..=2),
    ("argument_count", Query::ArgumentCount, 0..=0),
    ("arguments", Query::Arguments, 1..=1),
    ("squeeze", Query::Squeeze, 1..=1),
    ("call_label", Query::CallLabel, 0..=0),
    ("call_suffix", Query::CallSuffix, 0..=0),
    ("macro_name", Query::MacroName, 0..=0),
    ("called_name", Query::CalledName, 0..=0),
    ("serial", Query::Serial, 0..=0),
    ("block_serial", Query::BlockSerial, 0..=0),
    ("depth", Query::Depth, 0..=0),
    ("input", Query::Input, 0..=0),
    ("include_depth", Query::IncludeDepth, 0..=0),
    ("counter", Query::Counter, 0..=0),
    ("context", Query::Context, 1..=1),
    ("context_name", Query::ContextName, 0..=0),
    ("file", Query::File, 0..=0),
    ("line", Query::Line, 0..=0),
    ("can_include", Query::CanInclude, 1..=2),
];

impl Query {
    pub fn all() -> impl Iterator<Item = (&'static str, Query, RangeInclusive<usize>)> {
        QUERIES.iter().cloned()
    }
}
