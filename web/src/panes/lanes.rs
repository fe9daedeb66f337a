//! One lane for each session, and a key to the marks on them.

use crate::widgets::{actor_class, group, text};
use leptos::prelude::*;
use txlab_core::internal::Sort;
use txlab_core::internal::view::{Lane, Span, SpanKind};

/// How a span is drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Work,
    Wait,
    Pause,
    Open,
    Committed,
    Undone,
    Subtransaction,
    UndoneSubtransaction,
}

impl Mark {
    fn of(span: &Span) -> Self {
        match (span.kind, span.kept) {
            (SpanKind::Work, _) => Self::Work,
            (SpanKind::Wait, _) => Self::Wait,
            (SpanKind::Pause, _) => Self::Pause,
            (SpanKind::Transaction, None) => Self::Open,
            (SpanKind::Transaction, Some(true)) => Self::Committed,
            (SpanKind::Transaction, Some(false)) => Self::Undone,
            (SpanKind::Subtransaction, Some(false)) => Self::UndoneSubtransaction,
            (SpanKind::Subtransaction, _) => Self::Subtransaction,
        }
    }

    fn class(self) -> &'static str {
        match self {
            Self::Work => "work",
            Self::Wait => "wait",
            Self::Pause => "pause",
            Self::Open => "transaction",
            Self::Committed => "transaction kept",
            Self::Undone => "transaction lost",
            Self::Subtransaction => "sub",
            Self::UndoneSubtransaction => "sub lost",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Work => "running",
            Self::Wait => "waiting for a lock",
            Self::Pause => "paused",
            Self::Open => "transaction open",
            Self::Committed => "✓ committed",
            Self::Undone => "↶ undone",
            Self::Subtransaction => "subtransaction",
            Self::UndoneSubtransaction => "subtransaction undone",
        }
    }
}

/// In whole numbers, because the code that formats a float is large.
pub fn percent(moment: u64, last: u64) -> String {
    let hundredths = moment * 10_000 / last.max(1);
    format!("{}.{:02}%", hundredths / 100, hundredths % 100)
}

/// `waits` are the moments at which the clock was moved on, and `last` is that at the right end.
pub fn lanes(all: &[Lane], waits: &[u64], last: u64) -> AnyView {
    let mut parts: Vec<AnyView> = all.iter().map(|it| lane(it, last)).collect();
    let mut lines = Vec::new();
    for moment in waits {
        let style = format!("left: {}", percent(*moment, last));
        lines.push(view! { <i class="time-passes" style=style></i> }.into_any());
    }
    parts.push(group("div", "waited", lines));
    parts.push(key(all, waits));
    parts.into_any()
}

fn lane(lane: &Lane, last: u64) -> AnyView {
    let mut spans = Vec::new();
    for (at, it) in lane.spans.iter().enumerate() {
        let next = lane.spans[at + 1..].iter().find(|next| next.kind == it.kind);
        spans.push(span(it, next.map(|next| next.from), last));
    }
    view! {
        <div class=format!("lane {}", actor_class(lane.actor))>
            {text("div", "lane-name", &lane.name)}
            {group("div", "track", spans)}
        </div>
    }
    .into_any()
}

/// A run's name may reach past its end, as far as the `next` of its kind.
fn span(span: &Span, next: Option<u64>, last: u64) -> AnyView {
    let mark = Mark::of(span);
    let label = match span.kind {
        SpanKind::Work | SpanKind::Wait | SpanKind::Pause => &span.label,
        SpanKind::Transaction => mark.meaning(),
        SpanKind::Subtransaction => "",
    };
    let going = if span.is_open { " going" } else { "" };
    let left = percent(span.from, last);
    let width = percent(span.to - span.from, last);
    let reach = match next {
        Some(next) => percent(next - span.from, last),
        None => format!("calc({} + var(--room))", percent(last - span.from, last)),
    };
    let style = format!("left: {left}; --width: {width}; --reach: {reach}");
    let class = format!("span {}{going}", mark.class());
    let bar = |class: String, label: &str| {
        view! { <div class=class style=style.clone()>{text("span", "", label)}</div> }.into_any()
    };
    if mark == Mark::Work {
        return vec![bar(class, ""), bar("span-name".into(), label)].into_any();
    }
    bar(class, label)
}

/// Names each kind of mark that is drawn, since a short span has no room for words.
fn key(lanes: &[Lane], waits: &[u64]) -> AnyView {
    let mut marks: Vec<Mark> = lanes.iter().flat_map(|lane| &lane.spans).map(Mark::of).collect();
    marks.order();
    marks.dedup();
    let mut items = Vec::new();
    for mark in marks {
        let parts = vec![text("i", mark.class(), ""), mark.meaning().into_any()];
        items.push(group("li", "", parts));
    }
    if !waits.is_empty() {
        items.push(group("li", "", vec![text("i", "time-passes", ""), "time passes".into_any()]));
    }
    group("ul", "lane-key", items)
}
