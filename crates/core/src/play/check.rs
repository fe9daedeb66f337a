//! Checking an expectation. It changes nothing in the world.

use crate::explain::sentences::{namings_for, worded_transcript};
use crate::explain::{hazards, names};
use crate::scenario::{
    AutomaticState, Data, Expectation, Hazard, HostStatus, OfActor, Search, quoted,
};
use crate::text::shorten;
use crate::world::{ActorId, Page, Stage, World};
use txlab_compiler::{Diagnostic, Mode};
use txlab_store::{Database, Table};
use txlab_syntax::{FileKind, Severity, SourceFile, lexer};
use txlab_value::{DataType, Sort, Value, limits};
use txlab_vm::{Context, Control, Event, Library, Passed, Session, Task, Yield};

/// Of each table that a failed expression names.
const ROWS_SHOWN: usize = 6;

/// An expectation that does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub expected: String,
    pub actual: String,
    /// The rows that a data expression names, if it is false or unknown of them.
    pub(super) rows: Option<String>,
}

type Checked = Result<(), Mismatch>;

fn mismatch(expected: &str, actual: &str) -> Checked {
    Err(Mismatch { expected: shorten(expected, 2000), actual: shorten(actual, 2000), rows: None })
}

fn same(expected: &str, actual: &str) -> Checked {
    if expected == actual { Ok(()) } else { mismatch(expected, actual) }
}

fn or_none<T: AsRef<str>>(items: &[T]) -> String {
    let items: Vec<&str> = items.iter().map(T::as_ref).collect();
    if items.is_empty() { "none".into() } else { items.join(", ") }
}

fn same_texts(expected: &[String], actual: &[String]) -> Checked {
    let listed = |texts: &[String]| or_none(&Vec::from_iter(texts.iter().map(|it| quoted(it))));
    same(&listed(expected), &listed(actual))
}

fn same_statuses(expected: &[HostStatus], actual: &[HostStatus]) -> Checked {
    let listed = |all: &[HostStatus]| or_none(&Vec::from_iter(all.iter().map(|it| it.name())));
    same(&listed(expected), &listed(actual))
}

fn same_hazards(expected: &[Hazard], actual: &[Hazard]) -> Checked {
    let listed = |hazards: &[Hazard]| {
        let mut names: Vec<&str> = hazards.iter().map(|hazard| hazard.name()).collect();
        names.order();
        or_none(&names)
    };
    same(&listed(expected), &listed(actual))
}

/// `text` is `None` where there is nothing to search, which neither form accepts.
fn search_in(search: &Search, what: &str, text: Option<&str>) -> Checked {
    if text.is_some_and(|text| text.contains(&search.text) == search.wanted) {
        return Ok(());
    }
    let with = if search.wanted { "with" } else { "without" };
    let actual = match text {
        Some(text) => quoted(&shorten(text.trim(), 1500)),
        None => "no response yet".into(),
    };
    Err(Mismatch {
        expected: format!("{what} {with} {}", quoted(&search.text)),
        actual,
        rows: None,
    })
}

/// That something never happened cannot be told from a history that was cut short.
fn need_whole_history(world: &World) -> Checked {
    if world.journal().is_full() {
        return mismatch("a whole history to look in", "the history reached TxLab's limit");
    }
    Ok(())
}

/// Checks expectations in order. `expect a output` takes the lines that it looks at, so the next
/// one starts after them.
#[derive(Clone, Default)]
pub(super) struct Checker {
    /// For each actor, how many lines have been taken.
    taken: Vec<usize>,
}

impl Checker {
    /// How many lines of the actor's output have been looked at.
    pub fn lines_taken(&self, actor: ActorId) -> usize {
        self.taken.get(actor.index()).copied().unwrap_or(0)
    }

