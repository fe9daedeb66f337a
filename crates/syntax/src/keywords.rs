//! ABL's keywords. The list and its notation are in `keywords.txt`.

use crate::ast::Function;
use std::sync::LazyLock;
use txlab_value::Sort;

/// What a word means to ABL, however it was abbreviated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keyword {
    /// In full and in capitals. Empty for a word that is no keyword.
    pub name: &'static str,
    /// It cannot be the name of a variable.
    pub reserved: bool,
    /// TxLab gives the word some meaning.
    pub simulated: bool,
    /// The built-in function of this name.
    pub function: Option<Function>,
}

/// A keyword's name or one of its synonyms.
struct Spelling {
    text: &'static str,
    /// The length of its shortest abbreviation.
    shortest: usize,
    keyword: Keyword,
}

/// Sorted, so that all those which a word could abbreviate lie together.
static SPELLINGS: LazyLock<Vec<Spelling>> = LazyLock::new(read_spellings);

fn read_spellings() -> Vec<Spelling> {
    let mut spellings = Vec::new();
    let mut reserved = false;
    let mut simulated = false;
    for line in include_str!("keywords.txt").lines() {
        if line.starts_with('#') {
            continue;
        }
        if line.starts_with('[') {
            reserved = line.contains("reserved");
            simulated = line.contains("simulated");
            continue;
        }
        for entry in line.split_whitespace() {
            let name = entry.split(['=', ':']).next().unwrap_or(entry);
            let keyword = Keyword { name, reserved, simulated, function: Function::named(name) };
            for spelling in entry.split('=') {
                let (text, shortest) = spelling.split_once(':').unwrap_or((spelling, ""));
                let shortest = shortest.parse().unwrap_or(text.len());
                spellings.push(Spelling { text, shortest, keyword });
            }
        }
    }
    spellings.order_by_key(|spelling| spelling.text);
    spellings
}

/// The keyword that a word spells or abbreviates.
pub fn find(word: &str) -> Keyword {
    let word = word.to_ascii_uppercase();
    let first = SPELLINGS.partition_point(|spelling| spelling.text < word.as_str());
    for spelling in &SPELLINGS[first..] {
        if !spelling.text.starts_with(&word) {
            break;
        }
        if spelling.shortest <= word.len() {
            return spelling.keyword;
        }
    }
    Keyword::default()
}

/// The full names of the keywords to which TxLab gives some meaning.
pub fn simulated<'a>() -> impl Iterator<Item = &'a str> {
    SPELLINGS
        .iter()
        .filter(|spelling| spelling.keyword.simulated && spelling.text == spelling.keyword.name)
        .map(|spelling| spelling.text)
}

/// Whether a list of words with spaces between them has this one. It reads the whole list, and so
/// is for short ones.
pub fn among(word: &str, list: &str) -> bool {
    !word.is_empty() && list.split_ascii_whitespace().any(|entry| entry == word)
}
