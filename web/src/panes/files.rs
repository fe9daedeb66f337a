//! The editor's file tabs, and its File menu.

use crate::bridge;
use crate::lab::{Dialog, Drawer, Lab, Pane, STEPS};
use crate::widgets::{
    button, group, live, menu, named_button, nothing, plain_options, select, toggle, when,
};
use leptos::prelude::*;

/// With more source files than this, all of them are in a list, and only the last few opened have
/// tabs.
const MOST_TABS: usize = 6;
const RECENT_TABS: usize = 3;
const MOST_DUMP_TABS: usize = 2;

/// The names of the files that are not hidden, each list in the document's order.
#[derive(Clone, Default, PartialEq)]
struct Names {
    all: Vec<String>,
    sources: Vec<String>,
    dumps: Vec<String>,
}

/// `problems` stands at the far end, before the menu.
pub fn tabs(lab: &'static Lab, problems: AnyView) -> AnyView {
    let names = Memo::new(move |_| names(lab));
    let recent = Memo::new(move |before: Option<&Vec<String>>| {
        let mut recent = before.cloned().unwrap_or_default();
        let open = lab.document.open_file();
        if !recent.contains(&open) {
            recent.push(open);
        }
        names.with(|names| recent.retain(|name| names.all.contains(name)));
        recent.split_off(recent.len().saturating_sub(RECENT_TABS))
    });
    let files = live(move || {
        let open = lab.document.open_file();
        let Names { all, sources, dumps } = names.get();
        let has_pair = sources.len() > 1;
        let mut parts = if sources.len() > MOST_TABS {
            let heading = format!("{} files", all.len());
            vec![row(lab, recent.get(), &open), list(lab, "All files", &heading, all, "")]
        } else if dumps.len() > MOST_DUMP_TABS {
            vec![row(lab, sources, &open), list(lab, "Data files", "Data files", dumps, &open)]
        } else {
            vec![row(lab, all, &open), nothing()]
        };
        if !lab.embedding.is_embedded() {
            let add = move || lab.layout.open_dialog(Dialog::FileName(None));
            parts.push(named_button("icon", "+", "Add a file", add));
            let is_split = lab.layout.is_split();
            let split = move || lab.layout.choose_split(!is_split);
            if has_pair || is_split {
                parts.push(toggle("switch roomy", "Side by side", is_split, split));
            }
        }
        parts.into_any()
    });
    let items = live(move || file_items(lab, &lab.document.open_file()));
    let file_menu = when(!lab.embedding.is_embedded(), || menu("right", "File", None, items));
    vec![files, group("div", "tools push", vec![problems, file_menu])].into_any()
}

fn names(lab: &Lab) -> Names {
    let mut names = Names::default();
    for file in lab.document.files() {
        if !lab.embedding.shows_file(&file.name) {
            continue;
        }
        names.all.push(file.name.to_string());
        if file.is_dump() {
            names.dumps.push(file.name.to_string());
        } else {
            names.sources.push(file.name.to_string());
        }
    }
    names
}

fn row(lab: &'static Lab, names: Vec<String>, open: &str) -> AnyView {
    let mut tabs = Vec::new();
    for name in names {
        tabs.push(toggle("tab", name.clone(), name == open, move || lab.document.show_file(&name)));
    }
    tabs.push(when(open == STEPS, || toggle("tab", "Script", true, || {})));
    group("div", "files", tabs)
}

/// `heading` is what it shows while none of its files is chosen.
fn list(lab: &'static Lab, name: &str, heading: &str, files: Vec<String>, chosen: &str) -> AnyView {
    let mut options = vec![(String::new(), heading.to_owned())];
    options.extend(plain_options(files));
    select(name, options, chosen, move |file| {
        if !file.is_empty() {
            lab.document.show_file(&file);
        }
    })
}

fn file_items(lab: &'static Lab, open: &str) -> AnyView {
    // Untracked, so that the menu is not drawn again at each keystroke.
    let is_program = untrack(|| lab.document.file(open)).is_some_and(|file| file.is_program());
    let is_file = open != STEPS;
    let rename = move || lab.layout.open_dialog(Dialog::FileName(Some(lab.document.open_file())));
    vec![
        when(is_program, || button("", "Run this file", move || run_open_file(lab))),
        when(is_program, || button("", "Listing", move || lab.layout.open_drawer(Drawer::Listing))),
        button("", "Search (Ctrl+F)", bridge::open_search),
        button("", "Next marked line (F8)", bridge::next_note),
        when(is_file, || button("", "Breakpoint on this line (F9)", bridge::break_at_cursor)),
        when(is_file, || button("", "Rename", rename)),
        when(is_file, || button("", "Delete", move || delete_open_file(lab))),
        button("", "Open files", bridge::choose_files),
        button("", "Open a folder", bridge::choose_folder),
    ]
    .into_any()
}

fn run_open_file(lab: &'static Lab) {
    if let Some(file) = lab.document.file(&lab.document.open_file()) {
        lab.layout.show_pane(Pane::Run);
        lab.run_file(&file);
    }
}

fn delete_open_file(lab: &'static Lab) {
    let name = lab.document.open_file();
    lab.change_undoably(&format!("{name} is deleted."), |document| document.remove_file(&name));
}
