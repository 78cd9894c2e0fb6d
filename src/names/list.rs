//! Names in a fixed order, such as a macro's parameters. A short list is searched and a long one
//! has an index, so no length makes its user quadratic.

use std::ops::Deref;

use hashbrown::HashTable;

use super::Case;
use super::interner::hash_ignoring_case;
use crate::text::Text;

const LONGEST_SEARCHED: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct NameList {
    names: Vec<Text>,
    /// Positions, by a hash that ignores letter case. Empty while the list is short.
    index: HashTable<usize>,
}

impl NameList {
    pub fn push(&mut self, name: Text) {
        let NameList { names, index } = self;
        names.push(name);
        if names.len() > LONGEST_SEARCHED {
            let hash = |&position: &usize| hash_ignoring_case(&names[position]);
            for position in index.len()..names.len() {
                index.insert_unique(hash(&position), position, hash);
            }
        }
    }

    /// The last position that holds `name`.
    #[inline]
    pub fn position(&self, name: &[u8], case: Case) -> Option<usize> {
        let is_name = |known: &Text| known.len() == name.len() && case.same(known, name);
        if self.index.is_empty() {
            return self.names.iter().rposition(is_name);
        }
        self.index.iter_hash(hash_ignoring_case(name)).copied().filter(|&position| is_name(&self.names[position])).max()
    }
}

impl Deref for NameList {
    type Target = [Text];

    fn deref(&self) -> &[Text] {
        &self.names
    }
}

impl FromIterator<Text> for NameList {
    fn from_iter<Names: IntoIterator<Item = Text>>(names: Names) -> NameList {
        let mut list = NameList::default();
        names.into_iter().for_each(|name| list.push(name));
        list
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_of_a_name_is_found_at_every_length() {
        for length in 1..3 * LONGEST_SEARCHED {
            let names = (0..length).map(|number| Text::from(format!("name{number}")));
            let list: NameList = names.chain(["NAME0".into()]).collect();
            assert_eq!(list.position(b"name0", Case::Exact), Some(0));
            assert_eq!(list.position(b"name0", Case::Ignored), Some(length));
            assert_eq!(list.position(b"other", Case::Ignored), None);
        }
    }
}
