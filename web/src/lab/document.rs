//! The scenario as typed, where it came from, and which of its files the editor shows.

use super::{Embedding, Local};
use leptos::prelude::*;
use std::cell::RefCell;
use std::rc::Rc;
use txlab_core::internal::project::Project;
use txlab_core::internal::scenario::{Document, File, Lesson, Script};
use txlab_core::internal::{Content, Link};
use txlab_course::Entry;

/// The open file's name while the editor shows the script. No file has a blank in its name.
pub const STEPS: &str = "the script";

thread_local! {
    /// A copy outside the signals, which a panic can leave locked.
    static LAST_DOCUMENT: RefCell<Document> = RefCell::default();
}

/// The scenario's text, read in a way that is safe after a panic.
pub fn last_text() -> String {
    LAST_DOCUMENT.with(|document| match document.try_borrow() {
        Ok(document) => document.text(),
        Err(_) => String::new(),
    })
}

/// Where a scenario came from.
#[derive(Clone, Default)]
pub(super) struct Origin {
    /// The built-in scenario that it began as.
    pub entry: Option<&'static Entry>,
    /// What "Start again" goes back to.
    pub original: Document,
    /// The original's goals, hints and solution, unless it has a fault.
    lesson: Option<Rc<Lesson>>,
}

impl Origin {
    pub fn new(entry: Option<&'static Entry>, original: Document) -> Self {
        let lesson = Script::of(&original).and_then(|it| Lesson::of(&original, it.settings));
        Self { entry, original, lesson: lesson.ok().map(Rc::new) }
    }
}

/// The scenario that is open.
pub struct OpenDocument {
    embedding: Embedding,
    document: Local<Document>,
    /// Always has the document's files.
    project: Local<Rc<Project>>,
    /// While it is set, a change is made but its readers are not told.
    is_typing: StoredValue<bool>,
    /// Whether the project has changed since its readers were told.
    has_new_files: StoredValue<bool>,
    origin: Local<Origin>,
    openings: RwSignal<u32>,
    open_file: RwSignal<String>,
    /// Each is a file and a line.
    breakpoints: RwSignal<Vec<(String, u32)>>,
    /// The learner's own version, while the solution is being shown.
    attempt: Local<Option<Document>>,
    /// The dumps that it had before its schema was guessed, if that was since it was opened.
    before_guess: Local<Option<Vec<File>>>,
}

impl OpenDocument {
    pub(super) fn new(embedding: Embedding) -> Self {
        Self {
            embedding,
            document: RwSignal::new_local(Document::default()),
            project: RwSignal::new_local(Project::empty()),
            is_typing: StoredValue::new(false),
            has_new_files: StoredValue::new(false),
            origin: RwSignal::new_local(Origin::default()),
            openings: RwSignal::new(0),
            open_file: RwSignal::default(),
            breakpoints: RwSignal::default(),
            attempt: RwSignal::new_local(None),
            before_guess: RwSignal::new_local(None),
        }
    }

    /// Takes another scenario, and forgets all about the last.
    pub(super) fn open(&self, document: Document, origin: Origin) {
        self.origin.set(origin);
        self.attempt.set(None);
        self.breakpoints.set(Vec::new());
        self.before_guess.set(None);
        self.show_first_file(&document.files());
        self.set(document);
    }

    /// Counts the scenarios opened, for whatever must start afresh with each.
    pub fn openings(&self) -> u32 {
        self.openings.get()
    }

    pub(super) fn count_opening(&self) {
        self.openings.update(|count| *count += 1);
    }

    /// A copy of the whole.
    pub(super) fn get(&self) -> Document {
        self.document.get()
    }

    pub(super) fn set(&self, document: Document) {
        let files = document.files();
        let project = self.project.get();
        if project.own_files() != files {
            *self.project.write_untracked() = project.with_files(&files);
            self.has_new_files.set_value(true);
        }
        let open = self.open_file.get();
        if open != STEPS && document.file(&open).is_none() {
            self.show_first_file(&files);
        }
        LAST_DOCUMENT.set(document.clone());
        *self.document.write_untracked() = document;
        if !self.is_typing.get_value() {
            self.settle();
        }
    }

    /// Takes a keystroke. Whoever asks gets the new text at once, but nothing is compiled or drawn
    /// until [`Self::settle`].
    pub fn while_typing(&self, change: impl FnOnce()) {
        self.is_typing.set_value(true);
        change();
        self.is_typing.set_value(false);
    }

    /// Tells the panes of what has changed.
    pub fn settle(&self) {
        if self.has_new_files.get_value() {
            self.has_new_files.set_value(false);
            self.project.notify();
        }
        self.document.notify();
    }

    /// The whole, as Markdown.
    pub fn text(&self) -> String {
        self.document.with(Document::text)
    }

