//! BUFFER-COPY and BUFFER-COMPARE, which pair two records' fields by name.

use super::place::Place;
use super::{Compiled, Compiler};
use crate::scope::Strength;
use crate::{BufferFunction, Deed, Op, Slot, TriggerEvent, Use};
use txlab_syntax::ast::{
    Assignment, BufferPair, Expression, ExpressionKind as E, FramePhrase, Name,
};
use txlab_syntax::{Problem, Span};
use txlab_value::functions::Pure;
use txlab_value::{Code, Comparison, DataType, Operator, Sort};

impl Compiler<'_> {
    /// The source's fields that an EXCEPT or USING names. A field of another table draws the
    /// warning.
    fn listed_fields(
        &mut self,
        source: Slot,
        names: &[Name],
        phrase: &str,
        warning: Code,
    ) -> Compiled<Vec<usize>> {
        let mut fields = Vec::new();
        for name in names {
            match self.field_in(source, &name.text, name.span) {
                Ok(field) => fields.push(field),
                Err(problem) if self.try_place(name).is_none() => return Err(problem),
                Err(_) => {
                    let problem = Problem::error(name.span, warning, &[phrase, &name.text]);
                    self.warn(problem.hint("The source has no such field."));
                }
            }
        }
        Ok(fields)
    }

    /// Each of the source's fields with its namesake, but for the target's fields in `left_out`.
    fn paired_fields(
        &mut self,
        pair: &BufferPair,
        left_out: &[Place],
        warning: Code,
    ) -> Compiled<Vec<(Place, Place)>> {
        let source = self.buffer(&pair.source)?;
        let target = self.buffer(&pair.target)?;
        self.mention(source, None, pair.source.span)?;
        let except = self.listed_fields(source, &pair.except, "EXCEPT", warning)?;
        let using = self.listed_fields(source, &pair.using, "USING", warning)?;
        let to = self.table(target);
        let mut pairs = Vec::new();
        for (at, field) in self.table(source).fields.iter().enumerate() {
            let Some(other) = to.field(&field.name) else { continue };
            let is_used = pair.using.is_empty() || using.contains(&at);
            if !is_used || except.contains(&at) {
                continue;
            }
            let is_lob = matches!(field.data_type, DataType::Blob | DataType::Clob);
            if (pair.no_lobs && is_lob) || left_out.contains(&Place::Field(target, other)) {
                continue;
            }
            if !field.data_type.accepts(to.fields[other].data_type)
                || field.extent != to.fields[other].extent
            {
                let hint = format!("{} has different types in the two tables.", field.name);
                return Err(Problem::error(pair.target.span, Code::IncompatibleTypes, &[])
                    .hint(hint)
                    .into());
            }
            pairs.push((Place::Field(source, at), Place::Field(target, other)));
        }
        Ok(pairs)
    }

    /// Left of `=`, a bare field name means the target's.
    fn qualify_target(&self, assignment: &mut Assignment, target: &Name, buffer: Slot) {
        let whole = match &mut assignment.target.kind {
            E::Subscript(array, _) => &mut array.kind,
            kind => kind,
        };
        if let E::Name(name) = whole
            && !name.text.contains('.')
            && !self.is_variable(&name.text)
            && self.field_in(buffer, &name.text, name.span).is_ok()
        {
            name.text = format!("{}.{}", target.text, name.text);
        }
    }

    pub(super) fn buffer_copy(&mut self, pair: &BufferPair) -> Compiled {
        let source = self.buffer(&pair.source)?;
        let target = self.buffer(&pair.target)?;
        let mut assignments = pair.assign.clone();
        let mut assigned = Vec::new();
        for assignment in &mut assignments {
            self.qualify_target(assignment, &pair.target, target);
            if let E::Name(name) = &assignment.target.kind {
                assigned.push(self.place(name)?);
            }
        }
        let pairs = self.paired_fields(pair, &assigned, Code::CopyIgnoresField)?;
        self.emit(Op::NeedRecord(source, Code::CopyWithoutSource));
        self.create_if_empty(target, pair.target.span)?;
        self.assigning(|this, touched| {
            for (from, to) in pairs {
                // Whatever reads the copy of such a field will be stopped.
                if this.unfilled(from).is_some() && this.unfilled(to).is_some() {
                    continue;
                }
                this.load(from, pair.source.span)?;
                this.store_place(to, false, pair.target.span, touched)?;
            }
            this.assignments(&assignments, &FramePhrase::default(), touched)
        })
    }

    fn create_if_empty(&mut self, target: Slot, span: Span) -> Compiled {
        self.emit(Op::OfBuffer(BufferFunction::Available, target));
        self.emit(Op::Not);
        let exists = self.emit(Op::JumpUnless(0));
        self.refer(target, Strength::Free, span)?;
        self.filled(target);
        self.update(target, Use::Change, |name| Deed::Other(format!("copies into {name}")));
        self.emit(Op::Create(target));
        self.emit(Op::Fire(TriggerEvent::Create, target));
        self.land(exists);
        Ok(())
    }

    /// Builds the list of the fields that differ, with a comma before each.
    pub(super) fn buffer_compare(&mut self, pair: &BufferPair) -> Compiled {
        let mut pairs = self.paired_fields(pair, &[], Code::CompareIgnoresField)?;
        pairs.order_by_key(|(from, _)| self.field_of(*from).name.to_ascii_uppercase());
        let source = self.buffer(&pair.source)?;
        let target = self.buffer(&pair.target)?;
        self.emit(Op::NeedRecord(source, Code::CompareWithoutSource));
        self.emit(Op::NeedRecord(target, Code::CompareWithoutTarget));
        self.push("");
        for (from, to) in pairs {
            let left = self.load(from, pair.source.span)?;
            let right = self.load(to, pair.target.span)?;
            let case_sensitive = pair.case_sensitive || left.case_sensitive || right.case_sensitive;
            self.emit(Op::Differ { case_sensitive, binary: pair.binary });
            let same = self.emit(Op::JumpUnless(0));
            self.push(format!(",{}", self.field_of(from).name));
            self.emit(Op::Binary(Operator::Add, false));
            self.land(same);
        }
        let Some(result) = &pair.save else {
            self.emit(Op::Pop);
            return Ok(());
        };
        self.save_differences(result)
    }

    /// A LOGICAL is told whether the list is empty. A text gets the list, less its first comma.
    fn save_differences(&mut self, result: &Expression) -> Compiled {
        let wanted = self.type_of(result)?.data;
        if wanted == DataType::Logical {
            self.push("");
            self.emit(Op::Binary(Operator::Compare(Comparison::Equal), false));
        } else if wanted.accepts(DataType::Character) {
            self.push(2_i64);
            self.emit(Op::Function(Pure::Substring as u16, 2, false));
        } else {
            return Err(Problem::error(result.span, Code::InvalidSaveTarget, &[])
                .hint(format!("This is {}.", wanted.name()))
                .into());
        }
        self.assign_top(result, wanted)
    }
}
