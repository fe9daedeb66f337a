//! Links, and the snippets that embed one.

use crate::bridge;
use crate::lab::{Dialog, Lab};
use crate::widgets::{button, group, live, text, toggle, when};
use leptos::ev::Event;
use leptos::html::Iframe;
use leptos::prelude::*;
use txlab_core::internal::SAFE_LENGTH;
use web_sys::Element;

/// Past this a browser may refuse the address, and making it is slow.
const LONGEST_SCENARIO: usize = 2_000_000;

/// Copies the link as it opens.
pub fn share(lab: &'static Lab) -> AnyView {
    let markdown = lab.document.text();
    let download = button("", "Download the file", move || lab.download());
    if markdown.len() > LONGEST_SCENARIO {
        let refusal = warning("This scenario is too large for a link. Send the file instead.");
        return vec![refusal, download].into_any();
    }
    let link = bridge::site_address() + &lab.link().fragment();
    bridge::copy(&link);

    let about = "The link holds the files, the data, the steps and this moment. \
                 Nothing is sent to a server.";
    let mut parts = vec![text("p", "", about), copyable("The link", link.clone())];
    if link.len() > SAFE_LENGTH {
        parts.push(warning(&format!(
            "It has {} characters, and some programs cut links after {SAFE_LENGTH}. \
             Sending the file is safer.",
            link.len()
        )));
    }
    if lab.is_stale() {
        parts.push(warning("It has your latest edits, which you have not replayed yet."));
    }
    let tools = vec![
        copy_button("primary", "Copy the link", link),
        copy_button("", "Copy as Markdown", markdown),
        download,
        button("", "Embed", move || lab.layout.open_dialog(Dialog::Embed)),
    ];
    parts.push(group("div", "row", tools));
    parts.push(copy_status(lab));
    parts.into_any()
}

/// What an embed can be asked to be.
#[derive(Clone, Copy, Default)]
struct Options {
    is_full: bool,
    is_read_only: bool,
}

impl Options {
    /// As attributes or as a query: each name after a separator.
    fn after(self, separator: &str) -> String {
        let mut names = String::new();
        for (name, is_chosen) in [("full", self.is_full), ("readonly", self.is_read_only)] {
            if is_chosen {
                names += separator;
                names += name;
            }
        }
        names
    }
}

/// The snippets, and the embed that they give.
pub fn embed(lab: &'static Lab) -> AnyView {
    if lab.document.text().len() > LONGEST_SCENARIO {
        return warning("This scenario is too large for a link. Embed its file with src instead.");
    }
    let fragment = StoredValue::new(lab.link().fragment());
    let options = RwSignal::new(Options::default());
    let height = RwSignal::new(None::<i32>);
    let choose = move |chosen: Options| {
        height.set(None);
        options.set(chosen);
    };
    let switches = live(move || {
        let Options { is_full, is_read_only } = options.get();
        let switches = vec![
            toggle("switch", "Every pane", is_full, move || {
                choose(Options { is_full: !is_full, is_read_only });
            }),
            toggle("switch", "Read-only", is_read_only, move || {
                choose(Options { is_full, is_read_only: !is_read_only });
            }),
        ];
        group("div", "row", switches)
    });
    let snippets = live(move || snippets(&fragment.get_value(), options.get(), height.get()));
    let preview = move || [options.get().after("&")];
    let theme = lab.preferences.theme().name();
    let frame = move |query: String| {
        let site = bridge::site_address();
        let address = format!("{site}?embed&theme={theme}{query}{}", fragment.get_value());
        preview_frame(address, height)
    };
    let opening = when(lab.playback.moment() > lab.first_moment(), || {
        text("p", "dim", "It opens at this moment. For the beginning, press Start again first.")
    });
    view! {
        <p>"Paste this into your page. It sizes itself, and follows your page's theme."</p>
        {opening}
        {snippets}
        {copy_status(lab)}
        <div class="row preview-head">{text("h3", "", "Preview")}{switches}</div>
        // The key makes a new frame, since one reads its options only as it starts.
        <For each=preview key=String::clone children=frame />
    }
    .into_any()
}

/// With the preview's `height`, the element keeps its room while it loads.
fn snippets(fragment: &str, options: Options, height: Option<i32>) -> AnyView {
    let site = bridge::site_address();
    let fragment = fragment.replace('&', "&amp;");
    let style = match height {
        Some(height) => format!(" style=\"display: block; min-height: {height}px\""),
        None => String::new(),
    };
    let element = format!(
        "<script src=\"{site}embed.js\"></script>\n<tx-lab{} link=\"{fragment}\"{style}></tx-lab>",
        options.after(" ")
    );
    let frame = format!(
        "<iframe src=\"{site}?embed{}{fragment}\" title=\"TxLab\" loading=\"lazy\" \
         width=\"100%\" height=\"{}\"></iframe>",
        options.after("&amp;"),
        if options.is_full { 720 } else { 560 }
    );
    let buttons = vec![
        copy_button("primary", "Copy the element", element.clone()),
        text("span", "dim push", "Where you cannot add a script:"),
        copy_button("", "Copy the frame", frame.clone()),
    ];
    let plain = vec![text("summary", "dim", "The frame's code"), copyable("The frame", frame)];
    vec![
        copyable("The element", element),
        group("div", "row", buttons),
        group("details", "", plain),
    ]
    .into_any()
}

/// The site itself, as it would be at that address. `web/ts/here.ts` says why it is not loaded so.
/// `web/ts/preview.ts` sends a `change` for each height that it has at rest.
fn preview_frame(address: String, height: RwSignal<Option<i32>>) -> AnyView {
    let frame = NodeRef::<Iframe>::new();
    Effect::new(move || {
        if let Some(frame) = frame.get() {
            bridge::fill_preview(&frame);
        }
    });
    let measure = move |event: Event| {
        let frame: Element = event_target(&event);
        height.set(Some(frame.client_height()));
    };
    view! {
        <iframe class="preview" title="Preview" data-address=address node_ref=frame on:change=measure>
        </iframe>
    }
    .into_any()
}

fn warning(sentence: &str) -> AnyView {
    text("p", "bar warning", sentence)
}

fn copyable(label: &'static str, content: String) -> AnyView {
    view! { <textarea aria-label=label readonly rows="3">{content}</textarea> }.into_any()
}

fn copy_button(class: &'static str, label: &str, content: String) -> AnyView {
    button(class, label, move || bridge::copy(&content))
}

fn copy_status(lab: &'static Lab) -> AnyView {
    let status = move || match lab.layout.copied() {
        Some(true) => "Copied.",
        Some(false) => "The browser did not allow copying. Select the text and copy it yourself.",
        None => "",
    };
    view! { <p class="good" role="status">{status}</p> }.into_any()
}
