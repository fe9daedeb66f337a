//! The scenario's own words, and on the first screen TxLab's.

use super::lesson::Progress;
use super::{lesson, saved, to_sessions};
use crate::lab::{Lab, WayBack};
use crate::widgets::{group, link, live, markdown, nothing, text, when};
use leptos::prelude::*;
use txlab_core::internal::scenario::{self, Document};

pub const CAVEAT: &str = "TxLab is a simulator. It has not been checked against a real OpenEdge \
                          runtime, and is not affiliated with Progress.";
const PURPOSE: &str = "See what OpenEdge ABL transactions change, lock and undo.";

/// Whether there is enough to read to be worth a column.
pub fn has_text(lab: &Lab) -> bool {
    has_words(lab) || lesson::of(lab).is_some()
}

/// A title does not count. Nor do a starting point's own words, even at the far end of a link.
pub fn has_words(lab: &Lab) -> bool {
    let prose = lab.document.prose();
    for entry in txlab_course::of_kind("new") {
        if let Ok(starter) = Document::parse(entry.text)
            && starter.prose().split_whitespace().eq(prose.split_whitespace())
        {
            return false;
        }
    }
    !scenario::prose(&prose).is_empty()
}

/// The text, which scrolls, and under it a lesson's goals, which do not.
pub fn about(lab: &'static Lab) -> AnyView {
    let openings = Memo::new(move |_| lab.document.openings());
    // The key makes new elements for each scenario, so that its text is read from the top.
    view! {
        <For
            each=move || [openings.get()]
            key=|opening| *opening
            children=move |_| untrack(|| column(lab))
        />
    }
    .into_any()
}

fn column(lab: &'static Lab) -> AnyView {
    let title = Memo::new(move |_| lab.document.title());
    let prose = Memo::new(move |_| lab.document.prose());
    let is_whole_page = !lab.embedding.is_embedded();
    let heading = when(is_whole_page, || {
        view! { {text("p", "label", place_in_course(lab))}<h1>{title}</h1> }.into_any()
    });
    let progress = Progress::start(lab);
    view! {
        {live(move || way_back(lab))}
        <section class="about scroller" tabindex="0" aria-label="About this scenario">
            {when(lab.layout.is_welcoming(), || welcome(lab))}
            {heading}
            <div class="prose">{live(move || markdown(&prose.get()))}</div>
            {progress.map_or_else(nothing, lesson::question)}
            {when(lab.layout.is_welcoming(), || text("p", "caveat", CAVEAT))}
        </section>
        {progress.map_or_else(nothing, lesson::footer)}
    }
    .into_any()
}

fn welcome(lab: &'static Lab) -> AnyView {
    let parts = vec![
        text("p", "", PURPOSE),
        to_sessions(lab, "primary", "Try this example"),
        link("button", "#course".into(), "Take the lessons"),
        link("button", "#open=new/client".into(), "Paste your own code"),
        saved::last_draft(lab),
    ];
    group("div", "welcome", parts)
}

fn place_in_course(lab: &Lab) -> String {
    let Some(entry) = lab.document.entry() else { return "Your scenario".into() };
    let (title, lessons) = match lab.path_through(entry) {
        Some(path) => (path.title, path.lessons()),
        None => {
            let chapter = txlab_course::of_kind("lesson").filter(|it| it.group == entry.group);
            (entry.group, chapter.collect())
        }
    };
    match lessons.iter().position(|lesson| lesson.name == entry.name) {
        Some(at) => format!("{title} · lesson {} of {}", at + 1, lessons.len()),
        None => entry.group.into(),
    }
}

fn way_back(lab: &Lab) -> AnyView {
    let Some(WayBack { title, fragment }) = lab.learner.way_back() else { return nothing() };
    let is_away = lab.document.entry().is_some() && !lab.embedding.is_embedded();
    when(is_away, || link("way-back", fragment, format!("← Back to {title}")))
}
