//! What a name in an expression means: a variable, else a field of the nearest buffer that has
//! one, else a field of any table.
//!
//! Buffers stand in *rings* around a statement, and a bare field name goes to the first ring in
//! which some buffer has it. If two in that ring do, it is ambiguous. Only when no ring has the
//! name in full is it tried as an abbreviation.

use super::hint::{slip_for, suggestion};
use super::names::{Namespace, begins};
use super::system_table::{ANY_FIELD, any_field, is_any_field};
use super::{Compiled, Compiler};
use crate::{BlockId, Kind, Slot, TableRef};
use std::rc::Rc;
use txlab_store::{Field, TableDefinition};
use txlab_syntax::ast::Name;
use txlab_syntax::{Problem, Span, Subject, keywords};
use txlab_value::{Code, DataType, Sort};

/// Something that holds a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Variable(Slot),
    Field(Slot, usize),
}

impl Place {
    pub fn slot(self) -> Slot {
        let (Self::Variable(slot) | Self::Field(slot, _)) = self;
        slot
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    Full,
    Abbreviated,
}

/// Buffers that are equally near to the statement.
#[derive(Clone, Copy)]
enum Ring {
    /// That of a record phrase which is being compiled.
    Phrase(Slot),
    /// Those in a FOR block's header.
    ReadBy(BlockId),
    ScopedTo(BlockId),
    UsedIn(BlockId),
    /// Tables' own buffers whose scope has ended, but can be raised to here.
    RaisableOwn,
    /// The same for buffers that have other names than their tables.
    RaisableOther,
    /// Every temp-table's own buffer, used or not.
    TempTables,
}

/// The fields that a name can mean in a table.
fn fields_named(table: &TableDefinition, name: &str, spelling: Spelling) -> Vec<usize> {
    let fits = |field: &Field| match spelling {
        Spelling::Full => field.name.eq_ignore_ascii_case(name),
        Spelling::Abbreviated => begins(&field.name, name),
    };
    (0..table.fields.len()).filter(|at| fits(&table.fields[*at])).collect()
}

impl Compiler<'_> {
    pub(super) fn field_of(&self, place: Place) -> Rc<Field> {
        match place {
            Place::Field(buffer, field) => self.table(buffer).fields[field].clone().into(),
            Place::Variable(slot) => match &self.declaration(slot).kind {
                Kind::Variable { field, .. } => field.clone(),
                _ => Field::new("", DataType::Any).into(),
            },
        }
    }

    /// `Customer.Name`, or a variable's name.
    pub(super) fn full_name(&self, place: Place) -> String {
        let name = &self.declaration(place.slot()).name;
        let Place::Field(buffer, at) = place else { return name.to_string() };
        let field = &self.table(buffer).fields[at];
        if is_any_field(field) {
            format!("a field of {name}")
        } else {
            format!("{name}.{}", field.name)
        }
    }

    /// The field of that buffer which a name means, whatever qualifies the name.
    pub(super) fn field_in(&self, buffer: Slot, name: &str, span: Span) -> Compiled<usize> {
        let table = self.table(buffer);
        let name = name.rsplit('.').next().unwrap_or(name);
        if let Some(exact) = table.field(name) {
            return Ok(exact);
        }
        let longer = fields_named(&table, name, Spelling::Abbreviated);
        if let [only] = longer[..] {
            return Ok(only);
        }
        if let Some(any) = any_field(&table) {
            return Ok(any);
        }
        if !longer.is_empty() {
            let problem = Problem::error(span, Code::AmbiguousAbbreviation, &[name, &table.name]);
            return Err(problem.hint("Write more of the field's name.").into());
        }
        let problem = Problem::error(span, Code::UnknownName, &[span.of(&self.expansion.text)]);
        let names: Vec<&str> = table.fields.iter().map(|field| &*field.name).collect();
        if let Some(meant) = suggestion(name, names.iter().copied()) {
            return Err(slip_for(meant, problem));
        }
        let hint = format!("{} has {}.", table.name, names.join(", "));
        Err(problem.hint(hint).about(Subject::FieldOf(table.name.clone())).into())
    }

    /// Resolves a variable or field without counting that as a use of its buffer.
    pub(super) fn place(&mut self, name: &Name) -> Compiled<Place> {
        if let Some(place) = self.resolve(name)? {
            return Ok(place);
        }
        if self.own_property(&name.text).is_some() {
            let feature = "a property or an inherited variable in this part of a statement";
            return Err(Problem::not_simulated(name.span, feature).into());
        }
        Err(match name.text.rsplit_once('.') {
            Some((table, _)) => self.unknown_table(table, name.span),
            None => self.unknown_name(name),
        })
    }

    /// For a name that may well be something else. It spends nothing on a hint.
    pub(super) fn try_place(&mut self, name: &Name) -> Option<Place> {
        self.resolve(name).ok().flatten()
    }

