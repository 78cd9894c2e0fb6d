//! Interned names. A `Symbol` stands for one spelling for as long as its interner lives, so
//! compiled code finds a name's meaning by indexing a `SymbolMap`, without hashing.

use std::num::NonZeroU32;

use super::Case;
use crate::memory::Footprint;
use crate::text::Span;

/// Counted from 1, so that an `Option` of one is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(NonZeroU32);

impl Symbol {
    fn at(index: usize) -> Symbol {
        Symbol(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Tells at a glance that a name is not in a set, by its first byte and its length.
#[derive(Clone)]
pub struct NameFilter([u32; 256]);

impl Default for NameFilter {
    fn default() -> NameFilter {
        NameFilter([0; 256])
    }
}

impl NameFilter {
    #[inline]
    fn slot(name: &[u8]) -> (usize, u32) {
        (usize::from(name.first().map_or(0, |first| first | 0x20)), 1 << (name.len() % 32))
    }

    pub fn add(&mut self, name: &[u8]) {
        let (index, bit) = Self::slot(name);
        self.0[index] |= bit;
    }

    #[inline]
    pub fn may_start_with(&self, first: u8) -> bool {
        self.0[usize::from(first | 0x20)] != 0
    }

    #[inline]
    pub fn may_hold(&self, name: &[u8]) -> bool {
        let (index, bit) = Self::slot(name);
        self.0[index] & bit != 0
    }
}

/// All of a name of up to sixteen bytes, so that comparing and hashing one takes no loop. For a
/// longer name it holds a hash.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Key {
    head: u64,
    tail: u64,
    length: u32,
}

impl Key {
    const WHOLE: usize = 16;

    #[inline(always)]
    fn of_short(name: &[u8], case: Case) -> Key {
        let folded = |bytes: u64| if case == Case::Ignored { capitals(bytes) } else { bytes };
        let (head, tail) = if let (Some(head), Some(tail)) = (name.first_chunk(), name.last_chunk()) {
            (u64::from_le_bytes(*head), folded(u64::from_le_bytes(*tail)))
        } else if let (Some(head), Some(tail)) = (name.first_chunk(), name.last_chunk()) {
            (u64::from(u32::from_le_bytes(*head)) | u64::from(u32::from_le_bytes(*tail)) << 32, 0)
        } else if let (Some(&first), Some(&last)) = (name.first(), name.last()) {
            (u64::from(first) | u64::from(name[name.len() / 2]) << 8 | u64::from(last) << 16, 0)
        } else {
            (0, 0)
        };
        Key { head: folded(head), tail, length: name.len() as u32 }
    }

    /// The same for any letter case.
    fn of_long(name: &[u8]) -> Key {
        const CASE_BITS: u128 = u128::MAX / 0xff * 0x20;
        let blocks =
            name.as_chunks().0.iter().chain(name.last_chunk()).map(|block| u128::from_le_bytes(*block) | CASE_BITS);
        Key {
            head: blocks.fold(0, |hash, block| mix(hash ^ block as u64, (block >> 64) as u64)),
            tail: 0,
            length: name.len() as u32,
        }
    }

    fn of(name: &[u8], case: Case) -> Key {
        if name.len() <= Key::WHOLE { Key::of_short(name, case) } else { Key::of_long(name) }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        mix(self.head, self.tail ^ u64::from(self.length))
    }
}

#[inline(always)]
fn mix(one: u64, other: u64) -> u64 {
    let product = u128::from(one ^ 0x243f_6a88_85a3_08d3) * u128::from(other ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

pub(super) fn hash_ignoring_case(name: &[u8]) -> u64 {
    Key::of(name, Case::Ignored).hash()
}

/// Eight bytes with their ASCII letters in capitals.
#[inline(always)]
fn capitals(bytes: u64) -> u64 {
    const EACH: u64 = u64::MAX / 0xff;
    let low = bytes & (0x7f * EACH);
    let is_small =
        (low + u64::from(0x80 - b'a') * EACH) & !(low + u64::from(0x7f - b'z') * EACH) & !bytes & (0x80 * EACH);
    bytes ^ (is_small >> 2)
}

#[derive(Default)]
pub struct Interner {
    /// A hash table with linear probing. Its length is a power of two, and at least half of it is free.
    table: Vec<Entry>,
    spans: Vec<Span>,
    bytes: Vec<u8>,
    filter: NameFilter,
    footprint: Footprint,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    head: u64,
    tail: u64,
    length: u32,
    symbol: Option<Symbol>,
}

impl Entry {
    #[inline(always)]
    fn key(&self) -> Key {
        Key { head: self.head, tail: self.tail, length: self.length }
    }
}

impl Interner {
    /// As `look_up`, for where most names are not there.
    #[inline(always)]
    pub fn find(&self, name: &[u8], case: Case) -> Option<Symbol> {
        if self.filter.may_hold(name) { self.look_up(name, case) } else { None }
    }

    #[inline(always)]
    pub fn look_up(&self, name: &[u8], case: Case) -> Option<Symbol> {
        match case {
            _ if name.len() > Key::WHOLE => self.look_up_long(name, case),
            Case::Exact => self.look_up_short::<false>(name),
            Case::Ignored => self.look_up_short::<true>(name),
        }
    }

    #[inline(never)]
    fn look_up_short<const IGNORES_CASE: bool>(&self, name: &[u8]) -> Option<Symbol> {
        self.probe(Key::of_short(name, if IGNORES_CASE { Case::Ignored } else { Case::Exact }), |_| true)
    }

    #[inline(never)]
    fn look_up_long(&self, name: &[u8], case: Case) -> Option<Symbol> {
        self.probe(Key::of_long(name), |symbol| match case {
            Case::Exact => self.spelling(symbol) == name,
            Case::Ignored => {
                self.spelling(symbol).iter().zip(name).all(|(&kept, byte)| kept == byte.to_ascii_uppercase())
            }
        })
    }

    #[inline(always)]
    fn probe(&self, key: Key, is_spelt: impl Fn(Symbol) -> bool) -> Option<Symbol> {
        let mut at = key.hash() as usize;
        loop {
            let entry = self.table.get(at & self.table.len().wrapping_sub(1))?;
            let symbol = entry.symbol?;
            if entry.key() == key && is_spelt(symbol) {
                return Some(symbol);
            }
            at = at.wrapping_add(1);
        }
    }

    #[inline]
    pub fn intern(&mut self, name: &[u8], case: Case) -> Symbol {
        self.look_up(name, case).unwrap_or_else(|| self.add(name, case))
    }

    #[inline(never)]
    pub(super) fn add(&mut self, name: &[u8], case: Case) -> Symbol {
        if 2 * self.spans.len() >= self.table.len() {
            let larger = vec![Entry::default(); (2 * self.table.len()).max(64)];
            std::mem::replace(&mut self.table, larger)
                .into_iter()
                .filter(|entry| entry.symbol.is_some())
                .for_each(|entry| self.place(entry));
        }
        let (symbol, Key { head, tail, length }, start) =
            (Symbol::at(self.spans.len()), Key::of(name, case), self.bytes.len());
        self.bytes.extend_from_slice(name);
        if case == Case::Ignored {
            self.bytes[start..].make_ascii_uppercase();
        }
        self.spans.push(start..self.bytes.len());
        self.filter.add(name);
        self.place(Entry { head, tail, length, symbol: Some(symbol) });
        // The table that it grew from has been held beside it.
        self.footprint.resize(size_of_val(&*self.table) / 2 * 3 + size_of_val(&*self.spans) + self.bytes.len());
        symbol
    }

    #[inline]
    fn place(&mut self, entry: Entry) {
        let mask = self.table.len() - 1;
        let mut at = entry.key().hash() as usize & mask;
        while self.table[at].symbol.is_some() {
            at = (at + 1) & mask;
        }
        self.table[at] = entry;
    }

    /// How many names it holds, and their bytes.
    pub(super) fn size(&self) -> (usize, usize) {
        (self.spans.len(), self.bytes.len())
    }

    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        &self.bytes[self.spans[symbol.index()].clone()]
    }
}

/// A value for each symbol; the default until it is changed.
#[derive(Default)]
pub struct SymbolMap<T> {
    values: Vec<T>,
    absent: T,
    footprint: Footprint,
}

impl<T: Default> SymbolMap<T> {
    #[inline]
    pub fn get(&self, symbol: Symbol) -> &T {
        self.values.get(symbol.index()).unwrap_or(&self.absent)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, symbol: Symbol) -> &mut T {
        if symbol.index() >= self.values.len() {
            self.extend_to(symbol.index());
        }
        &mut self.values[symbol.index()]
    }

    #[inline(never)]
    fn extend_to(&mut self, index: usize) {
        self.values.resize_with(index + 1 + (index / 8).min(64), T::default);
        self.footprint.resize(size_of_val(&*self.values));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &T)> {
        (0..).map(Symbol::at).zip(&self.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_agrees_with_the_standard_library_on_every_byte() {
        for byte in 0..=u8::MAX {
            assert_eq!(capitals(u64::from_le_bytes([byte; 8])).to_le_bytes(), [byte.to_ascii_uppercase(); 8]);
        }
    }

    #[test]
    fn names_that_differ_in_any_one_byte_differ_at_every_length() {
        let mut interner = Interner::default();
        for length in 1..40 {
            let name = vec![b'a'; length];
            let symbol = interner.intern(&name, Case::Ignored);
            assert_eq!(interner.find(&name.to_ascii_uppercase(), Case::Exact), Some(symbol));
            assert_eq!(interner.find(&name, Case::Exact), None);
            for changed in 0..length {
                let mut other = name.clone();
                other[changed] = b'b';
                assert_eq!(interner.find(&other, Case::Ignored), None);
            }
        }
    }
}
