//! A class's name and parents, and what may stand around its statement.

use super::Need;
use super::types::lang;
use crate::generate::{Compiled, Compiler};
use crate::outline::Ancestor;
use crate::{ClassTable, Outline, TypeKind, TypeName};
use std::collections::BTreeSet;
use std::rc::Rc;
use txlab_syntax::ast::{self, Body, Feature, Name, StatementKind as S};
use txlab_syntax::{FileKind, Files, Problem, Span};
use txlab_value::{Code, Fault, Sort, limits};

/// The classes of Progress.Lang that only its own may inherit.
const CLOSED: [&str; 5] = ["ProError", "SysError", "Stop", "Enum", "FlagsEnum"];

fn kind_of(class: &ast::Class) -> TypeKind {
    match class.kind {
        ast::TypeKind::Class => TypeKind::Class,
        ast::TypeKind::Interface => TypeKind::Interface,
        ast::TypeKind::Enum if class.flags => TypeKind::Flags,
        ast::TypeKind::Enum => TypeKind::Enum,
    }
}

/// Adds a parent and its ancestors. Each keeps the least distance at which it is found.
fn add_parent(own: &mut Outline, parent: &Rc<Outline>) {
    let nearest = Ancestor { outline: parent.clone(), distance: 0 };
    for Ancestor { outline, distance } in [nearest].iter().chain(&parent.ancestors) {
        let distance = distance + 1;
        match own.ancestors.iter_mut().find(|known| known.outline.name == outline.name) {
            Some(known) => known.distance = known.distance.min(distance),
            None => own.ancestors.push(Ancestor { outline: outline.clone(), distance }),
        }
    }
    if own.lacks.is_none() {
        own.lacks.clone_from(&parent.lacks);
    }
    if own.lacks.is_none() && parent.is_partly_supplied() {
        own.lacks = Some(format!("this member of {}", parent.name));
    }
}

/// Puts superclasses before interfaces, and makes Progress.Lang.Object the furthest of all.
fn order_ancestors(own: &mut Outline) {
    own.ancestors.order_by_key(|ancestor| ancestor.outline.kind == TypeKind::Interface);
    let root = lang("Object");
    let others = own.ancestors.iter().filter(|ancestor| ancestor.outline.name != root);
    let furthest = others.map(|ancestor| ancestor.distance).max().unwrap_or(0);
    if let Some(root) = own.ancestors.iter_mut().find(|ancestor| ancestor.outline.name == root) {
        root.distance = furthest + 1;
    }
}

