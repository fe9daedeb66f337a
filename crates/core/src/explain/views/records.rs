//! One table's records, as somebody would see them. Only the rows in sight are ever turned into
//! text.

use super::changes::{self, Line, Lines};
use super::locks::locks_on;
use super::{LockView, RowMarks, RowState, datasets};
use crate::explain::{code, names};
use crate::project::Project;
use crate::text::shorten;
use crate::world::{Stage, World};
use std::collections::BTreeSet;
use std::rc::Rc;
use txlab_compiler::{Kind, TableRef};
use txlab_store::{Field, Index, RecordId, Table, TableDefinition, User};
use txlab_value::{Sort, Value, key};
use txlab_vm::TempTableState;

/// For one session. A program can make any number.
const TEMP_TABLES_LISTED: usize = 30;
/// A table with more fields than this may not fit on the screen.
const NARROW: usize = 5;

/// Which table is meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableName {
    Database(u16),
    /// A session's, by its place among that session's temp-tables.
    Temporary(User, usize),
}

/// Whose version of a database table is shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Perspective {
    /// Committed values beside the newest, wherever those are.
    #[default]
    Changes,
    Committed,
    NoLock,
    /// What is stored, overlaid with that actor's buffers.
    Buffers(String),
    /// Before any action. These rows can be edited.
    Start,
}

/// Which rows to show, and in what order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub perspective: Perspective,
    /// Text that some cell must hold.
    pub filter: String,
    /// A field, and whether descending.
    pub sort: Option<(usize, bool)>,
    /// Even those of a wide table that the code does not use.
    pub all_columns: bool,
}

/// One value of a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Its place among the table's fields.
    pub field: usize,
    pub text: String,
    /// The committed value, the one that was undone, or the before-row's.
    pub other: Option<String>,
    pub is_number: bool,
}

/// One row, with its cells in the order of [`Records::columns`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowView {
    pub rowid: u32,
    pub state: RowState,
    pub cells: Vec<Cell>,
    pub locks: Vec<LockView>,
    /// For a changed row of a dataset.
    pub marks: Option<RowMarks>,
}

/// The rows that a [`Query`] found.
pub struct Records {
    world: World,
    /// `None` for a temp-table.
    table: Option<u16>,
    definition: Rc<TableDefinition>,
    columns: Vec<usize>,
    lines: Vec<Line>,
    editing: bool,
    tracking: Option<Tracking>,
}

/// How a temp-table that has a before-table stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tracking {
    pub before_table: String,
    /// TRACKING-CHANGES.
    pub is_on: bool,
    /// Whether any row has an ERROR-STRING.
    pub has_error_strings: bool,
}

/// A grid outlives its run until the next has been played, and must not keep that journal alive.
fn without_history(world: &World) -> World {
    let mut copy = world.clone();
    copy.forget_history();
    copy
}

pub(super) fn text(value: &Value, field: &Field) -> String {
    let (Value::Decimal(_), Some(places @ 1..=4)) = (value, field.decimals) else {
        return shorten(&value.to_string(), 200);
    };
    let format = format!("->>>>>>>>>>>>>>9.{}", "9".repeat(places.into()));
    match txlab_value::format(value, &format) {
        Ok(text) => text.trim().into(),
        Err(_) => value.to_string(),
    }
}

/// In full, and as it would be typed.
fn editable(value: &Value) -> String {
    match value {
        Value::Array(_) => txlab_value::export(value, ' '),
        _ => value.to_string(),
    }
}

/// For each of the database's tables, whether some program has a buffer for it.
fn tables_in_use(project: &Project) -> Vec<bool> {
    let mut in_use = vec![false; project.database.schema.tables.len()];
    for compilation in project.programs() {
        for declaration in compilation.program.routines.iter().flat_map(|it| &it.declarations) {
            if let Kind::Buffer { table: TableRef::Database(table), .. } = declaration.kind
                && let Some(is_used) = in_use.get_mut(usize::from(table))
            {
                *is_used = true;
            }
        }
    }
    in_use
}

/// In primary order, with the special lines in place of the plain ones or where their keys belong.
fn lines_of(table: &Table, mut special: Lines) -> Vec<Line> {
    let mut lines = Vec::with_capacity(table.count());
    for (rowid, record) in table.in_order(0) {
        let plain = || Line::new(rowid, record.row.clone(), RowState::Plain);
        lines.push(special.remove(&rowid).unwrap_or_else(plain));
    }
    if !special.is_empty() {
        lines.extend(special.into_values());
        let primary = &table.definition.indexes[0];
        lines.order_by_key(|line| (primary.key(&line.row), line.rowid));
    }
    lines
}

