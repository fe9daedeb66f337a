//! The queue of messages that a web object leaves for its page. What is left at the end of the
//! request is printed.

use super::cgi::same;
use txlab_value::Sort;

#[derive(Clone, Debug, Default, Hash)]
pub(super) struct Messages {
    /// Each with its group, oldest first.
    queued: Vec<(String, String)>,
    /// Only printing all of them starts this count again.
    count: usize,
    bytes: usize,
}

/// No group means every group.
fn is_in(wanted: Option<&str>, group: &str) -> bool {
    wanted.is_none_or(|wanted| same(wanted, group))
}

impl Messages {
    /// Roughly, and counting those already taken until none is left.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn has_any(&self, group: Option<&str>) -> bool {
        self.queued.iter().any(|(own, _)| is_in(group, own))
    }

    /// In alphabetical order.
    pub fn groups(&self) -> String {
        let mut groups: Vec<&str> = self.queued.iter().map(|(group, _)| group.as_str()).collect();
        groups.order_by_key(|group| group.to_lowercase());
        groups.dedup_by(|a, b| same(a, b));
        groups.join(",")
    }

    /// Gives the message's number.
    pub fn queue(&mut self, group: &str, text: &str) -> usize {
        self.queued.push((group.into(), text.replace('\n', " ")));
        self.bytes += group.len() + text.len() + 32;
        self.count += 1;
        self.count
    }

    /// One to a line.
    pub fn text(&self, group: Option<&str>) -> String {
        let mut lines = String::new();
        for (_, message) in self.queued.iter().filter(|(own, _)| is_in(group, own)) {
            if !lines.is_empty() {
                lines.push('\n');
            }
            lines += message;
        }
        lines
    }

    /// Gives their text, and removes them.
    pub fn take(&mut self, group: Option<&str>) -> String {
        let lines = self.text(group);
        self.queued.retain(|(own, _)| !is_in(group, own));
        if self.queued.is_empty() {
            self.bytes = 0;
        }
        lines
    }

    pub fn take_all(&mut self) -> String {
        self.count = 0;
        self.take(None)
    }
}
