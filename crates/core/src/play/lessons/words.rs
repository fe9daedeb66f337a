//! Putting a failed step into words for the learner.

use crate::explain::names;
use crate::play::Mismatch;
use crate::play::check::{data_of, locks_of, page_of};
use crate::scenario::{Data, Piece, Trial, Words};
use crate::text::{capital, list, shorten};
use crate::world::{ActorId, World};
use txlab_store::RecordId;

const LINES_SHOWN: usize = 4;

/// The author's words for the step at that place, if it has any.
pub(super) fn own_words(trial: &Trial, step: usize, world: &World) -> Option<String> {
    Some(fill(trial.words_for(step)?, world).unwrap_or_else(|why| why))
}

/// For an expectation whose author gave it no words.
pub(super) fn plain_words(mismatch: &Mismatch) -> String {
    if let Some(rows) = &mismatch.rows {
        return format!("The data is not as it should be. {}.", capital(rows));
    }
    format!("Expected {}, but found {}.", mismatch.expected, mismatch.actual.trim_end_matches('.'))
}

/// The error names a table or a field that the database lacks.
pub(super) fn fill(words: &Words, world: &World) -> Result<String, String> {
    let stage = world.stage();
    let mut text = String::new();
    for piece in &words.0 {
        text += &match piece {
            Piece::Text(text) => text.clone(),
            Piece::Field { data, table, key, field } => value(world, *data, table, key, field)?,
            Piece::Count { data, table } => {
                data_of(stage, *data).table(table_named(world, table)?).count().to_string()
            }
            Piece::Output(name) => of_actor(world, name, "nothing", |actor| output(world, actor)),
            Piece::Locks(name) => of_actor(world, name, "no lock", |actor| locks_of(stage, actor)),
            Piece::HttpStatus(name) => of_actor(world, name, "no response", |actor| {
                Vec::from_iter(page_of(world, actor).map(|page| page.status().to_string()))
            }),
        };
    }
    Ok(text)
}

fn of_actor(
    world: &World,
    name: &str,
    none: &str,
    items: impl Fn(ActorId) -> Vec<String>,
) -> String {
    let mut items = world.stage().actors.named(name).map(items).unwrap_or_default();
    if items.is_empty() {
        return none.into();
    }
    if items.len() > LINES_SHOWN {
        let more = items.len() - (LINES_SHOWN - 1);
        items.truncate(LINES_SHOWN - 1);
        items.push(format!("{more} more"));
    }
    list(&items, "and")
}

fn output(world: &World, actor: ActorId) -> Vec<String> {
    let lines = world.stage().actors[actor].output().iter();
    lines.map(|line| format!("“{}”", shorten(line.trim(), 120))).collect()
}

fn table_named(world: &World, name: &str) -> Result<u16, String> {
    let place = world.stage().database.schema.table(name);
    place.map(|at| at as u16).ok_or(format!("The database has no table {name}."))
}

fn value(world: &World, data: Data, table: &str, key: &str, field: &str) -> Result<String, String> {
    let stage = world.stage();
    let database = data_of(stage, data);
    let number = table_named(world, table)?;
    let records = database.table(number);
    let place = records.definition.field(field).ok_or(format!("{table} has no field {field}."))?;
    let wanted = format!("{table} {key}");
    for (rowid, record) in records.records() {
        let name = names::row(stage, RecordId { table: number, rowid }, Some(&record.row));
        if name.eq_ignore_ascii_case(&wanted) {
            return Ok(shorten(&record.row[place].to_string(), 60));
        }
    }
    Ok("(no such record)".into())
}