    /// `None` if the name, or the table that qualifies it, is unknown.
    fn resolve(&mut self, name: &Name) -> Compiled<Option<Place>> {
        if let Some((qualifier, field)) = name.text.rsplit_once('.') {
            let Some(buffer) = self.try_buffer(qualifier) else { return Ok(None) };
            return Ok(Some(Place::Field(buffer, self.field_in(buffer, field, name.span)?)));
        }
        if let Some(variable) = self.lookup(Namespace::Variable, &name.text) {
            return Ok(Some(Place::Variable(variable)));
        }
        if self.is_property(name) {
            return Ok(None);
        }
        let upper = name.text.to_ascii_uppercase();
        let rings = self.rings();
        for spelling in [Spelling::Full, Spelling::Abbreviated] {
            for ring in &rings {
                let places = self.fields_in_ring(*ring, &upper, spelling);
                if places.len() > 1
                    && let Some(place) = self.break_tie(name, *ring, &places)
                {
                    return Ok(Some(place));
                }
                if !places.is_empty() {
                    return self.only(name, &places);
                }
            }
        }
        let in_full = self.fields_in_schema(&upper, Spelling::Full);
        if !in_full.is_empty() {
            return self.only(name, &in_full);
        }
        // A short prefix of some field that nothing here reads is more likely a variable that was
        // never defined.
        if let [place] = self.fields_in_schema(&upper, Spelling::Abbreviated)[..]
            && name.text.len() > 3
        {
            return Ok(Some(place));
        }
        Ok(self.system_field(name))
    }

    /// Progress's own code has bare names that two buffers of one ring could give a meaning.
    fn break_tie(&mut self, name: &Name, ring: Ring, places: &[Place]) -> Option<Place> {
        // The buffer that DO FOR names comes before those that only happen to be scoped there.
        if let Ring::ScopedTo(block) = ring {
            let is_strong = |place: &&Place| {
                self.buffers.scopes(self.owned(place.slot())).is_some_and(|it| it.is_strong(block))
            };
            if let [only] = places.iter().filter(is_strong).collect::<Vec<_>>()[..] {
                return Some(*only);
            }
        }
        // A database buffer that the statement has named already comes before temp-tables.
        if let [only] =
            places.iter().filter(|it| self.is_in_database(it.slot())).collect::<Vec<_>>()[..]
            && self.is_qualifier_before(only.slot(), name)
        {
            return Some(*only);
        }
        // A system table whose fields we do not know may be the nearest that has it.
        if self.system_buffers_in_rings().is_empty() { None } else { self.system_field(name) }
    }

    fn is_qualifier_before(&self, buffer: Slot, name: &Name) -> bool {
        let before = Span { end: name.span.start.max(self.statement.start), ..self.statement };
        let is_in_name = |letter: char| letter.is_alphanumeric() || "-_#$%&.".contains(letter);
        let words = before.of(&self.expansion.text).split(|letter| !is_in_name(letter));
        let own = &self.declaration(buffer).name;
        words.filter_map(|word| word.rsplit('.').nth(1)).any(|it| it.eq_ignore_ascii_case(own))
    }

    fn only(&self, name: &Name, places: &[Place]) -> Compiled<Option<Place>> {
        let [first, second, ..] = *places else { return Ok(places.first().copied()) };
        let first = self.full_name(first);
        let second = self.full_name(second);
        let mut parts = vec![name.text.as_str()];
        parts.extend(first.splitn(2, '.'));
        parts.extend(second.splitn(2, '.'));
        let problem = Problem::error(name.span, Code::AmbiguousField, &parts);
        Err(problem.hint(format!("Say which: {first} or {second}.")).into())
    }

    /// Nearest first.
    fn rings(&self) -> Vec<Ring> {
        let mut rings: Vec<Ring> = self.phrases.iter().rev().copied().map(Ring::Phrase).collect();
        let mut blocks: Vec<BlockId> = self.program.enclosing(self.block).collect();
        if self.routine != 0 {
            blocks.push(0);
        }
        for block in blocks {
            rings.extend([Ring::ReadBy(block), Ring::ScopedTo(block), Ring::UsedIn(block)]);
        }
        rings.extend([Ring::RaisableOwn, Ring::RaisableOther, Ring::TempTables]);
        rings
    }

    /// The fields that a name in capitals can mean in a ring.
    fn fields_in_ring(&self, ring: Ring, name: &str, spelling: Spelling) -> Vec<Place> {
        let mut buffers: Vec<Slot> = match ring {
            Ring::Phrase(buffer) => return self.fields_in(&[buffer], name, spelling),
            Ring::ReadBy(block) => {
                return self.fields_in(&self.program.blocks[block].reads, name, spelling);
            }
            Ring::ScopedTo(block) | Ring::UsedIn(block) => {
                let Some(near) = self.buffers.near(block) else { return Vec::new() };
                // Either list can be thousands long, so go through the shorter.
                let mut having = self.buffers_having(name, spelling);
                let some: Vec<Slot> = having.by_ref().take(near.len()).collect();
                if having.next().is_none() { some } else { near.iter().copied().collect() }
            }
            Ring::RaisableOwn | Ring::RaisableOther | Ring::TempTables => {
                self.buffers_having(name, spelling).collect()
            }
        };
        buffers.retain(|buffer| self.is_in_ring(*buffer, ring) && self.is_visible(*buffer));
        buffers.order_by_key(|buffer| {
            (buffer.local, self.declaration(*buffer).name.to_ascii_uppercase())
        });
        buffers.dedup();
        self.fields_in(&buffers, name, spelling)
    }

