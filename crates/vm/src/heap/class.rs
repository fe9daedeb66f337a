//! Classes, linked to their ancestors, and what a session keeps for each.

use super::{Handle, Heap, Native};
use crate::base::Environment;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use txlab_compiler::{
    Class, ClassTable, Home, Implementation, Program, Selector, Signature, TypeId, TypeKind,
    TypeName,
};
use txlab_store::SortedMap;
use txlab_syntax::FileKind;
use txlab_value::Sort;

/// A class, interface or enum, with all that it inherits. It never changes.
#[derive(Debug)]
pub(crate) struct Linked {
    pub program: Rc<Program>,
    pub table: ClassTable,
    /// The root first. Their number is its own *level*.
    pub ancestors: Vec<Rc<Linked>>,
    /// Itself, its ancestors and their interfaces.
    pub types: Rc<[TypeId]>,
    /// In the order of their selectors.
    pub entries: Vec<Entry>,
    pub inherited: Vec<Inherited>,
    /// The nearest of the error and stop classes that it is or inherits.
    pub error_class: Option<Class>,
    /// It has no code or data but the VM's own.
    pub is_native: bool,
}

/// A member, as the most derived class that has it defines it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub selector: Selector,
    pub level: usize,
    /// Its place among the members of that level's class.
    pub member: usize,
    pub implementation: Implementation,
    pub native: Option<Native>,
    pub is_static: bool,
}

/// A declaration that stands for one of an ancestor's.
#[derive(Debug)]
pub(crate) struct Inherited {
    pub declaration: u32,
    pub level: usize,
    pub theirs: usize,
}

/// Within one project a name means one class.
impl Hash for Linked {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.table.name.hash(state);
    }
}

fn inherited(program: &Program, table: &ClassTable, ancestors: &[Rc<Linked>]) -> Vec<Inherited> {
    let mut found = Vec::new();
    for (declaration, home) in &table.homes {
        let Home::Inherited(owner) = home else { continue };
        let Some(level) = ancestors.iter().position(|it| it.name() == owner) else { continue };
        let own = &program.routines[0].declarations[*declaration as usize];
        let place = ancestors[level].program.routines[0].declarations.iter().position(|other| {
            std::mem::discriminant(&other.kind) == std::mem::discriminant(&own.kind)
                && other.name.eq_ignore_ascii_case(&own.name)
        });
        if let Some(theirs) = place {
            found.push(Inherited { declaration: *declaration, level, theirs });
        }
    }
    found
}

impl Linked {
    pub fn new(
        program: Rc<Program>,
        table: ClassTable,
        parent: Option<&Rc<Self>>,
        interfaces: &[Rc<Self>],
    ) -> Self {
        let mut ancestors = Vec::new();
        let mut entries = Vec::new();
        let mut types = vec![table.name.id()];
        let mut error_class = None;
        match parent {
            Some(parent) => {
                ancestors.extend(parent.ancestors.iter().chain([parent]).cloned());
                entries.clone_from(&parent.entries);
                types.extend(parent.types.iter());
                error_class = parent.error_class;
            }
            None => types.push(Class::Object.type_name().id()),
        }
        for interface in interfaces {
            types.extend(interface.types.iter());
        }
        types.order();
        types.dedup();

        let is_native =
            program.file.kind == FileKind::BuiltIn && table.name.as_str().starts_with("Progress.");
        if is_native && parent.is_some() {
            error_class = Class::of(&table.name).or(error_class);
        }
        for (at, member) in table.members.iter().enumerate() {
            let entry = Entry {
                selector: member.signature.selector(&table.name),
                level: ancestors.len(),
                member: at,
                implementation: member.implementation,
                native: if is_native { Native::of(&table.name, &member.signature) } else { None },
                is_static: member.signature.is_static,
            };
            match entries.binary_search_by_key(&entry.selector, |known| known.selector) {
                Ok(overridden) => entries[overridden] = entry,
                Err(place) => entries.insert(place, entry),
            }
        }
        let inherited = inherited(&program, &table, &ancestors);
        let types = types.into();
        Self { program, table, ancestors, types, entries, inherited, error_class, is_native }
    }

    pub fn name(&self) -> &TypeName {
        &self.table.name
    }

