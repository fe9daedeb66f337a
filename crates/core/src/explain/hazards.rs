//! Finding hazards in code, without running it.

use crate::scenario::Hazard;
use crate::world::{Entry, Happening, World};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use txlab_compiler::{
    Block, BlockId, BlockKind, Branch, Condition, Exit, Handler, Kind, Program, RoutineKind, Slot,
    TableRef, Usage, Use,
};
use txlab_store::{Lock, SystemTable};
use txlab_syntax::{FileKind, Location};
use txlab_value::Sort;

/// Those in the scenario's files, and those met so far, each once.
pub(crate) fn of_world(world: &World) -> Vec<Hazard> {
    let mut all = Vec::new();
    for compilation in world.stage().project.programs() {
        all.extend(of_program(&compilation.program).into_iter().map(|(hazard, _)| hazard));
    }
    let is_hazard = |entry: &Entry| matches!(entry.what, Happening::Hazard(_));
    for entry in world.journal().select(&is_hazard) {
        if let Happening::Hazard(hazard) = entry.what {
            all.push(hazard);
        }
    }
    Hazard::ALL.into_iter().filter(|hazard| all.contains(hazard)).collect()
}

/// Those that can be seen without running it, in source order.
pub fn of_program(program: &Program) -> Vec<(Hazard, Location)> {
    let mut has_inner_transaction = vec![false; program.routines.len()];
    for block in &program.blocks {
        has_inner_transaction[block.routine] |= is_statement(block) && block.transaction.is_some();
    }
    let mut found = Vec::new();
    for (id, block) in program.blocks.iter().enumerate() {
        let Some(cause) = &block.transaction else { continue };
        if block.kind == BlockKind::Procedure && has_inner_transaction[block.routine] {
            found.push((Hazard::WholeProcedure, cause.location.clone()));
        } else if swallows_errors(program, id) {
            found.push((Hazard::SwallowedError, block.header.clone()));
        }
    }
    let statements = Statements::of(program);
    let released = released_for_others(program);
    for (usage, sequel) in program.usages.iter().zip(sequels(program)) {
        if !sequel.lets_go && locks_for_object(program, usage, &released) {
            found.push((Hazard::MemberLock, usage.location.clone()));
        }
        for hazard in of_usage(program, &statements, usage, sequel) {
            found.push((hazard, usage.location.clone()));
        }
    }
    found.retain(|(_, location)| location.file.kind != FileKind::BuiltIn);
    found.order_by_key(|(hazard, location)| (location.file.name.clone(), location.line, *hazard));
    found.dedup_by_key(|(hazard, location)| (location.file.name.clone(), location.line, *hazard));
    found
}

fn is_statement(block: &Block) -> bool {
    matches!(block.kind, BlockKind::Do | BlockKind::For | BlockKind::Repeat)
}

/// Whether the block is a subtransaction that leaves errors to the default handling.
fn swallows_errors(program: &Program, id: BlockId) -> bool {
    let block = &program.blocks[id];
    let retries_itself = matches!(
        block.on[Condition::Error as usize],
        Some(Handler::Branch(Branch { exit: Exit::Retry(target), .. })) if target == id
    );
    if !is_statement(block) || !retries_itself || !block.catches.is_empty() {
        return false;
    }
    let owner = program.transaction_owner(id);
    owner.is_some_and(|owner| owner != id && program.blocks[owner].kind != BlockKind::Procedure)
}

/// What comes after a usage in its routine.
#[derive(Clone, Copy, Default)]
struct Sequel {
    /// The next thing done to the buffer's record is to change it.
    changes: bool,
    /// Some statement lets the buffer's lock go.
    lets_go: bool,
    /// ERROR-STATUS is looked at before another NO-ERROR resets it.
    checks_error: bool,
}

/// What comes later in a routine, as to ERROR-STATUS.
#[derive(Clone, Copy, Default)]
struct Checks<'a> {
    is_checked: bool,
    /// The nearest NO-ERROR statement, if it comes before any check.
    reset: Option<&'a Location>,
}

/// One for each usage. It works backwards, so that each is looked at once.
fn sequels(program: &Program) -> Vec<Sequel> {
    let mut of_buffers = BTreeMap::new();
    let mut of_routines = vec![Checks::default(); program.routines.len()];
    let mut found = Vec::new();
    for usage in program.usages.iter().rev() {
        let routine = program.blocks[usage.block].routine;
        let buffer = usage.buffer.map(|slot| (slot.local, slot.index));
        let later: &mut Sequel = of_buffers.entry((routine, buffer)).or_default();
        let checks = &mut of_routines[routine];
        let checks_error =
            checks.is_checked && checks.reset.is_none_or(|reset| *reset == usage.location);
        found.push(Sequel { checks_error, ..*later });

        if matches!(usage.kind, Use::Read { .. } | Use::Create | Use::Change | Use::Release) {
            later.changes = usage.kind == Use::Change;
        }
        later.lets_go |= matches!(usage.kind, Use::Release | Use::Read { lock: Lock::None, .. });
        if usage.kind == Use::CheckError {
            *checks = Checks { is_checked: true, reset: None };
        } else if usage.no_error {
            *checks = Checks { is_checked: checks_error, reset: Some(&usage.location) };
        }
    }
    found.reverse();
    found
}

