//! Rewrites an expansion of the nested workload in one spelling, so that tools can be compared.
//!
//! Each tool spells unique labels in its own way, and GNU as keeps its counter until assembly.

use std::collections::HashMap;

/// Part of every unique label in the workload.
const UNIQUE_STEM: &str = "again";

pub fn respell(expansion: &[u8]) -> Vec<u8> {
    let expansion = String::from_utf8_lossy(expansion);
    let mut labels = HashMap::new();
    let mut counter = 0_u64;
    let mut text = String::new();
    for line in expansion.lines() {
        // SIC/XE writes no colon after a label.
        let words: Vec<_> = line.split_whitespace().map(|word| word.trim_end_matches(':')).collect();
        match words[..] {
            // A call that is echoed as a comment, and NASM's two ways to set the mode.
            [".", ..] | ["bits", "64"] | ["[bits", "64]"] => {}
            [".set", "seen,", "0"] => counter = 0,
            [".set", "seen,", "seen+1"] => counter += 1,
            [".long", "seen"] => text += &format!("dd {counter}"),
            _ => {
                for word in words {
                    if word.contains(UNIQUE_STEM) {
                        let next = labels.len();
                        text += &format!("{UNIQUE_STEM}{}", labels.entry(word).or_insert(next));
                    } else {
                        text += word;
                    }
                    text.push(' ');
                }
            }
        }
        text.push('\n');
    }
    text.into_bytes()
}
