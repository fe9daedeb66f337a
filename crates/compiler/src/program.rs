//! A compiled procedure file.

use crate::{
    Block, BlockId, ClassTable, DatasetPlan, Layout, Lowered, Mode, Op, Passing, Serialization,
    Sharing, SourcePlan, TypeName, Usage,
};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use txlab_store::{Field, TableDefinition};
use txlab_syntax::{FileKind, Include, Location, SourceFile};
use txlab_value::{DataType, Sort};

/// The code of one file, and the tables that describe it.
#[derive(Debug)]
pub struct Program {
    pub file: Rc<SourceFile>,
    /// Of every routine. The first instruction is [`Op::Unwind`].
    pub code: Vec<Op>,
    /// The same code in the form that is quick to run.
    pub lowered: Lowered,
    /// The first is the main block.
    pub routines: Vec<Routine>,
    /// In source order.
    pub blocks: Vec<Block>,
    /// What [`Op::Statement`] refers to.
    pub statements: Vec<Location>,
    /// What each statement does that bears on scopes and locks, in source order.
    pub usages: Vec<Usage>,
    /// Set by TRANSACTION-MODE AUTOMATIC: whether it is CHAINED.
    pub automatic: Option<bool>,
    /// Set for a class, interface or enum.
    pub class: Option<ClassTable>,
    pub doubts: Vec<Doubt>,
    /// The functions that it declares to be IN another procedure.
    pub functions_elsewhere: Vec<String>,
    /// By the address of each SAVE-ROW-CHANGES, a program whose one block is that call's own
    /// transaction. It is no block of this program, since OpenEdge lists none.
    pub saves: BTreeMap<usize, Rc<Program>>,
    /// The stand-ins for the system tables that it names.
    pub(crate) system_tables: BTreeSet<Slot>,
    /// The number of each routine, in [`name_order`].
    routines_by_name: Vec<usize>,
    /// Where each include file was read, in order, for the listing.
    pub(crate) includes: Vec<Include>,
}

/// Something whose effect on transaction and buffer scope cannot be known.
#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    pub block: BlockId,
    pub location: Location,
    /// Said of its line, such as "has embedded SQL (UPDATE)".
    pub what: String,
}

/// A name, resolved: a place among the declarations of the running routine, or of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub local: bool,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Main,
    Procedure,
    Function,
    Trigger,
    Method,
    Constructor,
    Destructor,
    Accessor,
}

/// The main block, an internal procedure, a function or a trigger.
#[derive(Debug)]
pub struct Routine {
    pub name: Rc<str>,
    pub kind: RoutineKind,
    pub block: BlockId,
    pub entry: usize,
    pub declarations: Vec<Declaration>,
    pub parameters: Vec<Parameter>,
    pub returns: DataType,
    pub private: bool,
    pub trigger: Option<TriggerSlots>,
    /// It cannot be run, whatever it is passed: its entry is a stop.
    pub unsimulated: bool,
}

impl Routine {
    /// With no declarations yet.
    pub(crate) fn new(name: &str, kind: RoutineKind, block: BlockId, entry: usize) -> Self {
        Self {
            name: name.into(),
            kind,
            block,
            entry,
            declarations: Vec::new(),
            parameters: Vec::new(),
            returns: DataType::Character,
            private: false,
            trigger: None,
            unsimulated: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub mode: Mode,
    /// A variable, a temp-table, a dataset or a buffer.
    pub slot: Slot,
    /// Set for a table or a dataset, or the handle of one.
    pub passing: Option<Passing>,
}

/// Where a trigger is given its subject. `new` and `old` are buffers for WRITE and variables for
/// ASSIGN.
#[derive(Clone, Copy, Debug, Default)]
pub struct TriggerSlots {
    pub record: Option<Slot>,
    pub new: Option<Slot>,
    pub old: Option<Slot>,
}

/// What a [`Slot`] holds.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Empty for what the compiler made for its own use.
    pub name: Rc<str>,
    pub sharing: Sharing,
    /// Declared by the simulator's own include files.
    pub built_in: bool,
    pub kind: Kind,
    /// For a variable that holds objects.
    pub class: Option<TypeName>,
    /// A hidden copy of a reference, which must not keep its object alive.
    pub is_weak: bool,
    /// For a hidden buffer: the buffer whose table it reads, which may be a caller's.
    pub twin_of: Option<Slot>,
    /// For a temp-table or a dataset: it has no rows of its own, and must be bound to another.
    pub is_reference_only: bool,
    /// For a temp-table, that of its BEFORE-TABLE phrase.
    pub before_table: Option<Slot>,
    /// For a buffer or a dataset.
    pub serialization: Serialization,
}

/// A buffer's table: its number in the schema, or the slot of a temp-table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableRef {
    Database(u16),
    Temporary(Slot),
}

