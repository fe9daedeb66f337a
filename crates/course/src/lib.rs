//! TxLab's lessons, examples and starting points. Each is a scenario file. This crate is for
//! TxLab's own use.

mod paths;

pub use paths::{PATHS, Path};

/// One built-in scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// `lesson/…`, `example/…`, `new/…`, or `rule/…` for a rule that no lesson teaches. Links hold
    /// these, so none is ever renamed or removed.
    pub name: &'static str,
    /// The chapter, or the heading in the menu.
    pub group: &'static str,
    /// In wasm, one that [`Self::is_for_learning`] has only its title here.
    pub text: &'static str,
}

impl Entry {
    pub fn is_lesson(&self) -> bool {
        self.name.starts_with("lesson/")
    }

    /// Whether it is one that a hazard note or a "Why?" leads to.
    pub fn is_for_learning(&self) -> bool {
        self.is_lesson() || self.name.starts_with("rule/")
    }

    /// Its first line, which is a heading.
    pub fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

/// In reading order.
pub static ALL: &[Entry] = include!(concat!(env!("OUT_DIR"), "/entries.rs"));

/// Tables of the rules, in Markdown.
pub const REFERENCE: &str = include_str!("../reference.md");

/// An example can be named without its `example/`.
pub fn find(name: &str) -> Option<&'static Entry> {
    ALL.iter().find(|entry| entry.name == name || entry.name.strip_prefix("example/") == Some(name))
}

/// `kind` is the part of a name before the slash.
pub fn of_kind(kind: &'static str) -> impl Iterator<Item = &'static Entry> + Clone {
    ALL.iter().filter(move |entry| entry.name.split('/').next() == Some(kind))
}
