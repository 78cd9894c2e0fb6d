//! Blanks, lines and markers in plain bytes. A line may end in LF, CRLF or CR.

use std::borrow::Cow;
use std::ops::Range;

/// A range of bytes within some text.
pub type Span = Range<usize>;

pub fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

/// Text as a message quotes it: no longer than a reader wants.
pub fn excerpt(bytes: &[u8]) -> String {
    const LONGEST: usize = 80;
    match bytes.get(..LONGEST) {
        Some(start) if bytes.len() > LONGEST => format!("{}…", lossy(start)),
        _ => lossy(bytes).into_owned(),
    }
}

#[inline]
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c)
}

#[inline]
pub fn is_newline(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The first position from `at` on whose byte fails `test`.
#[inline]
pub fn skip_while(text: &[u8], mut at: usize, test: impl Fn(u8) -> bool) -> usize {
    while at < text.len() && test(text[at]) {
        at += 1;
    }
    at
}

#[inline]
pub fn skip_blanks(text: &[u8], at: usize) -> usize {
    skip_while(text, at, is_blank)
}

/// `span` without the blanks and line ends at its edges.
#[inline]
pub fn trim(text: &[u8], span: Span) -> Span {
    let is_space = |byte: u8| is_blank(byte) || is_newline(byte);
    let start = skip_while(&text[..span.end], span.start, is_space);
    let mut end = span.end;
    while end > start && is_space(text[end - 1]) {
        end -= 1;
    }
    start..end
}

/// Whether `marker` stands at `at`. An empty marker, which is how a dialect says "none", never does.
#[inline]
pub fn marks(text: &[u8], at: usize, marker: &str) -> bool {
    match marker.as_bytes() {
        [] => false,
        [first, rest @ ..] => {
            text.get(at) == Some(first) && text.get(at + 1..at + marker.len()).is_some_and(|here| same(here, rest))
        }
    }
}

/// `left == right`, without a call into the C library, which costs more than comparing a word does.
#[inline]
pub fn same(left: &[u8], right: &[u8]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| left == right)
}

/// `text` without `suffix` at its end, if it has that.
#[inline]
pub fn without_suffix<'a>(text: &'a [u8], suffix: &str) -> &'a [u8] {
    text.len().checked_sub(suffix.len()).filter(|&end| marks(text, end, suffix)).map_or(text, |end| &text[..end])
}

/// Where the line that holds `at` ends, before its line break.
#[inline]
pub fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |offset| at + offset)
}

/// Where the line that holds `at` starts.
pub fn line_start(text: &[u8], at: usize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text[..at]).map_or(0, |before| before + 1)
}

/// The position after the line break (LF, CRLF or CR) at `at`, or `at` if there is none.
#[inline]
pub fn skip_newline(text: &[u8], at: usize) -> usize {
    match text.get(at) {
        Some(b'\r') if text.get(at + 1) == Some(&b'\n') => at + 2,
        Some(b'\r' | b'\n') => at + 1,
        _ => at,
    }
}

/// Each line with its line break.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at;
        at = skip_newline(text, line_end(text, start));
        (at > start).then(|| &text[start..at])
    })
}

/// `text` without one closing line break.
pub fn without_newline(text: &[u8]) -> &[u8] {
    let text = text.strip_suffix(b"\n").unwrap_or(text);
    text.strip_suffix(b"\r").unwrap_or(text)
}

/// The blanks that start the last line of `text`.
pub fn last_indentation(text: &[u8]) -> &[u8] {
    let start = line_start(text, text.len());
    &text[start..skip_blanks(text, start)]
}

#[inline]
pub fn has_newline(text: &[u8]) -> bool {
    if text.len() < 16 { text.iter().any(|&byte| is_newline(byte)) } else { line_end(text, 0) < text.len() }
}

/// Fills the `{key}` holes of a dialect's output template.
pub fn fill(template: &str, holes: &[(&str, &[u8])]) -> Vec<u8> {
    let mut filled = Vec::new();
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('{') {
        filled.extend_from_slice(before.as_bytes());
        let hole = holes.iter().find_map(|(key, value)| Some((after.strip_prefix(key)?.strip_prefix('}')?, *value)));
        let value;
        (rest, value) = hole.unwrap_or((after, b"{"));
        filled.extend_from_slice(value);
    }
    filled.extend_from_slice(rest.as_bytes());
    filled
}

/// Where `part` first stands in `text`. Setting up a searcher would cost more than searching a short text does.
pub fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    match part {
        [byte] => memchr::memchr(*byte, text),
        [_, ..] if text.len() <= 64 => text.windows(part.len()).position(|window| same(window, part)),
        _ => memchr::memmem::find(text, part),
    }
}
