//! Who gets a card: the actors who have acted, and those who may.

use crate::lab::Lab;
use leptos::prelude::untrack;
use txlab_core::internal::Sort;
use txlab_core::internal::scenario::{Action, Deed, File, Handler, Script, Visit};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Browser,
    Client,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Member {
    pub name: String,
    pub role: Role,
    /// The address or program to offer first.
    pub start: String,
}

/// Those of the steps, then those that a lesson's solution has, then those that were cleared or
/// added.
pub fn cast(lab: &Lab, added: Vec<Member>) -> Vec<Member> {
    let mut candidates = lab.playback.with_timeline(|timeline| starters(timeline.script()));
    if let Some(lesson) = lab.document.lesson()
        && let Some((_, steps)) = &lesson.solution
    {
        candidates.extend(starters(&Script::readable(steps).0));
    }
    candidates.extend(starters(&Script::readable(&lab.playback.cleared_steps()).0));
    let order: Vec<String> = added.iter().map(|member| member.name.clone()).collect();
    candidates.extend(added);

    let mut cast: Vec<Member> = Vec::new();
    for member in candidates {
        if !has_name(&cast, &member.name) {
            cast.push(member);
        }
    }
    // A card keeps its place, whoever is the first to act.
    cast.order_by_key(|member| order.iter().position(|name| *name == member.name));
    let uses_webspeed = lab.playback.with_timeline(|timeline| timeline.head().uses_webspeed());
    if uses_webspeed && !cast.iter().any(|member| member.role == Role::Browser) {
        cast.push(newcomer(lab, &cast, Role::Browser));
    } else if cast.is_empty() {
        cast.push(newcomer(lab, &cast, Role::Client));
    }
    cast
}

/// A member for each action that starts something.
fn starters(script: &Script) -> Vec<Member> {
    let mut members = Vec::new();
    // Whoever only sets up the data needs no card.
    for action in script.actions().skip_while(|action| action.is_do()) {
        let Action::By(name, deed) = action else { continue };
        let member = |role, start: &str| Member { name: name.clone(), role, start: start.into() };
        match deed {
            Deed::Visit { visit: Visit::Send { address, .. }, .. } => {
                members.push(member(Role::Browser, address));
            }
            Deed::Run { file, .. } => members.push(member(Role::Client, file)),
            Deed::Do(_) | Deed::Call { .. } => members.push(member(Role::Client, "")),
            _ => {}
        }
    }
    members
}

/// A member with a name of its own, who is offered a program that suits it: the open file if
/// it joins others, or else the first.
pub fn newcomer(lab: &Lab, cast: &[Member], role: Role) -> Member {
    let project = untrack(|| lab.document.project());
    let suits = |file: &&File| file.is_program() && file.is_web_object() == (role == Role::Browser);
    let mut programs = project.own_files().iter().filter(suits);
    let open = untrack(|| lab.document.open_file());
    let is_joining = role == Role::Client && !cast.is_empty();
    let program = programs.clone().find(|file| is_joining && *file.name == *open);
    let program = program.or(programs.next());
    let mut start = program.map(|file| file.name.to_string()).unwrap_or_default();
    if role == Role::Browser && start.is_empty() {
        let settings = Script::readable(&untrack(|| lab.document.steps())).0.settings;
        start.extend(settings.application.handlers.first().map(Handler::sample_address));
    }
    Member { name: free_name(cast, role), role, start }
}

fn free_name(cast: &[Member], role: Role) -> String {
    let names = match role {
        Role::Browser => ["Maya", "Omar", "Lena", "Raj", "Ines", "Tom"],
        Role::Client => ["a", "b", "c", "d", "e", "f"],
    };
    if let Some(name) = names.into_iter().find(|name| !has_name(cast, name)) {
        return name.into();
    }
    let mut number = names.len() + 1;
    while has_name(cast, &format!("user{number}")) {
        number += 1;
    }
    format!("user{number}")
}

fn has_name(cast: &[Member], name: &str) -> bool {
    cast.iter().any(|member| member.name.eq_ignore_ascii_case(name))
}
