//! Waiting for the lessons, which are a download of their own. What is open stays open meanwhile.

use crate::bridge;
use crate::lab::learner::Awaited;
use crate::lab::{Lab, Page};

impl Lab {
    pub(super) fn await_lessons(&self, fragment: String) {
        self.learner.set_awaited(Some(Awaited { fragment, text: self.document.text() }));
        self.notices.tell("Loading the lesson…");
        bridge::ask_for_lessons();
    }

    /// The user has gone elsewhere, so what was said of the lesson goes too.
    pub(super) fn stop_waiting(&self) {
        if self.learner.awaited().is_some() {
            self.learner.set_awaited(None);
            self.notices.dismiss();
        }
    }

    /// Opens the lesson that was asked for, unless the user has turned to something else.
    pub fn open_awaited(&'static self, have_arrived: bool) {
        let Some(Awaited { fragment, text }) = self.learner.awaited() else { return };
        let is_at_work = self.layout.has_dialog() || self.document.text() != text;
        // Saving may put the open draft in the address, so it comes first.
        self.save_now();
        if have_arrived && !is_at_work {
            bridge::replace_fragment(&format!("#{fragment}"));
            return self.follow_address();
        }
        self.put_address_back();
        let go = move || {
            self.save_now();
            bridge::push_fragment(&format!("#{fragment}"));
            self.follow_address();
        };
        if have_arrived {
            self.notices.tell("The lesson has arrived.");
            self.notices.offer("Open it", go);
        } else {
            self.notices.warn(
                "The lesson could not be downloaded. Check your connection, or reload the page. \
                 Nothing is lost.",
            );
            self.notices.offer("Try again", go);
        }
    }

    /// So that a reload shows what is in sight.
    fn put_address_back(&self) {
        let fragment = match self.layout.page() {
            Page::Course => "#course".into(),
            Page::Reference => "#reference".into(),
            Page::Workbench if self.document.openings() == 0 => return,
            Page::Workbench => self.saved.open_fragment().unwrap_or_else(|| self.link().fragment()),
        };
        bridge::replace_fragment(&fragment);
    }
}
