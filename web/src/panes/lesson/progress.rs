//! How far the learner has got with a lesson.

use crate::lab::Lab;
use leptos::prelude::*;
use std::rc::Rc;
use txlab_core::internal::play::{GoalState, Miss, Remedy, holds_in, judge_trial, watch};
use txlab_core::internal::project::Project;
use txlab_core::internal::scenario::{Goal, Lesson};

/// For each goal. `None` while there is nothing to judge it by.
type States = Vec<Option<GoalState>>;

#[derive(Clone, Copy)]
pub struct Progress {
    pub(super) lab: &'static Lab,
    lesson: StoredValue<Rc<Lesson>, LocalStorage>,
    pub(super) states: Memo<States>,
    pub(super) hints_shown: RwSignal<usize>,
    /// The place of the missed goal that the learner last chose to hear about.
    pub(super) asked_about: RwSignal<Option<usize>>,
    /// The code as given is not tried until the learner asks.
    pub(super) is_checked: RwSignal<bool>,
}

impl Progress {
    /// None, unless the scenario has goals or a solution.
    pub fn start(lab: &'static Lab) -> Option<Self> {
        let progress = Self::new(lab, super::of(lab)?);
        Effect::new(move || {
            if progress.is_complete() {
                untrack(|| lab.finish_lesson());
            }
        });
        Some(progress)
    }

    fn new(lab: &'static Lab, lesson: Rc<Lesson>) -> Self {
        let lesson = StoredValue::new_local(lesson);
        let is_checked = RwSignal::new(false);
        let trials = StoredValue::new_local(Trials::default());
        let judged = Memo::new(move |_| {
            let goals = &lesson.get_value().goals;
            let project = lab.playback.project();
            let mut states = lab.playback.with_timeline(|timeline| watch(goals, timeline));
            if is_checked.get() || project.own_files() != lab.document.original().files() {
                trials.write_value().judge(goals, &project, &mut states);
            }
            states
        });
        // The goals whose moment has been on show.
        let seen = StoredValue::new(Vec::new());
        let states = Memo::new(move |_| {
            let mut states = judged.get();
            for (at, goal) in lesson.get_value().goals.iter().enumerate() {
                let Some(Err(Miss { remedy: Remedy::LookAt(_), .. })) = states[at] else {
                    continue;
                };
                let mut is_seen = seen.read_value().contains(&at);
                if !is_seen && lab.playback.with_world(|world| holds_in(goal, world)) {
                    seen.write_value().push(at);
                    is_seen = true;
                }
                if is_seen {
                    states[at] = Some(Ok(()));
                }
            }
            states
        });
        Self {
            lab,
            lesson,
            states,
            hints_shown: RwSignal::new(0),
            asked_about: RwSignal::new(None),
            is_checked,
        }
    }

    pub(super) fn lesson(self) -> Rc<Lesson> {
        self.lesson.get_value()
    }

    pub(super) fn is_complete(self) -> bool {
        let is_met = |state: &Option<GoalState>| *state == Some(Ok(()));
        let are_met = self.states.with(|states| !states.is_empty() && states.iter().all(is_met));
        are_met && (self.lab.learner.predicted().is_some() || self.lesson().prediction.is_none())
    }
}

/// Trials depend only on the code, so their results are kept until that changes.
#[derive(Default)]
struct Trials {
    tried: Option<Rc<Project>>,
    results: Vec<(usize, GoalState)>,
}

impl Trials {
    fn judge(&mut self, goals: &[Goal], project: &Rc<Project>, states: &mut States) {
        if !self.tried.as_ref().is_some_and(|tried| tried.own_files() == project.own_files()) {
            self.tried = Some(project.clone());
            self.results.clear();
            for (at, goal) in goals.iter().enumerate() {
                if goal.is_trial() {
                    self.results.push((at, judge_trial(goal, project)));
                }
            }
        }
        for (at, result) in &self.results {
            states[*at] = Some(result.clone());
        }
    }
}
