//! Where a search starts, who takes part, and what each has still to do.

use super::MOST_SESSIONS;
use super::ordinary::Recast;
use crate::play::Player;
use crate::play::check::Checker;
use crate::scenario::{Action, Quest, Script, Step};
use crate::world::{Activity, World};

/// One actor's part in the search.
pub(super) struct Part {
    pub actor: String,
    /// What it does, one after another, once any work that it is held in is over.
    pub actions: Vec<Action>,
}

pub(super) struct Plan {
    pub quest: Quest,
    pub start: World,
    /// The actions that lead to the start, if they are not simply the steps before `explore`.
    pub scene: Option<Vec<Action>>,
    pub parts: Vec<Part>,
    /// Those after `explore`.
    pub expectations: Vec<Step>,
    pub checker: Checker,
}

impl Plan {
    pub fn after(player: &Player, script: &Script) -> Result<Self, String> {
        let quest = script.quest().unwrap_or(Quest::Races);
        let expectations = match script.explore() {
            Some(at) => script.steps[at + 1..].to_vec(),
            None => Vec::new(),
        };
        let world = &player.world;
        let parts = held_parts(world);
        if quest.is_from_start() || (quest == Quest::Crashes && parts.is_empty()) {
            let Recast { scene, parts } = Recast::of(script, quest)?;
            let mut start =
                World::new(world.stage().project.clone(), world.stage().settings.clone());
            let scene = scene.into_iter().filter(|action| play(&mut start, action)).collect();
            let checker = Checker::default();
            return Ok(Self { quest, start, scene: Some(scene), parts, expectations, checker });
        }
        let count = parts.len();
        if quest == Quest::Races && !(2..=MOST_SESSIONS).contains(&count) {
            return Err(format!(
                "The race finder takes two to four held sessions, and this has {count}. Start \
                 each with “load”. One that has ended or was refused does not count."
            ));
        }
        if count > MOST_SESSIONS {
            return Err(format!(
                "The crash finder takes one to four sessions, but there are {count}."
            ));
        }
        let checker = player.checker.clone();
        Ok(Self { quest, start: world.clone(), scene: None, parts, expectations, checker })
    }
}

/// Whether the action fitted.
pub(super) fn play(world: &mut World, action: &Action) -> bool {
    let fits = world.attempt(action).is_ok();
    if fits {
        world.play_out();
    }
    fits
}

fn held_parts(world: &World) -> Vec<Part> {
    let actors = &world.stage().actors;
    let mut parts = Vec::new();
    for actor in actors.ids() {
        if world.activity(actor) != Activity::Done && actors[actor].hold().is_some() {
            parts.push(Part { actor: actors[actor].name().into(), actions: Vec::new() });
        }
    }
    parts
}
