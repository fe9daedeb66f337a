//! The compact embed: a block of code with a Run button, which grows only to show what happened.
//!
//! Output and changed records stand below the buttons, which so stay under the pointer. An embed
//! that asks for `full` gets the workbench instead.

mod changes;
mod controls;
mod page;

use super::cast::{Member, Role, cast};
use super::{about, actors, editor, hosts, lesson, notices, remedies};
use crate::dialogs;
use crate::lab::{Lab, Part};
use crate::widgets::{group, live, nothing, tag, toggle, when};
use leptos::prelude::*;
use txlab_core::internal::scenario::{Action, Deed};
use txlab_core::internal::view::signature;

/// What the parts of an embed have in common.
#[derive(Clone, Copy)]
struct Embed {
    lab: &'static Lab,
    cast: Memo<Vec<Member>>,
    /// The client, if there is nobody else and it needs no boxes for calls or parameters.
    loner: Memo<Option<String>>,
    /// The browser whose page stands in place of the code.
    browser: RwSignal<Option<String>>,
}

pub fn embed(lab: &'static Lab) -> AnyView {
    let title = Memo::new(move |_| lab.document.title());
    Effect::new(move || document().set_title(&format!("{} · TxLab", title.get())));
    let cast = Memo::new(move |_| cast(lab, Vec::new()));
    let loner = Memo::new(move |_| cast.with(|cast| loner(lab, cast)));
    let embed = Embed { lab, cast, loner, browser: RwSignal::new(None) };
    embed.start_at_first_page();

    let part = |part, draw: &dyn Fn() -> AnyView| when(lab.embedding.shows(part), draw);
    let code = part(Part::Editor, &|| {
        let content = vec![editor::bare(lab), live(move || remedies::remedies(lab))];
        view! { <div hidden=move || embed.browser.get().is_some()>{content}</div> }.into_any()
    });
    let is_waiting_for_host = move || lab.document.openings() == 0;
    view! {
        <div class="app embed" class:with-pages=move || !embed.browsers().is_empty()>
            <main>
                <h1 class="unseen">{move || format!("TxLab: {}", title.get())}</h1>
                <div hidden=is_waiting_for_host>
                    {part(Part::Prose, &|| prose(lab, title))}
                    {live(move || embed.tabs())}
                    {code}
                    {part(Part::Sessions, &|| page::pages(embed))}
                    {part(Part::Sessions, &|| embed.clients())}
                    {part(Part::Diagram, &|| hosts::hosts(lab))}
                    {controls::controls(embed)}
                    {part(Part::Sessions, &|| controls::console(embed))}
                    {part(Part::Records, &|| changes::records(lab))}
                    {part(Part::Timeline, &|| changes::caption(lab))}
                </div>
                {notices::notices(lab)}
            </main>
            {dialogs::dialog(lab)}
        </div>
    }
    .into_any()
}

fn loner(lab: &Lab, cast: &[Member]) -> Option<String> {
    let [member] = cast else { return None };
    let is_call = |action: &Action| matches!(action, Action::By(_, Deed::Call { .. }));
    let makes_calls = lab.playback.with_timeline(|it| it.script().actions().any(is_call));
    let has_parameters = lab
        .snippet_program()
        .is_some_and(|file| signature(&lab.playback.project(), &file).is_some());
    if member.role != Role::Client || makes_calls || has_parameters {
        return None;
    }
    Some(member.name.clone())
}

/// Folded under the title, since the page around it has words of its own. A lesson's are its task.
fn prose(lab: &'static Lab, title: Memo<String>) -> AnyView {
    let has_words = Memo::new(move |_| about::has_words(lab));
    let has_goals = Memo::new(move |_| lesson::of(lab).is_some_and(|it| !it.goals.is_empty()));
    live(move || {
        when(has_words.get() || has_goals.get(), || {
            view! {
                <details class="embed-prose" open=has_goals>
                    <summary>{title}</summary>
                    {about::about(lab)}
                </details>
            }
            .into_any()
        })
    })
}

impl Embed {
    fn members(self, role: Role) -> Vec<Member> {
        let mut members = self.cast.get();
        members.retain(|member| member.role == role);
        members
    }

    /// Those that have a tab.
    fn browsers(self) -> Vec<Member> {
        if self.lab.embedding.shows(Part::Sessions) {
            self.members(Role::Browser)
        } else {
            Vec::new()
        }
    }

    /// A web example shows its code only until there is a page.
    fn start_at_first_page(self) {
        let first = Memo::new(move |_| {
            let first = self.browsers().into_iter().next()?.name;
            let has_page =
                self.lab.playback.with_timeline(|it| it.head().browser_view(&first).body.is_some());
            has_page.then_some(first)
        });
        Effect::new(move || {
            self.lab.document.openings();
            let first = first.get();
            untrack(|| self.show_browser(first));
        });
    }

    /// With none, the code is shown.
    fn show_browser(self, name: Option<String>) {
        if let Some(name) = &name {
            self.lab.playback.choose_actor(name);
        }
        self.browser.set(name);
    }

    /// There are none unless there is a choice.
    fn tabs(self) -> AnyView {
        let lab = self.lab;
        let shown = self.browser.get();
        let mut tabs = Vec::new();
        for Member { name, .. } in self.browsers() {
            let is_shown = shown.as_ref() == Some(&name);
            tabs.push(toggle("tab", format!("{name}'s page"), is_shown, move || {
                self.show_browser(Some(name.clone()));
            }));
        }
        let open = lab.document.open_file();
        for file in lab.document.files() {
            let name = file.name.to_string();
            let is_wanted = lab.embedding.shows(Part::Editor) && lab.embedding.shows_file(&name);
            if is_wanted && (!file.is_dump() || name == open) {
                tabs.push(toggle(
                    "tab",
                    name.clone(),
                    shown.is_none() && name == open,
                    move || {
                        self.show_browser(None);
                        lab.document.show_file(&name);
                    },
                ));
            }
        }
        if tabs.len() < 2 { nothing() } else { tag("div", "tabs", group("div", "files", tabs)) }
    }

    /// Where there is more than a lone client, each has the card that it has in the workbench.
    fn clients(self) -> AnyView {
        let lab = self.lab;
        let clients = move || {
            if self.loner.get().is_some() { Vec::new() } else { self.members(Role::Client) }
        };
        let is_alone = Memo::new(move |_| self.cast.with(Vec::len) == 1 && lab.has_lone_client());
        let no_browser = Memo::new(|_| String::new());
        view! {
            <div class="embed-clients">
                <For
                    each=clients
                    key=move |member| (lab.document.openings(), member.clone())
                    children=move |member| actors::card(lab, member, no_browser, is_alone)
                />
            </div>
        }
        .into_any()
    }
}
