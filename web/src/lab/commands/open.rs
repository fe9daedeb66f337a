//! Opening scenarios, and keeping the address in step with what is open.
//!
//! A link (`#v1…`) always opens as it was sent. `#draft=ID` is the user's own saved work, and
//! `#open=NAME` is a built-in scenario as they left it.

use crate::bridge;
use crate::lab::document::Origin;
use crate::lab::saved::{OpenDraft, Unreadable};
use crate::lab::{Dialog, Lab, Page, Stored};
use leptos::prelude::request_animation_frame;
use txlab_core::internal::scenario::{Document, Lesson, Script};
use txlab_core::internal::{Content, Link, read_text};
use txlab_course::Entry;

/// What an address with no fragment opens.
const FIRST: &str = "example/multi-page";

/// Where in a scenario to begin, if not at its first file and its last moment.
#[derive(Default)]
struct Bookmark {
    file: Option<String>,
    moment: Option<u64>,
}

/// What a fragment names.
enum Target {
    /// A built-in scenario as the user left it.
    Own(String),
    Draft(Stored),
    Link(Link),
}

impl Target {
    /// The built-in scenario that it is, or began as.
    fn entry(&self) -> Option<&'static Entry> {
        match self {
            Self::Own(name) => txlab_course::find(name),
            Self::Draft(stored) => txlab_course::find(&stored.draft.as_ref().ok()?.origin),
            Self::Link(link) => match &link.content {
                Content::Named(name) => txlab_course::find(name),
                Content::Scenario(_) => None,
            },
        }
    }
}

/// None while it is still to be downloaded.
fn text_of(entry: &Entry) -> Option<String> {
    if entry.is_for_learning() { bridge::lesson_text(entry.name) } else { Some(entry.text.into()) }
}

impl Lab {
    /// Shows what the address names. If it cannot, it says why and leaves the open scenario alone.
    pub fn follow_address(&'static self) {
        self.save_now();
        self.layout.close_dialog();
        let fragment = bridge::fragment();
        let page = match fragment.as_str() {
            "course" => Page::Course,
            "reference" => Page::Reference,
            _ => Page::Workbench,
        };
        self.stop_waiting();
        // With `#host`, the page around an embed sends the scenario.
        if page != Page::Workbench || fragment == "host" {
            self.note_way_back(&fragment);
            return self.layout.show_page(page);
        }
        let target = self.target_of(&fragment);
        if let Some(entry) = target.as_ref().ok().and_then(Target::entry)
            && text_of(entry).is_none()
        {
            return self.await_lessons(fragment);
        }
        self.note_way_back(&fragment);
        self.layout.show_page(page);
        if let Err(why) = target.and_then(|target| self.open_target(target)) {
            if self.document.openings() == 0 && !self.embedding.is_embedded() {
                let _ = self.open_own(FIRST);
            }
            self.notices.warn(&why);
        }
    }

    fn target_of(&self, fragment: &str) -> Result<Target, String> {
        if fragment.is_empty() {
            return Ok(Target::Own(FIRST.into()));
        }
        if let Some(name) = fragment.strip_prefix("open=") {
            return Ok(Target::Own(name.into()));
        }
        if let Some(id) = fragment.strip_prefix("draft=") {
            let stored = self.saved.draft(id).ok_or(
                "This address names a draft that is not in this browser. \
                 To send your work to somebody, use Share.",
            )?;
            return Ok(Target::Draft(stored));
        }
        Ok(Target::Link(Link::read(fragment)?))
    }

    fn open_target(&'static self, target: Target) -> Result<(), String> {
        match target {
            Target::Own(name) => self.open_own(&name),
            Target::Draft(stored) => {
                self.open_draft(stored);
                Ok(())
            }
            Target::Link(link) => self.open_link(link),
        }
    }

    /// The user's draft of a built-in scenario. An embed shows only what its page asked for.
    fn own_version_of(&self, name: &str) -> Option<Stored> {
        if self.embedding.is_embedded() {
            return None;
        }
        self.saved.own_version_of(name)
    }

    /// Opens a built-in scenario as the user left it.
    fn open_own(&'static self, name: &str) -> Result<(), String> {
        if let Some(stored) = self.own_version_of(name) {
            let is_first_draft = stored.id == name;
            let fragment = stored.fragment();
            self.open_draft(stored);
            bridge::replace_fragment(&fragment);
            if is_first_draft {
                return Ok(());
            }
        } else {
            if !bridge::fragment().is_empty() {
                bridge::replace_fragment(&Link::to(Content::Named(name.into())).fragment());
            }
            self.open_built_in(name, Bookmark::default())?;
        }
        // Its first draft may have been passed over because it cannot be read.
        if let Some(stored) = self.saved.draft(name)
            && let Err(why) = stored.draft
        {
            self.offer_unreadable(stored, why);
        }
        Ok(())
    }