#[derive(Clone, Debug)]
pub enum Kind {
    Variable {
        field: Rc<Field>,
        undo: bool,
    },
    /// A borrowed buffer is the caller's, as a parameter or a trigger's record.
    Buffer {
        table: TableRef,
        borrowed: bool,
    },
    TempTable {
        definition: Rc<TableDefinition>,
        undo: bool,
    },
    Dataset(Rc<DatasetPlan>),
    DataSource(Rc<SourcePlan>),
    /// The progress of one record phrase through its index.
    Scan,
    /// A list of results, for these buffers: a defined query, a PRESELECT, or a FOR that must sort.
    Query(Vec<Slot>),
    Accumulator,
    Stream,
    Frame(Rc<Layout>),
}

/// An order that ignores letter case, and mostly needs only the lengths.
fn name_order(a: &str, b: &str) -> Ordering {
    let upper = |byte: u8| byte.to_ascii_uppercase();
    a.len().cmp(&b.len()).then_with(|| a.bytes().map(upper).cmp(b.bytes().map(upper)))
}

impl Program {
    pub(crate) fn new(file: Rc<SourceFile>) -> Self {
        Self {
            file,
            code: vec![Op::Unwind],
            lowered: Lowered::default(),
            routines: Vec::new(),
            blocks: Vec::new(),
            statements: Vec::new(),
            usages: Vec::new(),
            automatic: None,
            class: None,
            doubts: Vec::new(),
            functions_elsewhere: Vec::new(),
            saves: BTreeMap::new(),
            system_tables: BTreeSet::new(),
            routines_by_name: Vec::new(),
            includes: Vec::new(),
        }
    }

    /// Readies [`Self::routine`], once every routine is there.
    pub(crate) fn index_routines(&mut self) {
        let routines = &self.routines;
        self.routines_by_name = (0..routines.len()).collect();
        self.routines_by_name.order_by(|a, b| name_order(&routines[*a].name, &routines[*b].name));
    }

    /// What a slot means in that routine.
    pub fn declaration(&self, routine: usize, slot: Slot) -> &Declaration {
        let owner = if slot.local { routine } else { 0 };
        &self.routines[owner].declarations[slot.index as usize]
    }

    /// The line that brings in the first of the simulator's own include files, whose statements
    /// have no lines.
    pub fn line_of_built_in_include(&self) -> Option<u32> {
        let is_built_in =
            |include: &&Include| include.depth == 1 && include.file.kind == FileKind::BuiltIn;
        self.includes.iter().find(is_built_in).map(|include| include.line)
    }

    /// A system table is, though a temp-table stands in for it.
    pub fn is_in_database(&self, table: TableRef) -> bool {
        match table {
            TableRef::Database(_) => true,
            TableRef::Temporary(slot) => self.system_tables.contains(&slot),
        }
    }

    /// Whether that declaration of the file stands in for a system table.
    pub fn is_system_table(&self, declaration: usize) -> bool {
        self.system_tables.contains(&Slot { local: false, index: declaration as u32 })
    }

    /// An internal procedure or function.
    pub fn routine(&self, name: &str, kind: RoutineKind) -> Option<usize> {
        let order = |at: &usize| name_order(&self.routines[*at].name, name);
        let first = self.routines_by_name.partition_point(|at| order(at).is_lt());
        let namesakes = self.routines_by_name[first..].iter().take_while(|at| order(at).is_eq());
        namesakes.copied().find(|at| self.routines[*at].kind == kind)
    }

    /// The block and those around it in its routine, innermost first.
    pub fn enclosing(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |block| self.blocks[*block].parent)
    }

    /// The outermost block around this one, or itself, that starts a transaction. A caller's is not
    /// known here.
    pub fn transaction_owner(&self, block: BlockId) -> Option<BlockId> {
        self.enclosing(block).filter(|block| self.blocks[*block].transaction.is_some()).last()
    }
}

/// A program never changes, so its identity is enough.
impl std::hash::Hash for Program {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.file.name.hash(state);
    }
}