    pub fn title(&self) -> String {
        self.document.with(Document::title)
    }

    pub fn prose(&self) -> String {
        self.document.with(Document::prose)
    }

    pub fn steps(&self) -> String {
        self.document.with(Document::steps)
    }

    pub fn files(&self) -> Vec<File> {
        self.document.with(Document::files)
    }

    pub fn file(&self, name: &str) -> Option<File> {
        self.document.with(|document| document.file(name))
    }

    /// The files as typed, for the editor to ask about.
    pub fn project(&self) -> Rc<Project> {
        self.project.get()
    }

    /// Takes the database of a project that has just been loaded.
    pub(super) fn use_data_of(&self, loaded: &Rc<Project>) {
        let files = self.files();
        if loaded.own_files() == files {
            self.project.set(loaded.clone());
        } else {
            // The user typed while the data loaded.
            self.project.set(loaded.with_files(&files));
        }
    }

    /// The built-in scenario that it began as.
    pub fn entry(&self) -> Option<&'static Entry> {
        self.origin.with(|origin| origin.entry)
    }

    /// Whether it began as one of the course's lessons.
    pub fn is_lesson(&self) -> bool {
        self.entry().is_some_and(Entry::is_lesson)
    }

    /// Whether it began as a starting point for the user's own code.
    pub fn is_starter(&self) -> bool {
        self.entry().is_some_and(|entry| entry.name.starts_with("new/"))
    }

    /// What "Start again" goes back to.
    pub fn original(&self) -> Document {
        self.origin.with(|origin| origin.original.clone())
    }

    /// The original's, so that editing the settings cannot change what is asked. It may be empty.
    pub fn lesson(&self) -> Option<Rc<Lesson>> {
        self.origin.with(|origin| origin.lesson.clone())
    }

    /// A built-in scenario keeps its own original.
    pub(super) fn offer_original(&self, document: &Document) {
        if self.entry().is_none() {
            self.origin.set(Origin::new(None, document.clone()));
        }
    }

    /// The link to it, with its open file. An unchanged built-in scenario is only named.
    pub(super) fn link(&self, moment: Option<u64>) -> Link {
        let text = self.text();
        let content = match self.entry() {
            Some(entry) if self.original().text() == text => Content::Named(entry.name.into()),
            _ => Content::Scenario(text.into_bytes()),
        };
        let open = self.open_file();
        let is_later_file = self.files().iter().skip(1).any(|file| *file.name == *open);
        Link { content, file: is_later_file.then_some(open), moment }
    }

    /// The name of the file in the editor, or [`STEPS`].
    pub fn open_file(&self) -> String {
        self.open_file.get()
    }

    /// Puts a file, or [`STEPS`], in the editor.
    pub fn show_file(&self, name: &str) {
        self.open_file.set(name.into());
    }

    /// Code comes before dumps.
    fn show_first_file(&self, files: &[File]) {
        let shown = files.iter().filter(|file| self.embedding.shows_file(&file.name));
        match shown.min_by_key(|file| file.is_dump()) {
            Some(file) => self.show_file(&file.name),
            None => self.show_file(STEPS),
        }
    }

    /// Each is a file and a line.
    pub fn breakpoints(&self) -> Vec<(String, u32)> {
        self.breakpoints.get()
    }

    /// On a line of the open file. The steps can have none.
    pub fn toggle_breakpoint(&self, line: u32) {
        let file = self.open_file();
        if file == STEPS {
            return;
        }
        let place = (file, line);
        let mut breakpoints = self.breakpoints.write();
        if breakpoints.contains(&place) {
            breakpoints.retain(|known| *known != place);
        } else {
            breakpoints.push(place);
        }
    }

    pub fn shows_solution(&self) -> bool {
        self.attempt.with(Option::is_some)
    }

    /// Puts the learner's attempt aside, and the solution in its place.
    pub(super) fn show_solution(&self, lesson: &Lesson) {
        if !self.shows_solution() {
            self.attempt.set(Some(self.get()));
        }
        self.set(lesson.solved(&self.original()));
        if let Some(file) = lesson.solution_files.first() {
            self.show_file(&file.name);
        }
    }

    /// Brings the learner's attempt back.
    pub(super) fn hide_solution(&self) {
        let attempt = self.attempt.write().take();
        if let Some(attempt) = attempt {
            self.set(attempt);
        }
    }

    /// The dumps to go back to, if the schema has been guessed since the scenario was opened.
    pub fn dumps_before_guess(&self) -> Option<Vec<File>> {
        self.before_guess.get()
    }

    pub(super) fn keep_dumps_before_guess(&self) {
        let dumps = self.files().into_iter().filter(File::is_dump).collect();
        self.before_guess.set(Some(dumps));
    }
}
