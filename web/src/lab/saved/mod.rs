//! Saved work: drafts and finished lessons, in the browser's local storage.
//!
//! Each draft and each finished lesson has a key of its own, so two tabs never rewrite a shared
//! list. An entry that cannot be read is never written over or removed, except by the user.
//!
//! Work first joins a queue in memory, and leaves it only once storage has taken it. Whatever reads
//! drafts sees the queue over the storage. So work that finds no room can still be listed, opened
//! and exported, even after another scenario has been opened, and is tried again until it fits.

mod archive;
mod drafts;
mod format;
mod lessons;
mod queue;

pub use drafts::Stored;
pub use format::{Draft, Unreadable};

use crate::bridge::{self, json};
use crate::storage::StorageError;
use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use queue::Queued;
use std::cmp::Reverse;
use txlab_core::internal::Sort;

/// The draft that the open scenario is saved as.
#[derive(Clone)]
pub(super) struct OpenDraft {
    pub id: String,
    /// What this tab last saw there.
    text: String,
    branches: Vec<String>,
}

impl OpenDraft {
    pub fn new(id: &str, draft: &Draft) -> Self {
        Self { id: id.into(), text: draft.text.clone(), branches: draft.branches.clone() }
    }

    fn has_seen(&self, draft: &Draft) -> bool {
        self.text == draft.text && self.branches == draft.branches
    }
}

/// How the open scenario stands to its draft.
#[derive(Clone, PartialEq)]
pub enum Standing {
    /// The user has changed nothing, so it needs none.
    Untouched,
    Saving,
    /// With the draft's name.
    Saved(String),
    Refused,
    Deleted,
    ChangedElsewhere,
}

/// The one way to the user's saved work.
pub struct SavedWork {
    open_draft: StoredValue<Option<OpenDraft>>,
    /// Set while there are changes that have not joined the queue.
    pause: StoredValue<Option<Timeout>, LocalStorage>,
    /// Set while storage is refusing the queue.
    retry: StoredValue<Option<Timeout>, LocalStorage>,
    queue: StoredValue<Vec<Queued>>,
    queued_lessons: StoredValue<Vec<String>>,
    failure: RwSignal<Option<StorageError>>,
    done: RwSignal<Vec<String>>,
    /// Told whenever the drafts may have changed, since storage is no signal.
    revision: Trigger,
}

impl SavedWork {
    pub(super) fn new() -> Self {
        Self {
            open_draft: StoredValue::new(None),
            pause: StoredValue::new_local(None),
            retry: StoredValue::new_local(None),
            queue: StoredValue::default(),
            queued_lessons: StoredValue::default(),
            failure: RwSignal::default(),
            done: RwSignal::new(lessons::all()),
            revision: Trigger::new(),
        }
    }

    /// Why some work, of any scenario, is only in this tab.
    pub fn failure(&self) -> Option<StorageError> {
        self.failure.get()
    }

    /// It is read from storage, so it never says "saved" of what is not there.
    pub fn standing(&self) -> Standing {
        self.revision.track();
        let open = self.open_draft.get_value();
        if open.as_ref().is_some_and(|open| self.is_queued(&open.id)) {
            return Standing::Refused;
        }
        if self.has_changes() {
            return Standing::Saving;
        }
        let Some(open) = open else { return Standing::Untouched };
        match drafts::get(&open.id).map(|stored| stored.draft) {
            None => Standing::Deleted,
            Some(Ok(draft)) if open.has_seen(&draft) => Standing::Saved(draft.name),
            Some(_) => Standing::ChangedElsewhere,
        }
    }

    /// Another scenario has been opened. With no draft, its first change will make one.
    pub(super) fn switch_to(&self, draft: Option<OpenDraft>) {
        self.open_draft.set_value(draft);
        self.revision.notify();
    }

    /// Whether the open scenario is saved as this draft.
    pub fn is_open(&self, id: &str) -> bool {
        self.open_draft.with_value(|open| open.as_ref().is_some_and(|open| open.id == id))
    }

    /// The address of the draft that the open scenario is saved as.
    pub(super) fn open_fragment(&self) -> Option<String> {
        Some(self.draft(&self.open_draft.get_value()?.id)?.fragment())
    }

    /// Storage has been changed from outside.
    pub(super) fn look_again(&self) {
        let done = self.finished_lessons();
        if self.done.with(|known| known.len() != done.len()) {
            self.done.set(done);
        }
        self.revision.notify();
    }

