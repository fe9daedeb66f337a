//! Only the records that have changed since the start, whatever their tables.

use super::changes::{self, Line};
use super::locks::locks_on;
use super::records::{listed_temp_tables, text};
use super::{LockView, RowMarks, RowState, datasets};
use crate::explain::names;
use crate::world::{Stage, World};
use std::collections::BTreeSet;
use txlab_store::{Database, RecordId, Row, TableDefinition};
use txlab_value::{Sort, Value};

/// What has become of a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Committed,
    Open,
    /// By the last action.
    Undone,
    /// It is a change to a dataset's row, and not to the database.
    Tracked,
}

/// What was done to a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alteration {
    Created,
    Assigned,
    Deleted,
}

/// A field's part in a change. If that was undone, `new` is what it had until then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AlteredField {
    pub name: String,
    /// None in a record that was created.
    pub old: Option<String>,
    pub new: String,
}

/// A record with both a committed change and a later one is listed once for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AlteredRecord {
    /// "Customer 1".
    pub name: String,
    /// What people call it, such as "Ann", if it has a field for a name.
    pub caption: String,
    pub alteration: Alteration,
    pub standing: Standing,
    pub fields: Vec<AlteredField>,
    pub locks: Vec<LockView>,
    /// For a dataset's row.
    pub marks: Option<RowMarks>,
}

/// A change that has not been turned into text yet. Where the record does not exist, it is `None`.
struct Change {
    id: RecordId,
    old: Option<Row>,
    new: Option<Row>,
    standing: Standing,
}

impl World {
    /// The first so many, in the order of their tables and ROWIDs, and how many there are in all.
    /// The changed rows of datasets come last.
    pub fn altered_records(&self, most: usize) -> (Vec<AlteredRecord>, usize) {
        let stage = self.stage();
        let mut all = committed(&stage.project.database, &stage.database.committed());
        for table in lately_changed(stage) {
            for line in changes::changed_lines(stage, table).into_values() {
                all.extend(unsettled(table, line));
            }
        }
        all.order_by_key(|change| (change.id.table, change.id.rowid));
        let mut shown = Vec::new();
        for (at, change) in all.iter().enumerate().take(most) {
            let is_latest = all.get(at + 1).is_none_or(|next| next.id != change.id);
            let locks = if is_latest { locks_on(stage, change.id) } else { Vec::new() };
            shown.push(view(stage, change, locks));
        }
        let mut total = all.len();
        for user in stage.seats.users() {
            for table in listed_temp_tables(stage, user) {
                total += table.change_count();
                if shown.len() == most {
                    continue;
                }
                for change in table.changes().take(most - shown.len()) {
                    shown.push(tracked(&table.table().definition, datasets::changed_line(change)));
                }
            }
        }
        (shown, total)
    }
}

fn tracked(definition: &TableDefinition, line: Line) -> AlteredRecord {
    let row = Some(&line.row);
    let (alteration, old, new) = match line.state {
        RowState::Created => (Alteration::Created, None, row),
        RowState::Deleted => (Alteration::Deleted, row, None),
        _ => (Alteration::Assigned, line.other.as_ref(), row),
    };
    let mut key = Vec::new();
    for (at, _) in &definition.indexes[0].fields {
        key.push(text(&line.row[*at], &definition.fields[*at]));
    }
    AlteredRecord {
        name: format!("{} {}", definition.name, key.join("/")).trim_end().into(),
        caption: old.map(|row| caption(definition, row)).unwrap_or_default(),
        alteration,
        standing: Standing::Tracked,
        fields: fields(definition, old, new),
        locks: Vec::new(),
        marks: line.mark.as_deref().map(datasets::marks),
    }
}

fn committed(start: &Database, now: &Database) -> Vec<Change> {
    let mut found = Vec::new();
    for table in 0..now.schema.tables.len() as u16 {
        for rowid in now.table(table).differences(start.table(table)) {
            let id = RecordId { table, rowid };
            let old = start.get(id).map(|record| record.row.clone());
            let new = now.get(id).map(|record| record.row.clone());
            if old != new {
                found.push(Change { id, old, new, standing: Standing::Committed });
            }
        }
    }
    found
}

/// The tables that may have a change that is open, or just undone. An open one is always locked.
fn lately_changed(stage: &Stage) -> BTreeSet<u16> {
    let mut tables: BTreeSet<u16> = stage.database.locks.all().map(|(_, id, _)| id.table).collect();
    for entry in changes::recent(stage) {
        if let Some(record) = entry.what.changed_record() {
            tables.insert(record.id.table);
        }
    }
    tables
}

fn unsettled(table: u16, line: Line) -> Option<Change> {
    let id = RecordId { table, rowid: line.rowid };
    let row = Some(line.row);
    Some(match line.state {
        RowState::Created => Change { id, old: None, new: row, standing: Standing::Open },
        RowState::Changed => Change { id, old: line.other, new: row, standing: Standing::Open },
        RowState::Deleted => Change { id, old: row, new: None, standing: Standing::Open },
        RowState::Undone => Change { id, old: row, new: line.other, standing: Standing::Undone },
        RowState::Vanished => Change { id, old: None, new: row, standing: Standing::Undone },
        RowState::Plain | RowState::Committed | RowState::InBuffer => return None,
    })
}

fn view(stage: &Stage, change: &Change, locks: Vec<LockView>) -> AlteredRecord {
    let definition = &stage.database.table(change.id.table).definition;
    let alteration = match (&change.old, &change.new) {
        (None, _) => Alteration::Created,
        (_, None) => Alteration::Deleted,
        _ => Alteration::Assigned,
    };
    let known = change.old.as_ref().or(change.new.as_ref());
    AlteredRecord {
        name: names::row(stage, change.id, known),
        caption: change.old.as_ref().map(|row| caption(definition, row)).unwrap_or_default(),
        alteration,
        standing: change.standing,
        fields: fields(definition, change.old.as_ref(), change.new.as_ref()),
        locks,
        marks: None,
    }
}

fn is_in_key(definition: &TableDefinition, field: usize) -> bool {
    definition.indexes[0].fields.iter().any(|(part, _)| *part == field)
}

fn caption(definition: &TableDefinition, row: &Row) -> String {
    for (at, field) in definition.fields.iter().enumerate() {
        if field.name.to_ascii_lowercase().ends_with("name") && !is_in_key(definition, at) {
            return text(&row[at], field);
        }
    }
    String::new()
}

/// A new record's key is in its name already.
fn fields(definition: &TableDefinition, old: Option<&Row>, new: Option<&Row>) -> Vec<AlteredField> {
    let mut found = Vec::new();
    let Some(new) = new else { return found };
    for (at, field) in definition.fields.iter().enumerate() {
        let old = old.map(|row| &row[at]);
        let is_news = match old {
            Some(old) => *old != new[at],
            None => !is_in_key(definition, at) && !is_blank(&new[at]),
        };
        if is_news {
            let old = old.map(|old| text(old, field));
            found.push(AlteredField { name: field.name.clone(), old, new: text(&new[at], field) });
        }
    }
    found
}

fn is_blank(value: &Value) -> bool {
    matches!(value.to_string().as_str(), "" | "0" | "?")
}
