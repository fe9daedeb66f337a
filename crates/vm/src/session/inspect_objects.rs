//! Looking inside a session's objects and classes, for a debugger's panes.

use super::inspect::is_shown;
use super::{BufferState, Session, VariableState};
use crate::base::{Environment, Id, Place};
use crate::heap::{Linked, State};
use crate::host::ErrorObject;
use crate::records::BufferId;
use std::collections::BTreeMap;
use txlab_compiler::{Home, Kind, TypeName};
use txlab_value::{Sort, Value};

/// An object, or with no handle a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub class: TypeName,
    pub handle: Option<u32>,
}

/// A variable, or what a property has stored. No accessor is run.
pub struct MemberState {
    /// The class that defines it.
    pub class: TypeName,
    pub variable: VariableState,
}

/// An object's own members, or a class's static ones. The root class's come first.
pub struct ObjectState {
    pub owner: Owner,
    /// From variables, temp-table records and their buffers, undo images and subscriptions.
    pub references: usize,
    /// An object's class and its ancestors.
    pub classes: Vec<TypeName>,
    pub members: Vec<MemberState>,
    pub buffers: Vec<BufferState>,
    /// The name of an enum's member.
    pub enum_name: Option<String>,
    pub error: Option<ErrorObject>,
}

impl ObjectState {
    fn of(owner: Owner) -> Self {
        Self {
            owner,
            references: 0,
            classes: Vec::new(),
            members: Vec::new(),
            buffers: Vec::new(),
            enum_name: None,
            error: None,
        }
    }
}

impl Session {
    /// `None` unless the value is a valid reference to an object.
    pub fn object(&self, value: &Value) -> Option<ObjectState> {
        let instance = self.heap.object(value)?;
        let class = instance.class.name().clone();
        let mut state = ObjectState::of(Owner { class, handle: value.as_handle() });
        state.references = instance.references();
        match &instance.state {
            State::Error(error) => state.error = Some((**error).clone()),
            State::Enum(value) => state.enum_name = instance.class.enum_name(*value),
            State::None | State::Class(_) | State::List(_) => {}
            State::Json(_) | State::Parser(_) => {}
        }
        for (class, level) in instance.class.hierarchy().zip(instance.levels.iter()) {
            state.classes.push(class.name().clone());
            self.add_members(class, level, &mut state);
        }
        Some(state)
    }

    /// How many items a JsonObject or JsonArray has, and the name and value of the first few.
    pub fn json_items(&self, value: &Value, most: usize) -> Option<(usize, Vec<(String, Value)>)> {
        let State::Json(construct) = &self.heap.object(value)?.state else { return None };
        Some((construct.len(), construct.shown(most)))
    }

    /// References to the objects that exist, oldest first.
    pub fn objects(&self) -> impl Iterator<Item = Value> {
        let chain = self.heap.object_chain();
        std::iter::successors(chain.first(), |handle| chain.after(*handle)).map(Value::Handle)
    }

    /// THIS-OBJECT, if the running routine has one.
    pub fn this_object(&self) -> Option<Value> {
        let handle = self.machine.this_procedure();
        self.heap.instance(handle).and(Some(Value::Handle(handle)))
    }

    /// Each class that has been used, and has static variables or a record in a static buffer.
    pub fn statics(&self) -> Vec<ObjectState> {
        let mut states = Vec::new();
        for loaded in self.heap.loaded_classes() {
            let Some(statics) = &loaded.statics else { continue };
            let mut state =
                ObjectState::of(Owner { class: loaded.class.name().clone(), handle: None });
            self.add_members(&loaded.class, statics, &mut state);
            state.buffers.retain(|buffer| buffer.row.is_some());
            if !state.members.is_empty() || !state.buffers.is_empty() {
                states.push(state);
            }
        }
        states.order_by(|a, b| a.owner.class.as_str().cmp(b.owner.class.as_str()));
        states
    }

    fn add_members(&self, class: &Linked, level: &Environment, state: &mut ObjectState) {
        let is_static = state.owner.handle.is_none();
        for (at, (declaration, place)) in level.declarations().enumerate() {
            let is_own = match class.home(at) {
                Some(home) => is_static && *home == Home::Static,
                // Static routines have default buffers of their own.
                None => !is_static || matches!(declaration.kind, Kind::Buffer { .. }),
            };
            match declaration.kind {
                _ if !is_own || !is_shown(declaration) => {}
                Kind::Variable { .. } => {
                    let variable = self.variable_state(declaration, Id::at(place));
                    state.members.push(MemberState { class: class.name().clone(), variable });
                }
                Kind::Buffer { .. } => {
                    state.buffers.push(self.buffer_state(Id::at(place), Some(state.owner.clone())));
                }
                _ => {}
            }
        }
    }

    /// If a static routine is running, the places that it has for an object's variables.
    pub(super) fn stand_in_variables(&self) -> Vec<Place> {
        let mut places = Vec::new();
        let Some(scope) = self.machine.visible_scope() else { return places };
        for loaded in self.heap.loaded_classes() {
            if !loaded.statics.as_ref().is_some_and(|it| std::rc::Rc::ptr_eq(it, &scope.file)) {
                continue;
            }
            for (at, (declaration, place)) in scope.file.declarations().enumerate() {
                if let Kind::Variable { .. } = declaration.kind
                    && loaded.class.home(at) != Some(&Home::Static)
                {
                    places.push(place);
                }
            }
        }
        places
    }

    pub(super) fn buffer_owners(&self) -> BTreeMap<BufferId, Owner> {
        let mut owners = BTreeMap::new();
        let mut add = |level: &Environment, class: &Linked, handle| {
            for (declaration, place) in level.owned() {
                if let Kind::Buffer { .. } = declaration.kind {
                    owners.insert(Id::at(place), Owner { class: class.name().clone(), handle });
                }
            }
        };
        for value in self.objects() {
            let Some(instance) = self.heap.object(&value) else { continue };
            for level in instance.levels.iter() {
                add(level, &instance.class, value.as_handle());
            }
        }
        for loaded in self.heap.loaded_classes() {
            if let Some(statics) = &loaded.statics {
                add(statics, &loaded.class, None);
            }
        }
        owners
    }
}