    pub fn check(&mut self, world: &World, expectation: &Expectation) -> Checked {
        let stage = world.stage();
        match expectation {
            Expectation::Actor(name, wanted) => match stage.actors.named(name) {
                Some(actor) => self.check_actor(world, actor, wanted),
                None => mismatch(
                    &format!("an actor named {name}"),
                    &format!("{name} has not acted yet"),
                ),
            },
            // PAS has one pool for both.
            Expectation::Agents(wanted) if !stage.is_pas() => {
                let statuses = world.webspeed().agents().map(|agent| agent.status(stage));
                same_statuses(wanted, &Vec::from_iter(statuses))
            }
            Expectation::Agents(wanted) | Expectation::Servers(wanted) => {
                let appserver = world.appserver();
                let statuses = appserver.ids().map(|server| appserver.status(server));
                same_statuses(wanted, &Vec::from_iter(statuses))
            }
            Expectation::Data(data, expression) => check_data(stage, *data, expression),
            Expectation::Compiling { file, severity, number } => {
                check_compiling(stage, file, *severity, *number)
            }
            Expectation::Log(search) => {
                let lines: Vec<&str> = stage.log().iter().map(|(_, line)| &**line).collect();
                search_in(search, "a log", Some(&lines.join("\n")))
            }
            Expectation::Events(search) => {
                let mut events = String::new();
                for naming in namings_for(&search.text) {
                    events = worded_transcript(world, true, *naming);
                    if events.contains(&search.text) {
                        return search_in(search, "events", Some(&events));
                    }
                }
                need_whole_history(world)?;
                search_in(search, "events", Some(&events))
            }
            Expectation::Deadlock if world.has_deadlock() => Ok(()),
            Expectation::Deadlock => mismatch("a deadlock", "nobody is deadlocked"),
            Expectation::NoHazard(hazard) if hazards::of_world(world).contains(hazard) => {
                mismatch(&format!("no {}", hazard.name()), hazard.name())
            }
            Expectation::NoHazard(_) => need_whole_history(world),
            Expectation::Hazards(wanted) => {
                need_whole_history(world)?;
                same_hazards(wanted, &hazards::of_world(world))
            }
        }
    }

    fn check_actor(&mut self, world: &World, actor: ActorId, wanted: &OfActor) -> Checked {
        let stage = world.stage();
        let output = stage.actors[actor].output();
        let page = page_of(world, actor);
        match wanted {
            OfActor::Output(lines) => {
                self.taken.resize(stage.actors.count(), 0);
                let taken = &mut self.taken[actor.index()];
                let new: Vec<String> = output.iter_from(*taken).map(|it| it.to_string()).collect();
                *taken = output.len();
                same_texts(lines, &new)
            }
            OfActor::AllOutput(search) => {
                let lines: Vec<&str> = output.iter().map(|line| &**line).collect();
                search_in(search, "output", Some(&lines.join("\n")))
            }
            OfActor::Page(search) => search_in(search, "a page", page.map(|page| page.body())),
            OfActor::Headers(search) => {
                search_in(search, "headers", page.map(|page| page.header_text()).as_deref())
            }
            OfActor::HttpStatus(status) => {
                let actual =
                    page.map_or("no response yet".into(), |page| page.status().to_string());
                same(&status.to_string(), &actual)
            }
            OfActor::Status(status) => same(status, world.activity(actor).name()),
            OfActor::At(file, line) => {
                let session = world.front(actor).map(|user| stage.seats.session(user));
                let place = match session.and_then(Session::location) {
                    Some(at) => format!("{}:{}", at.file.name, at.line),
                    None => "nowhere".into(),
                };
                same(&format!("{file}:{line}").to_lowercase(), &place.to_lowercase())
            }
            OfActor::Locks(locks) => same_texts(locks, &locks_of(stage, actor)),
            OfActor::TransactionState(state) => {
                same(state.name(), world.webspeed().state_for(actor, stage).name())
            }
            OfActor::Automatic(state) => same(state.name(), automatic_state(world, actor).name()),
        }
    }
}

/// The last complete response.
pub(super) fn page_of(world: &World, actor: ActorId) -> Option<&Page> {
    world.webspeed().browser(actor)?.page()
}

/// Those of every session that works for it, or last did.
pub(super) fn locks_of(stage: &Stage, actor: ActorId) -> Vec<String> {
    let mut locks = Vec::new();
    for user in stage.seats.of_actor(actor) {
        for (id, lock) in stage.database.locks.held_by(user) {
            locks.push(format!("{} {}", names::locked_record(stage, id), lock.name()));
        }
    }
    locks
}

fn automatic_state(world: &World, actor: ActorId) -> AutomaticState {
    let appserver = world.appserver();
    let servers = world.stage().seats.of_actor(actor).filter_map(|user| appserver.id_of(user));
    let mut states = servers.map(|server| appserver.automatic(server).state());
    states.find(|state| *state != AutomaticState::None).unwrap_or(AutomaticState::None)
}

fn check_compiling(stage: &Stage, file: &str, severity: Severity, number: u32) -> Checked {
    let kind = if severity == Severity::Warning { "warning" } else { "error" };
    let expected = format!("{kind} {number}");
    let Some(compilation) = stage.project.compiled(file) else {
        return mismatch(&expected, &format!("there is no file {file}"));
    };
    let diagnostics = &compilation.diagnostics;
    if diagnostics.iter().any(|it| it.severity == severity && it.message.number == number) {
        return Ok(());
    }
    let describe = |it: &Diagnostic| format!("line {}: {}", it.location.line, it.message.text);
    mismatch(&expected, &or_none(&Vec::from_iter(diagnostics.iter().map(describe))))
}