    pub(super) fn draft(&self, id: &str) -> Option<Stored> {
        let queued = self.queue.with_value(|queue| {
            queue.iter().find(|it| it.id == id).map(|it| Stored::unsaved(id, &it.draft))
        });
        queued.or_else(|| drafts::get(id))
    }

    /// Every draft: those that cannot be read, and then the newest first. It parses them all.
    pub fn drafts(&self) -> Vec<Stored> {
        self.revision.track();
        self.mentioning("")
    }

    fn mentioning(&self, text: &str) -> Vec<Stored> {
        let mut found = drafts::mentioning(text);
        found.retain(|stored| !self.is_queued(&stored.id));
        for queued in self.queue.read_value().iter() {
            found.push(Stored::unsaved(&queued.id, &queued.draft));
        }
        found.order_by_key(|stored| match &stored.draft {
            Ok(draft) => Reverse(draft.saved),
            Err(_) => Reverse(u64::MAX),
        });
        found
    }

    /// The user's newest version of a built-in scenario. A starting point is always opened afresh,
    /// and so has none.
    pub(super) fn own_version_of(&self, name: &str) -> Option<Stored> {
        if name.starts_with("new/") {
            return None;
        }
        let is_of_it = |stored: &Stored| stored.draft.as_ref().is_ok_and(|it| it.origin == name);
        self.mentioning(&json(&name)).into_iter().find(is_of_it)
    }

    /// The id itself, unless it is empty or taken.
    fn free_id(&self, id: &str) -> String {
        if id.is_empty() || self.draft(id).is_some() {
            return bridge::random_name();
        }
        id.into()
    }

    /// A name that another draft has gets a number, and a blank one changes nothing.
    pub fn rename(&self, id: &str, name: &str) -> Result<(), StorageError> {
        self.revision.notify();
        if name.is_empty() {
            return Ok(());
        }
        let mut others = self.drafts();
        others.retain(|other| other.id != id);
        let name = drafts::free_name(name, &others);
        if let Some(queued) = self.queue.write_value().iter_mut().find(|it| it.id == id) {
            queued.draft.name = name;
            return Ok(());
        }
        // Read afresh, since another tab may have saved.
        let Some(Stored { draft: Ok(mut draft), .. }) = drafts::get(id) else { return Ok(()) };
        draft.name = name;
        drafts::put(id, &draft)
    }

    /// Gives the draft as it was at that moment, for [`SavedWork::restore`].
    pub fn delete(&self, id: &str) -> Option<Stored> {
        let deleted = self.draft(id);
        self.queue.write_value().retain(|queued| queued.id != id);
        drafts::remove(id);
        self.revision.notify();
        deleted
    }

    /// Puts back a deleted draft, under another id or name if its own has been taken since. A
    /// readable one joins the queue, so it is back even if there is no room.
    pub fn restore(&self, deleted: &Stored) -> Result<(), StorageError> {
        self.revision.notify();
        let id = self.free_id(&deleted.id);
        let Ok(mut draft) = deleted.draft.clone() else {
            return drafts::put_raw(&id, &deleted.raw);
        };
        draft.name = drafts::free_name(&draft.name, &self.drafts());
        self.queue.write_value().push(Queued { id, draft, seen: None });
        Ok(())
    }

    /// The names of the lessons that have a draft, the last worked on first.
    pub fn started_lessons(&self) -> Vec<String> {
        let mut names = Vec::new();
        for stored in self.mentioning("lesson/") {
            if let Ok(draft) = stored.draft
                && draft.origin.starts_with("lesson/")
            {
                names.push(draft.origin);
            }
        }
        names
    }

    pub fn is_done(&self, lesson: &str) -> bool {
        self.done.with(|done| done.iter().any(|name| name == lesson))
    }

    /// It joins the queue.
    pub(super) fn mark_done(&self, lesson: &str) {
        if !self.is_done(lesson) {
            self.done.write().push(lesson.into());
            self.queued_lessons.write_value().push(lesson.into());
        }
    }

    fn finished_lessons(&self) -> Vec<String> {
        let mut finished = lessons::all();
        for lesson in self.queued_lessons.get_value() {
            if !finished.contains(&lesson) {
                finished.push(lesson);
            }
        }
        finished
    }
}