    fn fields_in(&self, buffers: &[Slot], name: &str, spelling: Spelling) -> Vec<Place> {
        let mut places = Vec::new();
        for buffer in buffers {
            for field in fields_named(&self.table(*buffer), name, spelling) {
                places.push(Place::Field(*buffer, field));
            }
        }
        places
    }

    fn fields_in_schema(&mut self, name: &str, spelling: Spelling) -> Vec<Place> {
        let mut places = Vec::new();
        for (at, table) in self.schema.tables.iter().enumerate() {
            for field in fields_named(table, name, spelling) {
                places.push(Place::Field(self.default_buffer(at as u16), field));
            }
        }
        places
    }

    /// The file's and the routine's buffers, once for each field that a name in capitals can mean.
    fn buffers_having<'a>(
        &'a self,
        name: &'a str,
        spelling: Spelling,
    ) -> impl Iterator<Item = Slot> + 'a {
        let routines = if self.routine == 0 { vec![0] } else { vec![0, self.routine] };
        routines.into_iter().flat_map(move |routine| {
            self.names
                .fields_beginning(routine, name)
                .take_while(move |(field, _)| spelling == Spelling::Abbreviated || *field == name)
                .map(|(_, buffer)| buffer)
        })
    }

    fn is_in_ring(&self, buffer: Slot, ring: Ring) -> bool {
        let scopes = self.buffers.scopes(self.owned(buffer));
        let can_be_raised = scopes.is_some_and(|scopes| scopes.can_be_raised());
        let is_own = self.table(buffer).name.eq_ignore_ascii_case(&self.declaration(buffer).name);
        match ring {
            Ring::Phrase(own) => own == buffer,
            Ring::ReadBy(block) => self.program.blocks[block].reads.contains(&buffer),
            Ring::ScopedTo(block) => scopes.is_some_and(|scopes| scopes.contains(block)),
            Ring::UsedIn(block) => self.buffers.is_used_in(block, buffer),
            Ring::RaisableOwn => can_be_raised && is_own,
            Ring::RaisableOther => can_be_raised && !is_own,
            Ring::TempTables => is_own && matches!(self.table_ref(buffer), TableRef::Temporary(_)),
        }
    }

    /// Whether no nearer buffer has taken its name.
    fn is_visible(&self, buffer: Slot) -> bool {
        self.lookup(Namespace::Buffer, &self.declaration(buffer).name) == Some(buffer)
    }

    /// The buffers in any ring whose tables have a system table's fields, nearest first. One may
    /// come more than once.
    pub(super) fn system_buffers_in_rings(&self) -> Vec<Slot> {
        let mut buffers = Vec::new();
        for ring in self.rings() {
            let places = self.fields_in_ring(ring, ANY_FIELD, Spelling::Full);
            buffers.extend(places.into_iter().map(Place::slot));
        }
        buffers
    }

    /// Whether a buffer that is in use has a field of that name.
    pub(super) fn is_some_field(&self, name: &str) -> bool {
        let upper = name.to_ascii_uppercase();
        self.phrases.iter().any(|buffer| self.table(*buffer).field(name).is_some())
            || self.buffers_having(&upper, Spelling::Full).any(|buffer| self.is_in_use(buffer))
    }

    fn unknown_name(&self, name: &Name) -> Box<Problem> {
        let problem = Problem::error(name.span, Code::UnknownName, &[&name.text]);
        if !self.is_hint_wanted() {
            return problem.into();
        }
        if name.text.split_once('-').is_some_and(|(left, _)| self.is_variable(left)) {
            let hint = "A hyphen is part of a name. To subtract, put spaces around it.";
            return problem.hint(hint).into();
        }
        let variables = self.names.all(Namespace::Variable);
        let variables = variables.map(|slot| &*self.declaration(slot).name);
        let buffers = self.names.all(Namespace::Buffer);
        let mut tables: Vec<_> = buffers.map(|slot| self.table(slot)).collect();
        tables.extend(self.schema.tables.iter().cloned());
        let fields = tables.iter().flat_map(|table| &table.fields).map(|field| &*field.name);
        match suggestion(&name.text, variables.chain(fields).chain(keywords::simulated())) {
            Some(meant) => slip_for(meant, problem),
            None => problem.hint("A variable must be defined before the line that uses it.").into(),
        }
    }
}