fn database_lines(stage: &Stage, table: u16, perspective: &Perspective) -> Vec<Line> {
    let stored = stage.database.table(table);
    match perspective {
        Perspective::Changes => lines_of(stored, changes::changed_lines(stage, table)),
        Perspective::Committed => lines_of(stage.database.committed().table(table), Lines::new()),
        Perspective::NoLock => lines_of(stored, Lines::new()),
        Perspective::Buffers(actor) => {
            lines_of(stored, changes::buffered_lines(stage, table, actor))
        }
        Perspective::Start => lines_of(stage.project.database.table(table), Lines::new()),
    }
}

pub(super) fn listed_temp_tables(
    stage: &Stage,
    user: User,
) -> impl Iterator<Item = TempTableState<'_>> {
    stage.seats.session(user).temp_tables().take(TEMP_TABLES_LISTED)
}

/// "ttCust", or "ttCust in dsCust".
fn temp_table_name(table: TempTableState) -> String {
    let name = &table.table().definition.name;
    match table.dataset() {
        None | Some("") => name.clone(),
        Some(dataset) => format!("{name} in {dataset}"),
    }
}

fn tracking(table: TempTableState, lines: &[Line]) -> Option<Tracking> {
    let before_table = table.before_table()?.definition.name.clone();
    let mut marks = lines.iter().filter_map(|line| line.mark.as_ref());
    let has_error_strings =
        marks.any(|mark| mark.flags.error_string.as_ref().is_some_and(|it| !it.is_empty()));
    Some(Tracking { before_table, is_on: table.is_tracking(), has_error_strings })
}

/// The fields that differ from their before-rows, so that a wide table starts with those.
fn fields_tracked(lines: &Lines) -> FieldsInUse {
    let mut assigned = Vec::new();
    for line in lines.values() {
        let Some(before) = &line.other else { continue };
        for (at, value) in line.row.iter().enumerate() {
            if *value != before[at] && !assigned.contains(&at) {
                assigned.push(at);
            }
        }
    }
    FieldsInUse { assigned, named: BTreeSet::new() }
}

/// The fields of a table that matter to a scenario.
struct FieldsInUse {
    /// Lately.
    assigned: Vec<usize>,
    named: BTreeSet<usize>,
}

fn fields_in_use(stage: &Stage, table: u16) -> FieldsInUse {
    let mut named = BTreeSet::new();
    for compilation in stage.project.programs() {
        named.extend(code::fields_named(&compilation.program, table));
    }
    FieldsInUse { assigned: changes::assigned_fields(stage, table), named }
}

/// In a wide table, the key and what has been changing come first, where they can be seen. Those
/// that the code does not use are left out, unless it uses none but the key.
fn columns(definition: &TableDefinition, in_use: &FieldsInUse, query: &Query) -> Vec<usize> {
    let mut columns: Vec<usize> = (0..definition.fields.len()).collect();
    if columns.len() <= NARROW {
        return columns;
    }
    let is_key = |at: &usize| definition.indexes[0].fields.iter().any(|(field, _)| field == at);
    let is_used = |at: &usize| in_use.assigned.contains(at) || in_use.named.contains(at);
    let is_name = |at: &usize| definition.fields[*at].name.eq_ignore_ascii_case("Name");
    columns.order_by_key(|at| {
        let says_whose_row = is_name(at) && !is_key(at) && !is_used(at);
        (!is_key(at), !in_use.assigned.contains(at), !is_used(at), !says_whose_row)
    });
    let wants_all = query.all_columns || query.perspective == Perspective::Start;
    if !wants_all && columns.iter().any(|at| is_used(at) && !is_key(at)) {
        columns.retain(|at| is_key(at) || is_used(at));
    }
    columns
}

impl World {
    /// The database's tables and then the temp-tables, each with its label and whether the code
    /// names it.
    pub fn tables(&self) -> Vec<(TableName, String, bool)> {
        let stage = self.stage();
        let in_use = tables_in_use(&stage.project);
        let mut all = Vec::new();
        for (at, table) in stage.database.schema.tables.iter().enumerate() {
            all.push((TableName::Database(at as u16), table.name.clone(), in_use[at]));
        }
        for user in stage.seats.users() {
            let owner = names::actor(stage, stage.who(user));
            for (at, table) in stage.seats.session(user).temp_tables().enumerate() {
                if at == TEMP_TABLES_LISTED
                    && let Some((_, label, _)) = all.last_mut()
                {
                    *label += "; later ones are not listed";
                    break;
                }
                let label = format!("{} ({owner})", temp_table_name(table));
                all.push((TableName::Temporary(user, at), label, true));
            }
        }
        all
    }

