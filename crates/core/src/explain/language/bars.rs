//! The bars beside the code, which show where transactions are.

use super::program_of;
use crate::explain::sentences::cause;
use crate::project::Project;
use crate::text::capital;
use txlab_compiler::{Block, BlockId, BlockKind, Doubt, Program};
use txlab_syntax::{FileKind, Location};
use txlab_value::Sort;

/// What a bar says of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BarKind {
    Transaction,
    Subtransaction,
    /// Nothing that we can read makes the block a transaction, but something that we cannot read
    /// might.
    Unknown,
}

/// The lines of a block that is a transaction, can only be a subtransaction, or may be either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bar {
    pub first: u32,
    pub last: u32,
    pub kind: BarKind,
    /// Something that bears on it cannot be known.
    pub is_doubtful: bool,
    pub text: String,
}

/// Outermost first.
pub fn bars(project: &Project, file: &str) -> Vec<Bar> {
    let Some(compilation) = program_of(project, file) else { return Vec::new() };
    let program = &*compilation.program;
    let doubts = doubts_by_block(program);
    let mut bars: Vec<Bar> =
        (0..program.blocks.len()).flat_map(|id| bars_of(program, id, &doubts)).collect();
    for (address, save) in &program.saves {
        bars.extend(bar_of_save(program, *address, &save.blocks[0]));
    }
    bars
}

/// The innermost block that an instruction on that line is in. Several can share a line.
fn block_around(program: &Program, address: usize, line: u32) -> BlockId {
    let holds = |block: &Block| {
        if block.kind.is_routine() {
            is_here(program, &block.header) && (block.header.line..=block.last_line).contains(&line)
        } else {
            block.tracked && (block.retry..block.end).contains(&address)
        }
    };
    program.blocks.iter().rposition(holds).unwrap_or(0)
}

/// A SAVE-ROW-CHANGES makes no block around it a transaction, but is one itself.
fn bar_of_save(program: &Program, address: usize, save: &Block) -> Option<Bar> {
    if !is_here(program, &save.header) {
        return None;
    }
    let first = save.header.line;
    let subject = format!("Each call of {}", save.describe());
    let (kind, text) = match program.transaction_owner(block_around(program, address, first)) {
        Some(owner) => {
            let owner = program.blocks[owner].describe();
            let text =
                format!("{subject} is a subtransaction, because {owner} is already a transaction.");
            (BarKind::Subtransaction, text)
        }
        None => {
            let text = format!(
                "{subject} is a transaction of its own. If one is open already, it is a subtransaction."
            );
            (BarKind::Transaction, text)
        }
    };
    Some(Bar { first, last: save.last_line, kind, is_doubtful: false, text })
}

fn is_here(program: &Program, location: &Location) -> bool {
    location.file.kind != FileKind::BuiltIn && location.file.name == program.file.name
}

/// For each line of the file, the innermost block that it is inside of.
fn blocks_by_line(program: &Program) -> Vec<BlockId> {
    let mut by_line = vec![0; program.file.text.lines().count() + 2];
    for (id, block) in program.blocks.iter().enumerate() {
        let inside = block.header.line as usize + 1..block.last_line as usize;
        if is_here(program, &block.header)
            && let Some(lines) = by_line.get_mut(inside)
        {
            lines.fill(id);
        }
    }
    by_line
}

/// For each block, the places among the program's doubts of those that would make it a transaction.
fn doubts_by_block(program: &Program) -> Vec<Vec<usize>> {
    let by_line = blocks_by_line(program);
    let mut by_block = vec![Vec::new(); program.blocks.len()];
    for (place, doubt) in program.doubts.iter().enumerate() {
        let mut innermost = doubt.block;
        // A missing include is found before there are any blocks.
        if innermost == 0 && is_here(program, &doubt.location) {
            innermost = by_line.get(doubt.location.line as usize).copied().unwrap_or(0);
        }
        let block = program.enclosing(innermost).find(|id| {
            let block = &program.blocks[*id];
            block.can_be_transaction && is_here(program, &block.header)
        });
        by_block[block.unwrap_or(0)].push(place);
    }
    by_block
}

