//! Which table a name with no qualifier belongs to, if it is a field at all.

use super::habits;
use super::model::{Choice, Mention, Table, begins};
use super::reader::{Pass, Reader};
use super::scope::{Buffer, Standing};
use txlab_syntax::ast::{Function, Name};
use txlab_value::Sort;

impl Reader<'_> {
    fn is_guessed(&self, buffer: usize) -> bool {
        self.scope.buffers[buffer].table.is_some_and(|table| self.model.tables[table].is_guessed)
    }

    /// The buffers in use, nearest first.
    fn nearby(&self) -> Vec<usize> {
        let mut buffers: Vec<usize> = self.scope.recent.iter().rev().copied().collect();
        buffers.retain(|buffer| self.scope.buffers[*buffer].is_live());
        if let Some(phrase) = self.scope.phrase {
            buffers.retain(|buffer| *buffer != phrase.buffer);
            buffers.insert(0, phrase.buffer);
        }
        buffers
    }

    /// The buffer that has a bare name already, unless a nearer one should have it too.
    pub fn holder(&mut self, name: &Name) -> Option<usize> {
        let has_it = |buffer: &usize| self.known_field(*buffer, &name.text).is_some();
        if let Some(phrase) = self.scope.phrase
            && !phrase.is_sought_value
            && self.is_guessed(phrase.buffer)
        {
            return has_it(&phrase.buffer).then_some(phrase.buffer);
        }
        let nearby = self.nearby();
        if let Some(buffer) = nearby.iter().copied().find(has_it) {
            return Some(buffer);
        }
        // A temp-table's field may be named with no buffer in use.
        let is_own = |buffer: &Buffer| buffer.own_fields.iter().any(|field| name.is(&field.0));
        if let Some(buffer) = self.scope.buffers.iter().position(is_own) {
            return Some(buffer);
        }
        let is_anywhere_near = nearby.iter().any(|buffer| self.is_guessed(*buffer));
        let has_field = |table: &usize| self.model.tables[*table].field(&name.text).is_some();
        let own_first = self.memory.tables.iter().copied().chain(0..self.model.tables.len());
        let table = own_first
            .filter(has_field)
            .find(|table| !is_anywhere_near || self.is_in_play(*table))?;
        Some(self.default_buffer(table))
    }

    /// Whether the program fills a buffer of the table, and no FOR block on it has ended.
    fn is_in_play(&self, table: usize) -> bool {
        let is_ended =
            |buffer: &Buffer| buffer.table == Some(table) && buffer.standing == Standing::Ended;
        self.memory.tables.contains(&table) && !self.scope.buffers.iter().any(is_ended)
    }

    fn default_buffer(&mut self, table: usize) -> usize {
        self.scope.default_buffer(&self.model.tables[table].name, Some(table))
    }

    /// Why a bare name is more likely a variable that was never defined.
    fn objection(&self, name: &Name, is_assigned: bool) -> Option<String> {
        let is_tested = self.scope.phrase.is_some_and(|phrase| !phrase.is_sought_value);
        let has_prefix = habits::is_like_variable(&name.text);
        if (has_prefix || !is_tested)
            && let Some(meant) =
                self.scope.variable_names().find(|variable| habits::is_slip(&name.text, variable))
        {
            return Some(format!(
                "it looks like a slip for the variable {}",
                meant.to_ascii_lowercase()
            ));
        }
        // Some schemas start every field with a letter or two, and then its fellows show it.
        let prefix = habits::prefix(&name.text);
        let has_fellows = !prefix.is_empty()
            && self.memory.tables.iter().map(|table| &self.model.tables[*table]).any(|table| {
                begins(&table.name, prefix)
                    || table.fields.iter().any(|field| begins(&field.name, prefix))
            });
        // `c-name` may be a customer's name, unless variables here are named so.
        let is_only_an_initial = prefix.len() == 2
            && !begins(prefix, "v")
            && !is_assigned
            && !self.scope.variable_names().any(|variable| begins(variable, prefix));
        let is_variable = (has_prefix && !has_fellows && !is_tested && !is_only_an_initial)
            || self.memory.undefined.contains(&name.text.to_ascii_uppercase());
        is_variable.then(|| "it looks like a variable that is not defined".into())
    }

    /// Chooses the buffer whose table is to get a bare name.
    pub fn new_holder(&mut self, name: &Name, is_assigned: bool) -> Option<usize> {
        if name.keyword.reserved || name.keyword.function.is_some_and(Function::looks_like_a_name) {
            return None;
        }
        let mut candidates = self.nearby();
        match self.scope.phrase {
            Some(phrase)
                if !phrase.is_sought_value && self.scope.buffers[phrase.buffer].table.is_some() =>
            {
                candidates.truncate(1);
            }
            Some(phrase) if candidates.len() > 1 => {
                candidates.retain(|buffer| *buffer != phrase.buffer)
            }
            _ => {}
        }
        candidates.retain(|buffer| self.scope.buffers[*buffer].table.is_some());
        let is_certain =
            self.scope.phrase.is_some_and(|it| !it.is_sought_value && candidates == [it.buffer]);
        if is_assigned && !candidates.is_empty() {
            candidates.retain(|at| {
                let buffer = &self.scope.buffers[*at];
                buffer.standing != Standing::ReadOnly || buffer.is_temporary
            });
            if candidates.is_empty() {
                self.memory.undefined.insert(name.text.to_ascii_uppercase());
            }
        }
        if self.pass == Pass::Certain && !is_certain {
            return None;
        }
        if let Some(why) = self.objection(name, is_assigned) {
            self.refuse(name, &why);
            return None;
        }
        if candidates.is_empty() && self.pass == Pass::Last && !is_assigned {
            for table in self.memory.tables.clone() {
                if self.model.tables[table].is_guessed {
                    candidates.push(self.default_buffer(table));
                }
            }
        }
        // The database's own tables are more likely to be whole.
        if candidates.iter().any(|buffer| self.is_guessed(*buffer)) {
            candidates.retain(|buffer| self.is_guessed(*buffer));
        }
        self.choose(name, &candidates)
    }

    /// The nearest, unless the name is like another's.
    fn choose(&mut self, name: &Name, candidates: &[usize]) -> Option<usize> {
        let table_of = |buffer: usize| Some(&self.model.tables[self.scope.buffers[buffer].table?]);
        let prefix = habits::prefix(&name.text);
        let is_namesake = |table: &Table| habits::is_named_after(&name.text, &table.name);
        let has_fellow = |table: &Table| {
            !prefix.is_empty() && table.fields.iter().any(|field| begins(&field.name, prefix))
        };
        let namesake = candidates.iter().find(|at| table_of(**at).is_some_and(is_namesake));
        let fellow = candidates.iter().find(|at| table_of(**at).is_some_and(has_fellow));
        let chosen = *namesake.or(fellow).or(candidates.first())?;
        let table = self.scope.buffers[chosen].table?;
        let mut others: Vec<usize> =
            candidates.iter().filter_map(|at| self.scope.buffers[*at].table).collect();
        others.retain(|other| *other != table);
        others.order();
        others.dedup();
        if !others.is_empty() {
            self.note_choice(name, table, others);
        }
        Some(chosen)
    }

    fn note_choice(&mut self, name: &Name, table: usize, others: Vec<usize>) {
        let at = self.parsed.expansion.locate(name.span);
        let mention =
            Mention { name: name.text.clone(), file: at.file.name.clone(), line: at.line };
        let choices = &mut self.model.choices;
        match choices.iter_mut().find(|choice| choice.table == table && choice.others == others) {
            Some(choice) if choice.mentions.contains(&mention) => {}
            Some(choice) => choice.mentions.push(mention),
            None => choices.push(Choice { table, others, mentions: vec![mention] }),
        }
    }
}
