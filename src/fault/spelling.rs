//! Finds the name that a misspelt one was meant to be.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use crate::text::{Text, lossy};

const LONGEST_COMPARED: usize = 64;

/// The one of `known` that `name` looks most like a typo of.
pub fn nearest<Name: AsRef<[u8]>>(name: &[u8], known: impl IntoIterator<Item = Name>) -> Option<String> {
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let allowed = name.len().div_ceil(4);
    let wanted = lossy(name).to_lowercase();
    let is_comparable = |other: &[u8]| other != name && other.len().abs_diff(name.len()) <= allowed;
    known
        .into_iter()
        .filter(|other| is_comparable(other.as_ref()))
        .map(|other| lossy(other.as_ref()).into_owned())
        .map(|other| (strsim::osa_distance(&wanted, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, other)| other)
}

/// Picks the few names that are worth comparing with a word, however many there are.
///
/// A typo leaves one end of a name as it was, so the right name sorts beside the wrong one: read
/// forwards if the typo is late in it, and backwards if it is early.
#[derive(Default)]
pub struct SpellingIndex {
    /// Names are only sorted once there is a question, which most runs never have.
    unsorted: Vec<Text>,
    forwards: BTreeSet<Entry>,
    backwards: BTreeSet<Entry>,
}

/// What a name sorts by, and the name.
type Entry = (Vec<u8>, Vec<u8>);

impl SpellingIndex {
    /// Up to this many names, all are compared.
    const FEW: usize = 200;
    const NEIGHBOURS: usize = 6;

    pub fn add(&mut self, name: Text) {
        if name.len() <= 2 * LONGEST_COMPARED {
            self.unsorted.push(name);
        }
    }

    pub fn candidates(&mut self, word: &[u8]) -> Vec<Vec<u8>> {
        for name in self.unsorted.drain(..) {
            let [forwards, backwards] = entries(&name);
            self.forwards.insert(forwards);
            self.backwards.insert(backwards);
        }
        if self.forwards.len() <= Self::FEW {
            return self.forwards.iter().map(|(_, name)| name.clone()).collect();
        }
        let mut near = Vec::new();
        for (sorted, entry) in [&self.forwards, &self.backwards].into_iter().zip(entries(word)) {
            let before = sorted.range(..&entry).rev().take(Self::NEIGHBOURS);
            let after = sorted.range((Excluded(&entry), Unbounded)).take(Self::NEIGHBOURS);
            near.extend(before.chain(after).map(|(_, name)| name.clone()));
        }
        near
    }
}

fn entries(name: &[u8]) -> [Entry; 2] {
    let forwards = name.to_ascii_lowercase();
    let backwards = forwards.iter().rev().copied().collect();
    [(forwards, name.to_vec()), (backwards, name.to_vec())]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_at_either_end_is_found_among_many_names() {
        let mut index = SpellingIndex::default();
        (0..5000).for_each(|number| index.add(format!("listen_{number}_port").into()));
        for typo in ["lsiten_4321_port", "listen_4321_prot"] {
            let candidates = index.candidates(typo.as_bytes());
            assert!(candidates.len() <= 4 * SpellingIndex::NEIGHBOURS);
            assert_eq!(nearest(typo.as_bytes(), candidates).as_deref(), Some("listen_4321_port"));
        }
    }
}