/// The lines of the main block are those that no internal procedure or function has.
pub(super) fn line_ranges(program: &Program, id: BlockId) -> Vec<(u32, u32)> {
    let block = &program.blocks[id];
    if id != 0 {
        return vec![(block.header.line, block.last_line)];
    }
    let mut ranges = Vec::new();
    let mut from = 1;
    for routine in &program.routines[1..] {
        let routine = &program.blocks[routine.block];
        if routine.header.file.name == program.file.name {
            ranges.push((from, routine.header.line - 1));
            from = from.max(routine.last_line + 1);
        }
    }
    ranges.push((from, program.file.text.trim_end().lines().count() as u32));
    let mut code: Vec<u32> = program.statements.iter().map(|at| at.line).collect();
    code.extend(program.doubts.iter().map(|doubt| doubt.location.line));
    code.order();
    ranges.retain(|(first, last)| {
        let next = code.get(code.partition_point(|line| line < first));
        next.is_some_and(|line| line <= last)
    });
    ranges
}

fn bars_of(program: &Program, id: BlockId, doubts: &[Vec<usize>]) -> Vec<Bar> {
    let block = &program.blocks[id];
    if block.kind == BlockKind::Class || (id != 0 && !is_here(program, &block.header)) {
        return Vec::new();
    }
    let kind = match program.transaction_owner(id) {
        Some(_) if !block.undoable => return Vec::new(),
        Some(owner) if owner == id => BarKind::Transaction,
        Some(_) => BarKind::Subtransaction,
        None if !doubts[id].is_empty() => BarKind::Unknown,
        None => return Vec::new(),
    };
    let mut in_doubt = vec![id];
    if kind != BarKind::Unknown {
        // What the main block lacks may define any name, so it bears on the routines too.
        in_doubt = program.enclosing(id).filter(|outer| *outer != 0).collect();
        in_doubt.push(0);
    }
    let count = in_doubt.iter().map(|block| doubts[*block].len()).sum();
    let mut text = verdict(program, id, kind);
    if let Some(first) = in_doubt.iter().filter_map(|block| doubts[*block].first()).min() {
        text += &caveat(program, &program.doubts[*first], count);
    }
    let is_doubtful = count > 0;
    let mut bars = Vec::new();
    for (first, last) in line_ranges(program, id) {
        bars.push(Bar { first, last, kind, is_doubtful, text: text.clone() });
    }
    bars
}

fn verdict(program: &Program, id: BlockId, kind: BarKind) -> String {
    let block = &program.blocks[id];
    let subject = match block.kind {
        BlockKind::Procedure if id == 0 => "The whole procedure".into(),
        BlockKind::Procedure | BlockKind::Method => format!("The whole of {}", block.describe()),
        _ if block.loops => format!("Each iteration of {}", block.describe()),
        _ => capital(&block.describe()),
    };
    match kind {
        BarKind::Transaction if block.routine == 0 => {
            format!("{subject} is a transaction, because {}.", cause(block))
        }
        BarKind::Transaction => format!(
            "{subject} is a transaction, because {}. \
             If its caller has one, it is a subtransaction.",
            cause(block)
        ),
        BarKind::Subtransaction => {
            let owner = &program.blocks[program.transaction_owner(id).unwrap_or(id)];
            format!(
                "{subject} is a subtransaction, because {} is already a transaction.",
                owner.describe()
            )
        }
        BarKind::Unknown => format!("{subject} may or may not be a transaction."),
    }
}

/// A sentence to follow what is said of a scope, from the first of so many doubts.
pub(super) fn caveat(program: &Program, first: &Doubt, count: usize) -> String {
    let Doubt { location, what, .. } = first;
    let file =
        if is_here(program, location) { String::new() } else { format!("{} ", location.file.name) };
    let more = match count - 1 {
        0 => String::new(),
        others => format!(" The listing has {others} more."),
    };
    format!(
        " TxLab cannot be sure of the scope, because {file}line {} {what}.{more}",
        location.line
    )
}
