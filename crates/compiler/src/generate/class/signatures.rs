//! The first reading of a class's members: its data is declared, and each member gets a signature.

use crate::generate::names::Namespace;
use crate::generate::variable::is_computed;
use crate::generate::{Compiled, Compiler};
use crate::{
    Access, DataKind, Kind, Mode, Outline, OutlineMember, ParameterType, Passing, Signature,
    SignatureKind, Slot, TableRef, TableShape, TypeKind, ValueType,
};
use txlab_syntax::ast::{
    self, AccessMode, Definition, DefinitionKind as D, MethodKind, Modifiers, Name, Statement,
    StatementKind as S,
};
use txlab_syntax::{Problem, Span};
use txlab_value::{Code, DataType, Sort};

fn access(written: Option<AccessMode>, default: Access) -> Access {
    match written {
        None => default,
        Some(AccessMode::Private) => Access::Private,
        Some(AccessMode::PackagePrivate) => Access::PackagePrivate,
        Some(AccessMode::Protected) => Access::Protected,
        Some(AccessMode::PackageProtected) => Access::PackageProtected,
        Some(AccessMode::Public) => Access::Public,
    }
}

/// With no parameters and no type. Only a variable is private by default.
fn bare_signature(name: &str, kind: SignatureKind, modifiers: Modifiers) -> Signature {
    let default = if kind == SignatureKind::Variable { Access::Private } else { Access::Public };
    Signature {
        name: name.into(),
        kind,
        access: access(modifiers.access, default),
        is_static: modifiers.is_static,
        parameters: Vec::new(),
        returns: None,
    }
}

pub(super) fn is_instance_constructor(method: &ast::Method) -> bool {
    method.kind == MethodKind::Constructor && !method.modifiers.is_static
}

/// The members that have been read, each with where its name starts.
type Members = Vec<(u32, OutlineMember)>;