fn of_usage(
    program: &Program,
    statements: &Statements,
    usage: &Usage,
    sequel: Sequel,
) -> Vec<Hazard> {
    let owner = program.transaction_owner(usage.block);
    let mut found = Vec::new();
    if usage.kind == Use::Wait && owner.is_some() {
        found.push(Hazard::WaitInTransaction);
    }
    if usage.kind == Use::FunctionInWhere {
        found.push(Hazard::FunctionInWhere);
    }

    let routine = program.blocks[usage.block].routine;
    let declared = usage.buffer.map(|slot| &program.declaration(routine, slot).kind);
    // A system table's rows have no locks.
    let Some(Kind::Buffer { table: TableRef::Database(..SystemTable::FIRST_NUMBER), borrowed }) =
        declared
    else {
        return found;
    };
    let shares_by_default =
        matches!(usage.kind, Use::Read { lock: Lock::Share, written: false, .. });
    let upgrades = shares_by_default && sequel.changes;
    if upgrades {
        found.push(Hazard::ShareUpgrade);
    }
    let locks =
        matches!(usage.kind, Use::Create | Use::Read { lock: Lock::Exclusive, by_find: true, .. });
    if (upgrades || locks)
        && !borrowed
        && member_buffer(program, usage).is_none()
        && !sequel.lets_go
        && owner.is_some_and(|owner| outlives(program, statements, usage, owner))
    {
        found.push(Hazard::LingeringShare);
    }
    if usage.no_error && matches!(usage.kind, Use::Create | Use::Change) && !sequel.checks_error {
        found.push(Hazard::UncheckedNoError);
    }
    found
}

/// The usage's buffer, if it is scoped to a class and so lasts longer than any method.
fn member_buffer(program: &Program, usage: &Usage) -> Option<Slot> {
    let buffer = usage.buffer?;
    if program.class.is_none() || buffer.local {
        return None;
    }
    let scopes_it = |block: BlockId| block != 0 && program.blocks[block].buffers.contains(&buffer);
    if program.enclosing(usage.block).any(scopes_it) { None } else { Some(buffer) }
}

/// The member buffers that some method releases without having filled them. Such a class shares
/// the work among its methods, and the order of their calls cannot be seen from here.
fn released_for_others(program: &Program) -> BTreeSet<Slot> {
    let mut filled = BTreeSet::new();
    let mut released = BTreeSet::new();
    for usage in &program.usages {
        let Some(buffer) = member_buffer(program, usage) else { continue };
        let routine = program.blocks[usage.block].routine;
        if matches!(usage.kind, Use::Read { .. } | Use::Create) {
            filled.insert((routine, buffer));
        } else if usage.kind == Use::Release
            && !filled.contains(&(routine, buffer))
            && program.routines[routine].kind != RoutineKind::Destructor
        {
            released.insert(buffer);
        }
    }
    released
}

/// Whether it puts a locked record in a member buffer that no other method releases.
fn locks_for_object(program: &Program, usage: &Usage, released: &BTreeSet<Slot>) -> bool {
    let Some(buffer) = member_buffer(program, usage) else { return false };
    let locks = match usage.kind {
        Use::Read { lock, by_find, .. } => by_find && lock != Lock::None,
        kind => kind == Use::Create,
    };
    let routine = &program.routines[program.blocks[usage.block].routine];
    let declared = &program.declaration(0, buffer).kind;
    locks
        && matches!(
            declared,
            Kind::Buffer { table: TableRef::Database(..SystemTable::FIRST_NUMBER), .. }
        )
        && routine.kind != RoutineKind::Destructor
        && !released.contains(&buffer)
}

/// Whether the buffer is still in scope, with something left to run, when the transaction ends.
fn outlives(program: &Program, statements: &Statements, usage: &Usage, owner: BlockId) -> bool {
    let scopes_buffer = |block: &BlockId| {
        usage
            .buffer
            .is_some_and(|buffer| program.blocks[*block].buffers.binary_search(&buffer).is_ok())
    };
    let transaction = &program.blocks[owner];
    let Some(scope) = program.enclosing(usage.block).find(scopes_buffer) else {
        // It is the main block's buffer, which outlives any internal procedure.
        return transaction.routine != 0;
    };
    if !program.enclosing(owner).skip(1).any(|block| block == scope) {
        return false;
    }
    let around = &program.blocks[scope];
    // Any block but the main one has its END on its last line.
    let end = if scope == 0 { around.last_line + 1 } else { around.last_line };
    let rest = transaction.last_line + 1..end;
    let places = if around.routine == 0 { &statements.of_main_block } else { &statements.all };
    has_line_in(places, &transaction.header.file.name, rest)
}

/// The file and line of each statement, sorted.
struct Statements<'a> {
    all: Vec<(&'a str, u32)>,
    /// Those on no line of an internal procedure or function.
    of_main_block: Vec<(&'a str, u32)>,
}

impl<'a> Statements<'a> {
    fn of(program: &'a Program) -> Self {
        let mut is_in_routine = Vec::new();
        for routine in &program.routines[1..] {
            let block = &program.blocks[routine.block];
            let end = block.last_line as usize + 1;
            is_in_routine.resize(is_in_routine.len().max(end), false);
            if let Some(lines) = is_in_routine.get_mut(block.header.line as usize..end) {
                lines.fill(true);
            }
        }
        let mut all: Vec<_> =
            program.statements.iter().map(|at| (&*at.file.name, at.line)).collect();
        all.order();
        let mut of_main_block = all.clone();
        of_main_block.retain(|(_, line)| is_in_routine.get(*line as usize) != Some(&true));
        Self { all, of_main_block }
    }
}

fn has_line_in(places: &[(&str, u32)], file: &str, lines: Range<u32>) -> bool {
    let first = places.partition_point(|place| *place < (file, lines.start));
    places.get(first).is_some_and(|(own, line)| *own == file && lines.contains(line))
}