    fn open_draft(&'static self, stored: Stored) {
        let parsed = match &stored.draft {
            Ok(draft) => match Document::parse(&draft.text) {
                Ok(document) => Ok((document, draft)),
                Err(_) => Err(Unreadable::Damaged),
            },
            Err(why) => Err(*why),
        };
        let (document, draft) = match parsed {
            Ok(parsed) => parsed,
            Err(why) => {
                if self.document.openings() == 0 {
                    let _ = self.open_built_in(FIRST, Bookmark::default());
                }
                return self.offer_unreadable(stored, why);
            }
        };
        let entry = txlab_course::find(&draft.origin);
        let built_in = entry.and_then(text_of).and_then(|text| Document::parse(&text).ok());
        let original = built_in.unwrap_or_else(|| document.without_actions());
        let open = OpenDraft::new(&stored.id, draft);
        self.open(document, Origin::new(entry, original), Some(open), Bookmark::default());
        self.playback.restore_branches(draft.branches.clone());
    }

    fn offer_unreadable(&self, stored: Stored, why: Unreadable) {
        let text = format!("Your saved work for this scenario {why}. It is kept as it is.");
        self.notices.warn(&text);
        self.notices.offer("Download it", move || stored.download_raw());
    }

    fn open_link(&'static self, link: Link) -> Result<(), String> {
        let bookmark = Bookmark { file: link.file, moment: link.moment };
        match link.content {
            Content::Scenario(bytes) => {
                let decoded = read_text(&bytes, None).map_err(|error| error.to_string())?;
                self.open_markdown(&decoded.text, None, bookmark);
            }
            Content::Named(name) => {
                self.open_built_in(&name, bookmark)?;
                self.offer_own_version(&name);
            }
        }
        Ok(())
    }

    fn offer_own_version(&'static self, name: &str) {
        let Some(stored) = self.own_version_of(name) else { return };
        let fragment = stored.fragment();
        self.notices
            .tell("This is the scenario as the link has it. You also have a draft of your own.");
        self.notices.offer("Open my draft", move || {
            self.save_now();
            bridge::push_fragment(&fragment);
            self.follow_address();
        });
    }

    fn open_built_in(&'static self, name: &str, bookmark: Bookmark) -> Result<(), String> {
        let entry = txlab_course::find(name);
        let Some(text) = entry.and_then(text_of) else {
            return Err(format!(
                "This link names “{name}”, which this version of TxLab does not have. \
                 It may be cut short, or from a newer version."
            ));
        };
        self.open_markdown(&text, entry, bookmark);
        Ok(())
    }

    /// Opens a scenario from a file or a host page, and says whether it could be read.
    pub fn open_text(&'static self, text: &str) -> bool {
        self.open_markdown(text, None, Bookmark::default())
    }

    fn open_markdown(
        &'static self,
        text: &str,
        entry: Option<&'static Entry>,
        bookmark: Bookmark,
    ) -> bool {
        match Document::parse(text) {
            Ok(document) => {
                let origin = Origin::new(entry, document.clone());
                self.open(document, origin, None, bookmark);
                true
            }
            Err(error) => {
                let dialog = Dialog::Markdown(text.into());
                self.notices.warn(&format!("This scenario cannot be opened. Its {error}"));
                self.notices.offer("Mend it", move || self.layout.open_dialog(dialog.clone()));
                false
            }
        }
    }

    fn open(
        &'static self,
        document: Document,
        origin: Origin,
        draft: Option<OpenDraft>,
        bookmark: Bookmark,
    ) {
        self.save_now();
        self.jobs.abandon();
        self.stop_waiting();
        self.undo.take();
        bridge::forget_texts();
        self.document.open(document.clone(), origin);
        self.saved.switch_to(draft);
        self.playback.forget_choices();
        self.races.forget();
        self.pose_question();
        self.arrange();

        self.replay_then(move |_| self.finish_opening(&document, bookmark));
        self.document.count_opening();
    }

    fn finish_opening(&'static self, document: &Document, bookmark: Bookmark) {
        if let Some(moment) = bookmark.moment {
            self.seek(moment);
        }
        let lesson = Script::of(document).and_then(|script| Lesson::of(document, script.settings));
        let mended = lesson.as_ref().ok().and_then(|lesson| lesson.solution_files.first());
        let to_mend =
            mended.filter(|_| bookmark.moment.is_none()).map(|file| file.name.to_string());
        if let Some(file) = bookmark.file.or(to_mend)
            && document.file(&file).is_some()
            && self.embedding.shows_file(&file)
        {
            self.document.show_file(&file);
        }
        if !self.embedding.is_embedded() {
            request_animation_frame(bridge::reveal_last_output);
        }
        if let Err(error) = lesson {
            self.notices.warn(&format!("In this scenario's file, {error}"));
            self.notices.offer("Mend it", move || self.edit_markdown());
        }
    }
}
