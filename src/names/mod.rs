//! Names: how they compare, and the tables that find one without a search.

mod cache;
mod interner;
mod list;

pub use cache::TextCache;
pub use interner::{Interner, NameFilter, Symbol, SymbolMap};
pub use list::NameList;

/// Whether letter case tells two names apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Exact,
    /// An interner keeps such a name in capitals.
    Ignored,
}

impl Case {
    #[inline]
    pub fn same(self, left: &[u8], right: &[u8]) -> bool {
        match self {
            Case::Exact => crate::text::same(left, right),
            Case::Ignored => {
                left.len() == right.len()
                    && left.iter().zip(right).all(|(left, right)| left.eq_ignore_ascii_case(right))
            }
        }
    }
}