pub(super) fn data_of(stage: &Stage, data: Data) -> Database {
    match data {
        Data::Committed => stage.database.committed(),
        Data::Stored => stage.database.clone(),
    }
}

fn check_data(stage: &Stage, data: Data, expression: &str) -> Checked {
    let mut database = data_of(stage, data);
    let which = if data == Data::Committed { "committed" } else { "stored" };
    let expected = format!("{expression} to be true of the {which} data");
    let answer = match evaluate(stage, expression, &mut database) {
        Ok(Value::Logical(true)) => return Ok(()),
        Ok(Value::Unknown) => "?",
        Ok(_) => "false",
        Err(why) => return Err(Mismatch { expected, actual: why, rows: None }),
    };
    let rows = rows_named_in(expression, &database);
    let actual = match &rows {
        Some(rows) => format!("{answer}; {rows}"),
        None => answer.into(),
    };
    Err(Mismatch { expected, actual, rows })
}

pub(super) fn is_true_of(stage: &Stage, expression: &str, data: &Database) -> bool {
    evaluate(stage, expression, &mut data.clone()) == Ok(Value::Logical(true))
}

/// Runs the expression in a session of its own, on a copy of the data.
fn evaluate(stage: &Stage, expression: &str, database: &mut Database) -> Result<Value, String> {
    let name = format!("expect {expression}");
    let text = format!(
        "DEFINE OUTPUT PARAMETER txlab-answer AS LOGICAL NO-UNDO INITIAL ?.\n\
         txlab-answer = ({}\n).",
        expression.trim_end_matches('.')
    );
    let compilation = stage.project.compile(&SourceFile::new(&name, &text, FileKind::Abl));
    if let Some(failure) = compilation.failure() {
        let why = format!("{} {}", failure.message.text, failure.hint);
        return Err(format!("it is not a logical expression: {}", why.trim_end()));
    }

    let now = stage.clock.now();
    let mut session = Session::new(stage.seats.users().end, now);
    let answer = (Mode::Output, Passed::Value(Value::Unknown, DataType::Logical));
    session.start(Task::Run { file: name.into(), persistent: false, arguments: vec![answer] });
    let mut events = Vec::new();
    let mut cx = Context {
        database,
        disk: &mut stage.disk.clone(),
        library: &*stage.project,
        events: &mut events,
        statement: 0,
        now,
        most_locks: usize::MAX,
        footprint: None,
        users: Some(&stage.seats.as_users(&stage.actors)),
    };
    let fuel = limits::STEPS as i64;
    let mut control = Control { statements: u64::MAX, fuel, hold: None, callers: 0 };
    let stop = session.run(&mut cx, &mut control);

    // All that it can show is an error.
    for report in events {
        if let Event::Output(error) = report.event {
            return Err(error.to_string());
        }
    }
    match &stop {
        Yield::Finished(Ok(returned)) if let [Passed::Value(value, _)] = &returned.outputs[..] => {
            Ok(value.clone())
        }
        Yield::Halted(fault) => Err(fault.to_string()),
        _ => Err("it cannot be worked out without waiting".into()),
    }
}

/// The first rows of each table that the expression names, in the fields that it names.
fn rows_named_in(expression: &str, database: &Database) -> Option<String> {
    let tokens = lexer::tokens(expression);
    let words: Vec<&str> =
        tokens.iter().flat_map(|token| token.span.of(expression).split('.')).collect();
    let is_named = |name: &str| words.iter().any(|word| word.eq_ignore_ascii_case(name));
    let mut tables = Vec::new();
    for table in 0..database.schema.tables.len() as u16 {
        let table = database.table(table);
        if is_named(&table.definition.name) {
            tables.push(format!("{} has {}", table.definition.name, first_rows(table, &is_named)));
        }
    }
    if tables.is_empty() { None } else { Some(tables.join("; ")) }
}

fn first_rows(table: &Table, is_named: &dyn Fn(&str) -> bool) -> String {
    let definition = &table.definition;
    let is_key = |at: usize| definition.indexes[0].fields.iter().any(|(field, _)| *field == at);
    let mut rows = Vec::new();
    for (_, record) in table.in_order(0).take(ROWS_SHOWN) {
        let mut values = Vec::new();
        for (at, field) in definition.fields.iter().enumerate() {
            if is_named(&field.name) || is_key(at) {
                values.push(names::field_value(&field.name, &record.row[at]));
            }
        }
        rows.push(format!("({})", values.join(", ")));
    }
    if table.count() > ROWS_SHOWN {
        rows.push("…".into());
    }
    if rows.is_empty() { "no rows".into() } else { rows.join(" ") }
}