impl Compiler<'_> {
    pub(super) fn declare_members(&mut self, class: &ast::Class, own: &mut Outline) {
        let mut members = Members::new();
        for statement in &class.body.statements {
            self.statement = statement.span;
            let declared = self.declare_data(statement, own, &mut members);
            self.attempt(declared);
        }
        // A parameter may be a temp-table that is defined further down.
        let mut has_constructor = false;
        for statement in &class.body.statements {
            self.statement = statement.span;
            has_constructor |=
                matches!(&statement.kind, S::Method(it) if is_instance_constructor(it));
            let declared = self.declare_callable(statement, &mut members);
            self.attempt(declared);
        }
        // A property's name means its stored value only inside its accessors.
        for statement in &class.body.statements {
            if let S::Property(property) = &statement.kind {
                self.names.forget_in_file(Namespace::Variable, &property.name.text);
            }
        }
        if own.kind == TypeKind::Class && !has_constructor {
            let modifiers = Modifiers::default();
            let signature = bare_signature(own.name.short(), SignatureKind::Constructor, modifiers);
            self.add_member(&mut members, class.body.end, signature, modifiers);
        }
        members.order_by_key(|(start, _)| *start);
        self.classes.starts = members.iter().map(|(start, _)| *start).collect();
        own.members = members.into_iter().map(|(_, member)| member).collect();
        own.legacy = self.legacy();
    }

    fn add_member(
        &self,
        members: &mut Members,
        name: Span,
        signature: Signature,
        modifiers: Modifiers,
    ) {
        let location = self.expansion.locate(name);
        members.push((name.start, OutlineMember { signature, location, modifiers }));
    }

    fn declare_data(
        &mut self,
        statement: &Statement,
        own: &Outline,
        members: &mut Members,
    ) -> Compiled {
        let definitions = match &statement.kind {
            S::Define(definition) => std::slice::from_ref(&**definition),
            S::DefineSeveral(definitions) => definitions,
            S::Property(property) => return self.declare_property(property, own, members),
            S::UnsimulatedDefinition | S::Invalid(_) => {
                self.statement(statement);
                return Ok(());
            }
            S::EnumMembers(written) => {
                self.declare_enum_members(written, own, members);
                return Ok(());
            }
            _ => return Ok(()),
        };
        if let Some(feature) = &statement.aside.feature {
            self.mark_unsimulated(feature.span, &feature.name);
        }
        self.defining = true;
        for definition in definitions {
            let declared = self.declare_data_member(definition, own, members);
            self.attempt(declared);
        }
        self.aside(&statement.aside);
        self.defining = false;
        Ok(())
    }

    fn declare_data_member(
        &mut self,
        definition: &Definition,
        own: &Outline,
        members: &mut Members,
    ) -> Compiled {
        let Definition { name, modifiers, .. } = definition;
        self.check_not_inherited(definition)?;
        let first = self.program.routines[0].declarations.len() as u32;
        if let D::Variable(written) = &definition.kind
            && is_computed(written)
        {
            self.variable_without_value(name, written)?;
            self.classes.computed.push(definition.clone());
        } else {
            self.define(definition)?;
        }
        for index in first..self.program.routines[0].declarations.len() as u32 {
            let slot = Slot { local: false, index };
            // LIKE a table declares its default buffer, which is no part of this member.
            let is_default = !name.is(&self.declaration(slot).name) && self.is_in_database(slot);
            if !is_default {
                self.house(slot, *modifiers, &own.name);
            }
        }
        if let D::Variable(_) = definition.kind
            && let Some(slot) = self.lookup(Namespace::Variable, &name.text)
        {
            self.add_stored(members, name, slot, SignatureKind::Variable, *modifiers);
        }
        Ok(())
    }

    fn declare_property(
        &mut self,
        property: &ast::Property,
        own: &Outline,
        members: &mut Members,
    ) -> Compiled {
        let ast::Property { name, modifiers, .. } = property;
        self.defining = true;
        let slot = self.variable(name, &property.field);
        self.defining = false;
        let slot = slot?;
        self.house(slot, *modifiers, &own.name);
        let default = access(modifiers.access, Access::Public);
        let access_of = |accessor: &ast::Accessor| access(accessor.access, default);
        let kind = SignatureKind::Property {
            get: property.get.as_ref().map(access_of),
            set: property.set.as_ref().map(access_of),
        };
        self.add_stored(members, name, slot, kind, *modifiers);
        Ok(())
    }

    fn add_stored(
        &mut self,
        members: &mut Members,
        name: &Name,
        slot: Slot,
        kind: SignatureKind,
        modifiers: Modifiers,
    ) {
        let declaration = self.declaration(slot);
        let Kind::Variable { field, .. } = &declaration.kind else { return };
        let class = declaration.class.clone();
        let returns = Some(ValueType { data: field.data_type, class, extent: field.extent });
        let signature = Signature { returns, ..bare_signature(&name.text, kind, modifiers) };
        self.classes.storage.insert(name.span.start, slot);
        self.add_member(members, name.span, signature, modifiers);
    }

    fn declare_enum_members(
        &mut self,
        written: &[ast::EnumMember],
        own: &Outline,
        members: &mut Members,
    ) {
        let modifiers = Modifiers { is_static: true, ..Modifiers::default() };
        let kind = SignatureKind::Property { get: Some(Access::Public), set: None };
        let class = Some(own.name.clone());
        let returns = Some(ValueType { data: DataType::Object, class, extent: None });
        for ast::EnumMember { name, .. } in written {
            let signature = Signature {
                returns: returns.clone(),
                ..bare_signature(&name.text, kind, modifiers)
            };
            self.add_member(members, name.span, signature, modifiers);
        }
    }

    fn declare_callable(&mut self, statement: &Statement, members: &mut Members) -> Compiled {
        let (name, modifiers, kind, parameters) = match &statement.kind {
            S::Event(event) => {
                (&event.name, event.modifiers, SignatureKind::Event, &event.parameters)
            }
            S::Method(method) => {
                let kind = match method.kind {
                    MethodKind::Method => SignatureKind::Method,
                    _ if is_instance_constructor(method) => SignatureKind::Constructor,
                    MethodKind::Constructor | MethodKind::Destructor => return Ok(()),
                };
                (&method.name, method.modifiers, kind, &method.parameters)
            }
            _ => return Ok(()),
        };
        let mut signature = bare_signature(&name.text, kind, modifiers);
        for parameter in parameters {
            let found = self.parameter_type(parameter);
            let found = self.attempt(found).unwrap_or(ParameterType::Value(DataType::Any.into()));
            signature.parameters.push((parameter.mode.unwrap_or(Mode::Input), found));
        }
        match &statement.kind {
            S::Method(method) if let Some(written) = &method.returns => {
                let found = self.declared_type(written);
                signature.returns = Some(self.attempt(found).unwrap_or(DataType::Any.into()));
            }
            S::Event(event) if let Some(delegate) = &event.delegate => {
                let feature = format!(".NET delegates ({})", delegate.text);
                self.mark_unsimulated(delegate.span, &feature);
                signature.parameters.push((Mode::Input, ParameterType::Other(feature.into())));
            }
            _ => {}
        }
        self.add_member(members, name.span, signature, modifiers);
        Ok(())
    }

    fn parameter_type(&mut self, parameter: &Definition) -> Compiled<ParameterType> {
        Ok(match &parameter.kind {
            D::Variable(written) => ParameterType::Value(self.declared_type(written)?),
            D::Buffer(buffer) => {
                let table = self.table_of_new_buffer(buffer)?;
                self.buffer_type(table)
            }
            D::DataParameter(passing) => self.data_type_passed(&parameter.name, *passing)?,
            D::ReturnParameter(..)
            | D::Dataset(_)
            | D::DataSource(_)
            | D::Table(_)
            | D::Query { .. }
            | D::Stream
            | D::Frame(_) => {
                return Err(Problem::error(parameter.name.span, Code::InvalidDataType, &[]).into());
            }
        })
    }

    pub(super) fn buffer_type(&self, table: TableRef) -> ParameterType {
        ParameterType::Buffer(match table {
            TableRef::Database(table) => self.schema.definition(table).name.as_str().into(),
            TableRef::Temporary(slot) => self.declaration(slot).name.clone(),
        })
    }

    /// A handle's name is not looked at.
    pub(super) fn data_type_passed(
        &mut self,
        name: &Name,
        passing: Passing,
    ) -> Compiled<ParameterType> {
        match passing.kind {
            DataKind::TableHandle => return Ok(ParameterType::TableHandle),
            DataKind::DatasetHandle => return Ok(ParameterType::DatasetHandle),
            DataKind::Table | DataKind::Dataset => {}
        }
        let slot = self.data_to_pass(name, passing)?;
        let Kind::Dataset(plan) = &self.declaration(slot).kind else {
            return Ok(ParameterType::Table(self.shape_of(slot)));
        };
        Ok(ParameterType::Dataset(
            plan.buffers.iter().map(|buffer| self.shape_of(*buffer)).collect(),
        ))
    }

    fn shape_of(&self, table: Slot) -> TableShape {
        self.table(table).fields.iter().map(|field| (field.data_type, field.extent)).collect()
    }
}
