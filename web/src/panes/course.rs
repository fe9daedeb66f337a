//! The course's contents page.

use crate::bridge;
use crate::lab::Lab;
use crate::widgets::{button, group, link, nothing, text};
use leptos::prelude::*;
use txlab_course::{Entry, PATHS, Path};

const INTRODUCTION: &str = "Short lessons, each with something to try. They assume that you can \
                            program, but not that you know ABL. Your progress stays in this \
                            browser.";

pub fn contents(lab: &'static Lab) -> AnyView {
    let lessons: Vec<&Entry> = txlab_course::of_kind("lesson").collect();
    let started = lab.saved.started_lessons();
    let finished = lessons.iter().filter(|lesson| lab.saved.is_done(lesson.name)).count();
    let tools = vec![
        following(lab, None, next_lesson(lab, &lessons, &started, finished)),
        button("", "Export progress", move || lab.saved.export()),
        button("", "Import progress", bridge::choose_files),
    ];
    let mut chapters = Vec::new();
    for (at, chapter) in lessons.chunk_by(|a, b| a.group == b.group).enumerate() {
        let heading = format!("{}. {}", at + 1, chapter[0].group);
        let items = list(lab, chapter, &started, None);
        chapters.push(view! { <section><h2>{heading}</h2>{items}</section> });
    }
    view! {
        <div class="page">
            <h1>"Transactions in ABL, lesson by lesson"</h1>
            <p>{INTRODUCTION}</p>
            <p class="row">
                <progress
                    aria-label="Lessons done"
                    max=lessons.len().to_string()
                    value=finished.to_string()
                ></progress>
                {format!("{finished} of {} done", lessons.len())}
            </p>
            {group("div", "row", tools)}
            <h2>"Or take a short path"</h2>
            {group("div", "paths", PATHS.iter().map(|it| path(lab, it, &started)).collect())}
            <div class="chapters">{chapters}</div>
            <p>{link("", "learn/index.html".into(), "The lessons and the reference as plain pages")}</p>
        </div>
    }
    .into_any()
}

/// Whoever follows a link in it takes that path, and Next keeps to it.
fn following(lab: &'static Lab, path: Option<&'static Path>, links: AnyView) -> AnyView {
    view! { <div on:click=move |_| lab.learner.choose_path(path)>{links}</div> }.into_any()
}

fn list(
    lab: &'static Lab,
    lessons: &[&Entry],
    started: &[String],
    path: Option<&'static Path>,
) -> AnyView {
    let items = lessons.iter().map(|lesson| item(lab, lesson, started)).collect();
    following(lab, path, group("ol", "goals", items))
}

fn path(lab: &'static Lab, path: &'static Path, started: &[String]) -> AnyView {
    let lessons = path.lessons();
    let finished = lessons.iter().filter(|lesson| lab.saved.is_done(lesson.name)).count();
    let begin = match lessons.iter().find(|lesson| !lab.saved.is_done(lesson.name)) {
        Some(next) => {
            let label = if finished == 0 { "Start this path" } else { "Resume this path" };
            link("button", format!("#open={}", next.name), label)
        }
        None => nothing(),
    };
    let summary = text("summary", "", format!("{finished} of {} done", lessons.len()));
    let parts = vec![
        text("h3", "", path.title),
        text("p", "", path.promise),
        following(lab, Some(path), begin),
        group("details", "", vec![summary, list(lab, &lessons, started, Some(path))]),
    ];
    group("section", "", parts)
}

/// A link to the first lesson that is not done, from the one last worked on and round.
fn next_lesson(lab: &Lab, lessons: &[&Entry], started: &[String], finished: usize) -> AnyView {
    let position = |name: &String| lessons.iter().position(|lesson| lesson.name == name);
    let recent = started.iter().find_map(position).unwrap_or(0);
    let mut onward = lessons[recent..].iter().chain(lessons);
    let Some(next) = onward.find(|lesson| !lab.saved.is_done(lesson.name)) else {
        return nothing();
    };
    let verb = if finished == 0 && recent == 0 { "Start" } else { "Resume" };
    link("button primary", format!("#open={}", next.name), format!("{verb}: {}", next.title()))
}

fn item(lab: &Lab, lesson: &Entry, started: &[String]) -> AnyView {
    let is_done = lab.saved.is_done(lesson.name);
    let (mark, meaning) = if is_done {
        ("✓", "Done")
    } else if started.iter().any(|name| name == lesson.name) {
        ("…", "Started")
    } else {
        ("", "Not started")
    };
    view! {
        <li class:met=is_done>
            <span class="tick" role="img" aria-label=meaning title=meaning>{mark}</span>
            {link("", format!("#open={}", lesson.name), lesson.title())}
        </li>
    }
    .into_any()
}