impl Compiler<'_> {
    /// The first reading of a class file.
    pub(in crate::generate) fn outline_class(
        &mut self,
        file: &Body,
        class: &ast::Class,
        header: Span,
    ) {
        let mut is_before = true;
        for statement in &file.statements {
            match &statement.kind {
                S::Class(_) if statement.span == header => is_before = false,
                S::Using(_) | S::ThrowByDefault(_) if is_before => self.statement(statement),
                S::Nothing if statement.aside.feature.is_none() => {}
                S::Invalid(_) => self.statement(statement),
                _ => {
                    let code = if is_before { Code::LateClass } else { Code::AfterEndClass };
                    let problem = Problem::error(statement.span, code, &[]);
                    self.problems.push(problem.hint("Move this inside the class."));
                }
            }
        }
        self.statement = header;
        let mut own = Outline {
            name: TypeName::new(&class.name.text),
            kind: kind_of(class),
            location: self.expansion.locate(class.name.span),
            modifiers: class.modifiers,
            parents: Vec::new(),
            ancestors: Vec::new(),
            lacks: None,
            members: Vec::new(),
            legacy: Default::default(),
            sources: Default::default(),
        };
        self.classes.own = Some(own.clone().into());
        self.current().label = own.name.to_string();
        let table = self.parents(class, &mut own);
        self.program.class = Some(table);
        self.classes.own = Some(own.clone().into());
        self.inherit_legacy();
        self.declare_members(class, &mut own);
        self.classes.own = Some(own.into());
    }

    fn parents(&mut self, class: &ast::Class, own: &mut Outline) -> ClassTable {
        let is_interface = own.kind == TypeKind::Interface;
        let mut parent = None;
        if let Some(name) = class.inherits.first().filter(|_| !is_interface) {
            parent = self.parent_named(name, own, TypeKind::Class);
        }
        let root = lang(match own.kind {
            TypeKind::Class | TypeKind::Interface => "Object",
            TypeKind::Enum => "Enum",
            TypeKind::Flags => "FlagsEnum",
        });
        if parent.is_none() && own.name != root {
            parent = self.outline_of(&root);
        }
        if let Some(parent) = &parent {
            add_parent(own, parent);
        }
        let mut interfaces = Vec::new();
        for name in if is_interface { &class.inherits } else { &class.implements } {
            if let Some(interface) = self.parent_named(name, own, TypeKind::Interface) {
                add_parent(own, &interface);
                interfaces.push(interface.name.clone());
            }
        }
        order_ancestors(own);
        self.classes.parent.clone_from(&parent);
        ClassTable {
            name: own.name.clone(),
            kind: own.kind,
            parent: if is_interface { None } else { parent.map(|parent| parent.name.clone()) },
            interfaces,
            is_abstract: class.modifiers.is_abstract,
            is_final: class.modifiers.is_final || own.is_enum(),
            is_serializable: class.modifiers.serializable == Some(true) || own.is_enum(),
            uses_widget_pool: class.use_widget_pool,
            members: Vec::new(),
            homes: Vec::new(),
            static_constructor: None,
            destructor: None,
        }
    }

    /// `None` if it cannot be had. Then any name might be one of the members that it passes on.
    fn parent_named(
        &mut self,
        name: &Name,
        own: &mut Outline,
        wanted: TypeKind,
    ) -> Option<Rc<Outline>> {
        let problem = match self.usable_parent(name, own, wanted) {
            Ok(parent) => return Some(parent),
            Err(problem) => *problem,
        };
        // One of OpenEdge's own interfaces gives a class no code, so the class runs without it.
        let is_implemented = wanted == TypeKind::Interface && own.kind == TypeKind::Class;
        let is_supplied = name.text.contains('<') || self.may_be_supplied(&name.text);
        if is_implemented && is_supplied && problem.feature().is_some() {
            return None;
        }
        let feature = match problem.feature() {
            Some(feature) => feature.to_owned(),
            None => format!("classes that do not compile ({})", own.name),
        };
        self.classes.stop.get_or_insert(Feature { name: feature.clone(), span: name.span });
        own.lacks.get_or_insert(feature);
        self.problems.push(problem);
        None
    }

    fn usable_parent(
        &mut self,
        name: &Name,
        own: &mut Outline,
        wanted: TypeKind,
    ) -> Compiled<Rc<Outline>> {
        let class = self.class_named(name, Need::Members)?;
        own.parents.push(class.clone());
        self.check_no_cycle(&class, name.span, &own.name)?;
        let parent = self.outline_for(&class, name)?;
        if parent.ancestors.iter().any(|it| it.distance as usize >= limits::HIERARCHY) {
            let fault = Fault::limit("The class hierarchy", limits::HIERARCHY, "levels");
            return Err(Problem::from_fault(name.span, fault).into());
        }
        let refuse = |code, values: &[&str], hint: &str| {
            Err(Problem::error(name.span, code, values).hint(hint).into())
        };
        let is_users = self.program.file.kind != FileKind::BuiltIn;
        let class = parent.name.as_str();
        if wanted == TypeKind::Interface {
            if parent.kind != wanted {
                let hint = "Only a class can inherit a class, with INHERITS.";
                return refuse(Code::ImplementsClass, &[own.name.as_str(), class, class], hint);
            }
            let is_error = own.is_a(&parent.name) || own.kind == wanted;
            if is_users && parent.name == lang("Error") && !is_error {
                let text = "A class of your own cannot implement Progress.Lang.Error.";
                let hint = "Inherit Progress.Lang.AppError instead.";
                return Err(Problem::unnumbered(name.span, text).hint(hint).into());
            }
        } else if parent.kind == TypeKind::Interface {
            return refuse(Code::InheritsInterface, &[class], "Write IMPLEMENTS instead.");
        } else if parent.modifiers.is_final || parent.is_enum() {
            return refuse(Code::InheritsFinal, &[class], "A FINAL class has no subclasses.");
        } else if is_users && CLOSED.iter().any(|closed| parent.name == lang(closed)) {
            let text = format!("A class of your own cannot inherit {class}.");
            let hint = "An error class inherits Progress.Lang.AppError, and an enum uses ENUM.";
            return Err(Problem::unnumbered(name.span, text).hint(hint).into());
        }
        Ok(parent)
    }

    /// Fails if a way up from the parent leads back to the class.
    fn check_no_cycle(&mut self, parent: &TypeName, span: Span, own: &TypeName) -> Compiled {
        let mut seen = BTreeSet::new();
        let mut paths = vec![vec![parent.clone()]];
        while let Some(path) = paths.pop() {
            let Some(last) = path.last() else { continue };
            if last == own {
                let names: Vec<&str> = path.iter().map(TypeName::as_str).collect();
                let hint = format!("It inherits {}.", names.join(", which inherits "));
                let text = format!("{own} cannot be its own ancestor.");
                return Err(Problem::unnumbered(span, text).hint(hint).into());
            }
            if path.len() <= limits::HIERARCHY
                && seen.insert(last.clone())
                && let Some(outline) = self.outline_of(last)
            {
                for next in &outline.parents {
                    paths.push([&path[..], std::slice::from_ref(next)].concat());
                }
            }
        }
        Ok(())
    }

    /// The class's name must be how its file's path ends.
    pub(super) fn check_path(&mut self, class: &ast::Class, header: Span) {
        let file = self.program.file.name.clone();
        let path = format!("/{}", Files::key(&file));
        let wanted = TypeName::new(&class.name.text).path();
        let ending = format!("/{}", Files::key(&wanted));
        if path.ends_with(&ending) {
            return;
        }
        let hint = format!("Name the file {wanted}.");
        if !path.ends_with(".cls") {
            self.problems
                .push(Problem::error(header, Code::ClassInProcedure, &[".cls"]).hint(hint));
            return;
        }
        let is_interface = class.kind == ast::TypeKind::Interface;
        let code = if is_interface { Code::InterfaceNameNotPath } else { Code::ClassNameNotPath };
        let problem = Problem::error(class.name.span, code, &[&class.name.text, &file]).hint(hint);
        // A file that was given without its folders may well be in the right ones.
        if !ending.ends_with(&path) {
            self.problems.push(problem);
        } else if self.surroundings.files.get(&wanted).is_none() {
            self.warn(problem);
        }
    }
}
