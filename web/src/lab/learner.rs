//! What the page knows of somebody who is taking the lessons. The path and the way back last as long
//! as the tab.

use crate::storage::tab;
use leptos::prelude::*;
use txlab_course::{PATHS, Path};

const PATH: &str = "txlab.path";
const WAY_BACK: &str = "txlab.way-back";

/// How the open scenario's prediction stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Question {
    /// There is none, or the lesson has been done before.
    #[default]
    Optional,
    Unanswered,
    /// And the learner has tried to run the code.
    Overdue,
    /// With the place of the option.
    Answered(usize),
}

/// The scenario that was left for a lesson.
#[derive(Clone, PartialEq)]
pub struct WayBack {
    pub title: String,
    /// With its `#`.
    pub fragment: String,
}

/// An address that cannot be opened until the lessons have been downloaded.
#[derive(Clone)]
pub(super) struct Awaited {
    pub fragment: String,
    /// The open scenario's text when the wait began.
    pub text: String,
}

pub struct Learner {
    question: RwSignal<Question>,
    way_back: RwSignal<Option<WayBack>>,
    path: RwSignal<Option<&'static Path>>,
    /// What the reference was last searched for.
    search: RwSignal<String>,
    awaited: StoredValue<Option<Awaited>>,
}

impl Learner {
    pub(super) fn new() -> Self {
        let path = tab::get(PATH).and_then(|title| PATHS.iter().find(|path| path.title == title));
        let way_back = tab::get(WAY_BACK).and_then(|stored| {
            let (fragment, title) = stored.split_once(' ')?;
            Some(WayBack { title: title.into(), fragment: fragment.into() })
        });
        Self {
            question: RwSignal::default(),
            way_back: RwSignal::new(way_back),
            path: RwSignal::new(path),
            search: RwSignal::default(),
            awaited: StoredValue::new(None),
        }
    }

    pub fn question(&self) -> Question {
        self.question.get()
    }

    pub(super) fn set_question(&self, question: Question) {
        self.question.set(question);
    }

    /// The option chosen.
    pub fn predicted(&self) -> Option<usize> {
        let Question::Answered(option) = self.question() else { return None };
        Some(option)
    }

    /// Whether whatever would give the answer away is to stay hidden.
    pub fn is_predicting(&self) -> bool {
        matches!(self.question(), Question::Unanswered | Question::Overdue)
    }

    pub fn way_back(&self) -> Option<WayBack> {
        self.way_back.get()
    }

    pub(super) fn set_way_back(&self, way_back: Option<WayBack>) {
        let stored = way_back.as_ref().map(|way| format!("{} {}", way.fragment, way.title));
        tab::set(WAY_BACK, stored.as_deref());
        self.way_back.set(way_back);
    }

    /// The path through the course that was last chosen on the contents page.
    pub fn path(&self) -> Option<&'static Path> {
        self.path.get()
    }

    pub fn choose_path(&self, path: Option<&'static Path>) {
        tab::set(PATH, path.map(|path| path.title));
        self.path.set(path);
    }

    pub(super) fn awaited(&self) -> Option<Awaited> {
        self.awaited.get_value()
    }

    pub(super) fn set_awaited(&self, awaited: Option<Awaited>) {
        self.awaited.set_value(awaited);
    }

    pub fn search(&self) -> String {
        self.search.get()
    }

    pub fn search_for(&self, words: String) {
        self.search.set(words);
    }
}
