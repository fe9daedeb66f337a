//! Coming to a lesson and leaving it, answering its question, and looking at what went wrong.

use crate::lab::{Lab, Page, Pane, Part, Plot, Question, WayBack};
use leptos::prelude::untrack;
use txlab_core::internal::play::{Miss, Remedy};
use txlab_core::internal::races::Finding;
use txlab_core::internal::scenario::Lesson;
use txlab_course::{Entry, Path};

impl Lab {
    /// The path that the learner is taking, if that lesson is on it.
    pub fn path_through(&self, entry: &Entry) -> Option<&'static Path> {
        self.learner.path().filter(|path| path.lessons().contains(&entry))
    }

    pub fn next_lesson(&self) -> Option<&'static Entry> {
        let entry = self.document.entry()?;
        let lessons = match self.path_through(entry) {
            Some(path) => path.lessons(),
            None => txlab_course::of_kind("lesson").collect(),
        };
        lessons.into_iter().skip_while(|lesson| *lesson != entry).nth(1)
    }

    /// Whoever follows a link from their own code to a lesson will want to come back. `fragment` is
    /// the address that is about to be opened.
    pub(super) fn note_way_back(&self, fragment: &str) {
        let page = self.layout.page();
        if page == Page::Reference && fragment.starts_with("v1/") {
            let way = WayBack { title: "the reference".into(), fragment: "#reference".into() };
            return self.learner.set_way_back(Some(way));
        }
        // A reload keeps the way that there was.
        if self.embedding.is_embedded()
            || (page == Page::Workbench && self.document.openings() == 0)
        {
            return;
        }
        let wanted = fragment.strip_prefix("open=").and_then(txlab_course::find);
        let is_to_learn = wanted.is_some_and(|entry| entry.is_for_learning());
        if !is_to_learn || page != Page::Workbench {
            return self.learner.set_way_back(None);
        }
        let is_onward = wanted == self.next_lesson() || wanted == self.document.entry();
        if is_onward || self.learner.way_back().is_some() {
            return;
        }
        let fragment = self.saved.open_fragment().unwrap_or_else(|| self.link().fragment());
        self.learner.set_way_back(Some(WayBack { title: self.document.title(), fragment }));
    }

    /// For the scenario that has just been opened.
    pub(super) fn pose_question(&self) {
        let asks = self.document.lesson().is_some_and(|lesson| lesson.prediction.is_some());
        let is_done = self.document.entry().is_some_and(|entry| self.saved.is_done(entry.name));
        let is_due = asks && !is_done && self.embedding.shows(Part::Prose);
        self.learner.set_question(if is_due { Question::Unanswered } else { Question::Optional });
    }

    pub fn predict(&self, option: usize) {
        if self.learner.question() == Question::Overdue {
            self.notices.dismiss();
        }
        self.learner.set_question(Question::Answered(option));
    }

    pub fn show_question(&self) {
        self.learner.set_question(Question::Overdue);
        self.layout.show_pane(Pane::About);
    }

    /// Asks for the prediction if it is still to be made, and says whether it is.
    pub(super) fn wants_prediction(&self) -> bool {
        if !self.learner.is_predicting() {
            return false;
        }
        self.show_question();
        self.notices.tell("Choose an answer under “Predict” first. Then run it, and see.");
        true
    }

    /// Not while they would give a prediction away.
    pub fn shows_hazards(&self) -> bool {
        self.preferences.shows_hazards() && !self.learner.is_predicting()
    }

    /// The goals are met. That counts only if the learner met them.
    pub fn finish_lesson(&'static self) {
        if let Some(entry) = self.document.entry()
            && self.keeps_work()
        {
            self.saved.mark_done(entry.name);
            untrack(|| self.save_now());
        }
    }

    /// Plays the solution in place of the learner's attempt, which is put aside.
    pub fn show_solution(&'static self, lesson: &Lesson) {
        self.save_now();
        self.document.show_solution(lesson);
        self.replay();
    }

    /// Plays the learner's attempt again.
    pub fn hide_solution(&'static self) {
        if self.document.shows_solution() {
            self.document.hide_solution();
            self.replay();
        }
    }

    /// Does what a missed goal offers.
    pub fn remedy(&'static self, miss: &Miss) {
        let settings = self.document.original().without_actions().steps();
        match &miss.remedy {
            Remedy::Watch(steps) => {
                self.play_in_place(settings + steps, move || self.layout.show_pane(Pane::Run));
            }
            Remedy::WatchOrdering(steps, result) => {
                let Finding::Race(race) = &result.finding else { return };
                let plot = Plot::of_race(&(settings + steps), result, race);
                self.watch(Plot { end: miss.outcome().into(), expectation: None, ..plot });
            }
            Remedy::Mend(file, line) => self.go_to_line(file, *line),
            Remedy::LookAt(moment) => {
                self.playback.pause();
                self.seek(*moment);
                self.layout.show_pane(Pane::Run);
            }
            Remedy::GoOn => self.start_again(),
            Remedy::PutBack(name) => {
                let Some(file) = self.document.original().file(name) else { return };
                let what = format!("{name} is as the lesson gave it.");
                self.change_undoably(&what, |document| document.put_file(&file));
            }
            Remedy::Reopen => self.restore_original(),
        }
    }
}