    pub fn is_a(&self, other: &TypeName) -> bool {
        self.types.contains(&other.id())
    }

    pub fn parent(&self) -> Option<&Rc<Self>> {
        self.ancestors.last()
    }

    /// The class of that level: an ancestor, or itself.
    pub fn at(&self, level: usize) -> &Self {
        self.ancestors.get(level).map_or(self, Rc::as_ref)
    }

    /// The root first, and itself last.
    pub fn hierarchy(&self) -> impl Iterator<Item = &Self> {
        self.ancestors.iter().map(Rc::as_ref).chain([self])
    }

    #[inline]
    pub fn entry(&self, selector: Selector) -> Option<&Entry> {
        let at = self.entries.binary_search_by_key(&selector, |entry| entry.selector).ok()?;
        Some(&self.entries[at])
    }

    pub fn signature(&self, entry: &Entry) -> &Signature {
        &self.at(entry.level).table.members[entry.member].signature
    }

    /// `None` if the declaration is each object's own.
    pub fn home(&self, declaration: usize) -> Option<&Home> {
        self.table.homes.iter().find(|(at, _)| *at as usize == declaration).map(|(_, home)| home)
    }

    /// The first member that has the value, or else the flags that make it up.
    pub fn enum_name(&self, value: i64) -> Option<String> {
        if let Some((name, _)) = self.enum_members().find(|member| member.1 == value) {
            return Some(name.into());
        }
        if self.table.kind != TypeKind::Flags {
            return None;
        }
        let mut names = Vec::new();
        let mut named = 0;
        for (name, flag) in self.enum_members() {
            if flag & value == flag && flag & !named != 0 {
                names.push(name);
                named |= flag;
            }
        }
        (named == value).then(|| names.join(","))
    }

    /// Flags may be several names, with commas between them.
    pub fn enum_value(&self, names: &str) -> Option<i64> {
        if self.table.kind != TypeKind::Flags && names.contains(',') {
            return None;
        }
        let mut value = 0;
        for name in names.split(',') {
            value |= self.enum_members().find(|it| it.0.eq_ignore_ascii_case(name.trim()))?.1;
        }
        Some(value)
    }

    /// An enum's members, with their values.
    pub fn enum_members(&self) -> impl Iterator<Item = (&str, i64)> {
        self.table.members.iter().filter_map(|member| match member.implementation {
            Implementation::EnumMember(value) => Some((&*member.signature.name, value)),
            _ => None,
        })
    }
}

/// A class that the session has used.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Loaded {
    pub class: Rc<Linked>,
    /// What stands for the class where a static routine's frame wants an object.
    pub handle: Handle,
    /// Set from the start of its static constructor.
    pub statics: Option<Rc<Environment>>,
    /// Its static constructor, or an ancestor's, has raised a condition.
    pub has_failed: bool,
}

#[derive(Clone, Debug, Default, Hash)]
pub(super) struct Classes {
    loaded: SortedMap<TypeId, Loaded>,
}

impl Heap {
    #[inline]
    pub fn loaded(&self, class: TypeId) -> Option<&Loaded> {
        self.classes.loaded.get(&class)
    }

    pub fn loaded_classes(&self) -> impl Iterator<Item = &Loaded> {
        self.classes.loaded.iter().map(|(_, loaded)| loaded)
    }

    pub fn add_class(&mut self, class: Rc<Linked>) {
        // These count down, so that no other handle's number depends on them.
        let handle = Handle::MAX - self.classes.loaded.len() as Handle;
        let id = class.name().id();
        self.classes.loaded.insert(id, Loaded { class, handle, statics: None, has_failed: false });
    }

    pub fn set_statics(&mut self, class: TypeId, statics: Rc<Environment>) {
        if let Some(loaded) = self.classes.loaded.get_mut(&class) {
            loaded.statics = Some(statics);
        }
    }

    /// It and its subclasses cannot be used again.
    pub fn fail_class(&mut self, class: &TypeName) {
        let heirs = self.loaded_classes().filter(|loaded| loaded.class.is_a(class));
        let heirs: Vec<TypeId> = heirs.map(|loaded| loaded.class.name().id()).collect();
        for heir in heirs {
            if let Some(loaded) = self.classes.loaded.get_mut(&heir) {
                loaded.has_failed = true;
            }
        }
    }
}
