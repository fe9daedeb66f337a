//! The layout of COMPILE ... LISTING: the source with its block depths, and then the block table.

use crate::{Block, BlockKind, Doubt, Kind, Program, Slot, TypeKind};
use std::fmt::Write;
use txlab_store::Schema;
use txlab_syntax::{FileKind, SourceFile, Span};
use txlab_value::Sort;

/// The text that COMPILE ... LISTING writes.
pub fn listing(program: &Program, schema: &Schema) -> String {
    let is_listed = |block: &&Block| {
        !matches!(block.kind, BlockKind::Catch | BlockKind::Finally)
            && block.header.file.kind != FileKind::BuiltIn
    };
    let mut blocks: Vec<&Block> = program.blocks.iter().filter(is_listed).collect();
    // The main block's come last.
    blocks.order_by_key(|block| (block.routine == 0, block.routine));

    let mut text = source(program);
    text += "\n     File Name       Line Blk. Type   Tran            Blk. Label\n";
    text += "-------------------- ---- ----------- ---- --------------------------------\n";
    let class = program.class.as_ref().map(|class| class.kind);
    for (name, line) in enum_functions(program) {
        let block = &program.blocks[0];
        let _ = writeln!(text, "{}", columns(block, line, "Function", &format!("Function {name}")));
    }
    for block in blocks {
        let _ = writeln!(text, "{}", row(block, class));
        for (mut heading, slots) in [("Buffers:", &block.buffers), ("Frames:", &block.frames)] {
            for slot in slots.iter().rev() {
                let name = listed_name(program, schema, block, *slot);
                let _ = writeln!(text, "    {heading:8} {name}");
                heading = "";
            }
        }
        if !block.buffers.is_empty() || !block.frames.is_empty() {
            text.push('\n');
        }
    }
    if !program.doubts.is_empty() {
        text += "\nTxLab cannot tell what these do to transactions and buffer scope, \
                 so the table may be wrong:\n";
    }
    for Doubt { location, what, .. } in &program.doubts {
        let _ = writeln!(text, "    {} line {} {what}.", location.file.name, location.line);
    }
    text
}

fn listed_name(program: &Program, schema: &Schema, block: &Block, slot: Slot) -> String {
    let declaration = program.declaration(block.routine, slot);
    if let Kind::Buffer { table, .. } = declaration.kind
        && program.is_in_database(table)
    {
        return format!("{}.{}", schema.name, declaration.name);
    }
    if declaration.name.is_empty() { "Unnamed".into() } else { declaration.name.to_string() }
}

/// OpenEdge makes these for an enum, at its END.
fn enum_functions(program: &Program) -> Vec<(&'static str, u32)> {
    let names: &[&str] = match program.class.as_ref().map(|class| class.kind) {
        Some(TypeKind::Enum) => &["GetEnum", "GetEnum"],
        Some(TypeKind::Flags) => &["GetEnum", "GetEnum", "SetFlag", "UnsetFlag", "ToggleFlag"],
        Some(TypeKind::Class | TypeKind::Interface) | None => &[],
    };
    names.iter().map(|name| (*name, program.blocks[0].last_line)).collect()
}

fn row(block: &Block, class: Option<TypeKind>) -> String {
    if block.parent.is_none() && block.routine == 0 {
        let kind = match class {
            None => "Procedure",
            Some(TypeKind::Class) => "Class",
            Some(TypeKind::Interface) => "Interface",
            Some(TypeKind::Enum | TypeKind::Flags) => "Enum",
        };
        return columns(block, 0, kind, "");
    }
    let kind = if block.kind == BlockKind::Accessor { BlockKind::Method } else { block.kind };
    let mut label = block.label.clone();
    if kind.is_routine() && kind != BlockKind::Trigger {
        label = format!("{kind:?} {label}");
    }
    columns(block, block.header.line, &format!("{kind:?}"), &label)
}

fn columns(block: &Block, line: u32, kind: &str, label: &str) -> String {
    let file: Vec<char> = block.header.file.name.chars().collect();
    let file = match file.len() {
        ..=20 => String::from_iter(&file),
        length => format!("...{}", String::from_iter(&file[length - 17..])),
    };
    let tran = if block.transaction.is_some() { "Yes" } else { "No" };
    format!("{file:20} {line:4} {kind:11} {tran:4} {label}").trim_end().into()
}

fn source(program: &Program) -> String {
    let mut text = "{} Line Blk\n-- ---- ---\n".to_owned();
    let whole = Reading {
        file: &program.file,
        depth: 0,
        span: Span { start: 0, end: u32::MAX },
        blocks_around: 0,
    };
    write_file(&mut text, program, &whole, &mut program.includes.iter().peekable());
    text
}

/// One reading of a file: the procedure's own, or an include's.
struct Reading<'a> {
    file: &'a SourceFile,
    depth: usize,
    /// What it expanded to.
    span: Span,
    blocks_around: usize,
}

type Includes<'a> = std::iter::Peekable<std::slice::Iter<'a, txlab_syntax::Include>>;

/// Each include's lines follow the line that names it, which then appears once more, empty.
fn write_file(text: &mut String, program: &Program, reading: &Reading, includes: &mut Includes) {
    let lines: Vec<&str> = reading.file.text.lines().collect();
    let is_shown = reading.file.kind != FileKind::BuiltIn;
    let depths = block_depths(program, reading, lines.len());
    for (number, line) in (1..).zip(lines) {
        let blocks_around = reading.blocks_around + depths[number];
        if is_shown {
            write_line(text, reading.depth, number, blocks_around, line);
        }
        while let Some(include) =
            includes.next_if(|it| it.depth > reading.depth && it.line as usize <= number)
        {
            let inner = Reading {
                file: &include.file,
                depth: include.depth,
                span: include.span,
                blocks_around,
            };
            write_file(text, program, &inner, includes);
            if is_shown && include.file.kind != FileKind::BuiltIn {
                write_line(text, reading.depth, number, blocks_around, "");
            }
        }
    }
}

/// For each line, how many of the blocks that start in this reading are open at its end.
fn block_depths(program: &Program, reading: &Reading, lines: usize) -> Vec<usize> {
    let mut depths = vec![0; lines + 1];
    let first = program.blocks.partition_point(|block| block.span.start < reading.span.start);
    for block in &program.blocks[first..] {
        if block.span.start >= reading.span.end {
            break;
        }
        if block.parent.is_none() || block.header.file.name != reading.file.name {
            continue;
        }
        let open = block.header.line as usize..depths.len().min(block.last_line as usize);
        for depth in depths.get_mut(open).unwrap_or_default() {
            *depth += 1;
        }
    }
    depths
}

fn write_line(
    text: &mut String,
    include_depth: usize,
    number: usize,
    block_depth: usize,
    line: &str,
) {
    let blank_if_zero = |count: usize| if count == 0 { String::new() } else { count.to_string() };
    let start =
        format!("{:>2} {number:4} {:>3}", blank_if_zero(include_depth), blank_if_zero(block_depth));
    let characters: Vec<char> = line.chars().collect();
    if characters.is_empty() {
        let _ = writeln!(text, "{}", start.trim_end());
    }
    for piece in characters.chunks(68) {
        let _ = writeln!(text, "{}", format!("{start} {}", String::from_iter(piece)).trim_end());
    }
}