    /// `None` if this world has no such table.
    pub fn records(&self, name: &TableName, query: &Query) -> Option<Records> {
        let stage = self.stage();
        let editing = query.perspective == Perspective::Start;
        let mut records = match *name {
            TableName::Temporary(user, at) => {
                if !stage.seats.users().contains(&user) {
                    return None;
                }
                let table = stage.seats.session(user).temp_tables().nth(at)?;
                let definition = table.table().definition.clone();
                let special = datasets::special_lines(table);
                let columns = columns(&definition, &fields_tracked(&special), query);
                let lines = lines_of(table.table(), special);
                Records {
                    world: without_history(self),
                    table: None,
                    definition,
                    columns,
                    tracking: tracking(table, &lines),
                    lines,
                    editing: false,
                }
            }
            TableName::Database(table) => {
                let definition = stage.database.schema.tables.get(usize::from(table))?;
                Records {
                    world: without_history(self),
                    table: Some(table),
                    definition: definition.clone(),
                    columns: columns(definition, &fields_in_use(stage, table), query),
                    lines: database_lines(stage, table, &query.perspective),
                    editing,
                    tracking: None,
                }
            }
        };
        records.filter(&query.filter);
        if let Some((field, descending)) = query.sort {
            records.sort(field, key::Order { descending, ..key::Order::default() });
        }
        Some(records)
    }
}

impl Records {
    fn filter(&mut self, wanted: &str) {
        let wanted = wanted.trim().to_lowercase();
        if wanted.is_empty() {
            return;
        }
        self.lines.retain(|line| {
            let mut cells = line.row.iter().zip(&self.definition.fields);
            cells.any(|(value, field)| text(value, field).to_lowercase().contains(&wanted))
        });
    }

    fn sort(&mut self, field: usize, order: key::Order) {
        if field < self.definition.fields.len() {
            let index = Index { fields: vec![(field, order)], ..Index::default() };
            self.lines.order_by_key(|line| index.key(&line.row));
        }
    }

    /// Of all its rows, in sight or not.
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// Each with its place among the table's fields, its name, and whether it holds numbers.
    pub fn columns(&self) -> Vec<(usize, String, bool)> {
        let mut columns = Vec::new();
        for &at in &self.columns {
            let field = &self.definition.fields[at];
            columns.push((at, field.name.clone(), field.data_type.is_number()));
        }
        columns
    }

    /// How many fields [`Self::columns`] leaves out.
    pub fn columns_left_out(&self) -> usize {
        self.definition.fields.len() - self.columns.len()
    }

    /// `None` unless it is a temp-table with a before-table.
    pub fn tracking(&self) -> Option<&Tracking> {
        self.tracking.as_ref()
    }

    /// The place of that record among the rows.
    pub fn position(&self, rowid: u32) -> Option<usize> {
        self.lines.iter().position(|line| line.rowid == rowid)
    }

    /// So many rows from a place on, or as many as there are.
    pub fn rows(&self, first: usize, count: usize) -> Vec<RowView> {
        self.lines.iter().skip(first).take(count).map(|line| self.row(line)).collect()
    }

    fn row(&self, line: &Line) -> RowView {
        let rowid = line.rowid;
        let locks = match self.table {
            Some(table) if !self.editing => locks_on(self.world.stage(), RecordId { table, rowid }),
            _ => Vec::new(),
        };
        let cells = self.columns.iter().map(|at| self.cell(line, *at)).collect();
        let marks = line.mark.as_deref().map(datasets::marks);
        RowView { rowid, state: line.state, cells, locks, marks }
    }

    fn cell(&self, line: &Line, at: usize) -> Cell {
        let field = &self.definition.fields[at];
        let value = &line.row[at];
        let other = line.other.as_ref().map(|row| &row[at]).filter(|other| *other != value);
        Cell {
            field: at,
            text: if self.editing { editable(value) } else { text(value, field) },
            other: other.map(|other| text(other, field)),
            is_number: field.data_type.is_number(),
        }
    }
}
