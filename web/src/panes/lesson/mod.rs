//! What a lesson has under its text: advice, goals and buttons.

mod goals;
mod prediction;
mod progress;

pub use prediction::question;
pub use progress::Progress;

use super::to_sessions;
use crate::lab::{Lab, Pane};
use crate::widgets::{
    button, group, link, live, markdown, nothing, scroller, steady_button, tag, text, when,
};
use leptos::prelude::*;
use std::rc::Rc;
use txlab_core::internal::scenario::{Goal, Lesson};

/// In place of what would give a prediction away.
pub const HIDDEN: &str = "This is shown once you have made your prediction.";

/// The open scenario's lesson, if it has goals or a solution.
pub fn of(lab: &Lab) -> Option<Rc<Lesson>> {
    lab.document.lesson().filter(|lesson| !lesson.goals.is_empty() || lesson.has_solution())
}

/// A link to the lesson or the example that teaches something. An embed opens it in the whole site.
pub fn link_to(lab: &Lab, name: &str) -> AnyView {
    let Some(entry) = txlab_course::find(name) else { return nothing() };
    if lab.document.entry() == Some(entry) {
        return nothing();
    }
    let kind = if entry.is_lesson() { "Lesson" } else { "Try it" };
    let label = format!("{kind}: {}", entry.title());
    let fragment = format!("#open={name}");
    if !lab.embedding.is_embedded() {
        return link("", fragment, label);
    }
    let address = crate::bridge::site_address() + &fragment;
    view! { <a href=address target="_blank" rel="noopener">{label}</a> }.into_any()
}

/// It is always in sight, and grows upward, so that its buttons stay where they are.
pub fn footer(progress: Progress) -> AnyView {
    let lab = progress.lab;
    let is_stale = Memo::new(move |_| lab.is_stale());
    let is_complete = Memo::new(move |_| progress.is_complete());
    view! {
        <section class="lesson" class:stale=is_stale class:complete=is_complete aria-label="Goals">
            <div class="advice" aria-live="polite">{live(move || advice(progress, is_complete))}</div>
            <div class="scroller" aria-live="polite">{live(move || goals::goals(progress))}</div>
            {buttons(progress, is_complete, is_stale)}
        </section>
    }
    .into_any()
}

/// The takeaway once it is earned, and until then the hints asked for.
fn advice(progress: Progress, is_complete: Memo<bool>) -> AnyView {
    let lesson = progress.lesson();
    let is_showing = progress.lab.document.shows_solution();
    let mut parts = Vec::new();
    if is_showing {
        parts.push(text("p", "hint", "This is the solution. Your own attempt is kept."));
    }
    if is_complete.get() {
        let label = text("p", "label", if is_showing { "Takeaway" } else { "✓ Lesson done" });
        let words = vec![label, prediction::verdict(progress), markdown(&lesson.takeaway)];
        parts.push(group("div", "takeaway", words));
        return scroller("", "Takeaway", parts.into_any());
    }
    for hint in lesson.hints.iter().take(progress.hints_shown.get()) {
        parts.push(tag("div", "hint", markdown(hint)));
    }
    when(!parts.is_empty(), || scroller("from-end hints", "Hints", group("div", "", parts)))
}

fn buttons(progress: Progress, is_complete: Memo<bool>, is_stale: Memo<bool>) -> AnyView {
    let lab = progress.lab;
    let lesson = progress.lesson();
    let hints = lesson.hints.len();
    let is_showing = Memo::new(move |_| lab.document.shows_solution());
    let can_check = Memo::new(move |_| !is_showing.get() && (!is_complete.get() || is_stale.get()));
    let can_hint = Memo::new(move |_| progress.hints_shown.get() < hints && !is_complete.get());
    let hint = move || {
        *progress.hints_shown.write() += 1;
        lab.layout.show_pane(Pane::About);
    };
    let solution = live(move || {
        if is_showing.get() {
            button("solution", "Show mine", move || lab.hide_solution())
        } else {
            button("solution", "Show me", move || lab.show_solution(&progress.lesson()))
        }
    });
    let next = live(move || {
        let is_due = is_complete.get() && !is_showing.get();
        next_link(lab, if is_due { "button primary next" } else { "button next" })
    });
    let check = move || {
        // A replay would leave the editor wherever the run ends.
        let edited = lab.document.open_file();
        lab.replay_then(move |_| {
            lab.document.show_file(&edited);
            progress.is_checked.set(true);
        });
    };
    let has_trial = lesson.goals.iter().any(Goal::is_trial);
    let row = vec![
        when(has_trial, || steady_button("primary", "Check", can_check, check)),
        when(hints > 0, || steady_button("", "Hint", can_hint, hint)),
        when(lesson.has_solution() && lesson.prediction.is_none(), || solution),
        live(move || when(!is_complete.get(), || way_on(progress))),
        next,
    ];
    group("div", "row", row)
}

/// What to do next: run what was predicted, or on a narrow screen leave the text for the sessions.
fn way_on(progress: Progress) -> AnyView {
    let lab = progress.lab;
    let lesson = progress.lesson();
    if lesson.prediction.is_some() {
        return prediction::run_button(progress);
    }
    let is_reading = lab.layout.pane() == Pane::About && !lab.embedding.is_embedded();
    let is_done_by_hand = !lesson.goals.is_empty() && !lesson.goals.iter().any(Goal::is_trial);
    when(is_reading && is_done_by_hand, || to_sessions(lab, "primary narrow", "Try it"))
}

fn next_link(lab: &Lab, class: &'static str) -> AnyView {
    if !lab.document.is_lesson() || lab.embedding.is_embedded() {
        return nothing();
    }
    match lab.next_lesson() {
        Some(next) => link(class, format!("#open={}", next.name), "Next →"),
        None => link(class, "#course".into(), "Contents"),
    }
}
