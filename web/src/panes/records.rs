//! The data pane: a tab for each table, the conflicts that saves have met, and the sequences.

use super::rows::Rows;
use super::{conflicts, locks};
use crate::lab::{Dialog, GUESS_NOTES, Lab};
use crate::widgets::{button, group, live, select, text, toggle, when};
use leptos::html::Div;
use leptos::prelude::*;
use txlab_core::internal::view::{DatasetTable, RowChange, TableName};
use txlab_core::internal::{Sort, World};

/// The rest are in a list.
const MOST_TABLE_TABS: usize = 3;
/// With no more tables than this, even those that the code does not use have tabs.
const FEW_TABLES: usize = 2;

#[derive(Clone, PartialEq)]
enum Tab {
    Table(TableName),
    /// Stands for the tables of one that has gone.
    Dataset,
    Conflicts,
    Sequences,
}

/// What the pane goes to when it changes.
#[derive(Clone, Default, PartialEq)]
struct News {
    /// Its moment.
    conflict: Option<u64>,
    change: Option<RowChange>,
    datasets: Vec<DatasetTable>,
}

#[derive(Clone, PartialEq)]
struct Table {
    name: TableName,
    label: String,
    /// By the scenario's code.
    is_used: bool,
}

#[derive(Clone, Copy)]
struct DataPane {
    lab: &'static Lab,
    tab: RwSignal<Tab>,
    tables: Memo<Vec<Table>>,
    news: Memo<News>,
    rows: Rows,
    scroller: NodeRef<Div>,
}

pub fn data(lab: &'static Lab) -> AnyView {
    let pane = DataPane {
        lab,
        tab: RwSignal::new(Tab::Sequences),
        tables: Memo::new(move |_| tables(lab)),
        news: Memo::new(move |_| lab.playback.with_world(news)),
        rows: Rows::new(lab),
        scroller: NodeRef::new(),
    };
    pane.start_at_first_table();
    pane.keep_rows_fresh();

    let content = live(move || match pane.tab.get() {
        Tab::Table(_) => live(move || match pane.rows.table() {
            Some(table) => table,
            None => text("p", "empty", "This table does not exist at this moment."),
        }),
        Tab::Dataset => pane.dataset_gone(),
        Tab::Conflicts => conflicts::conflicts(lab),
        Tab::Sequences => live(move || locks::sequences(lab)),
    });
    let is_table = Memo::new(move |_| pane.open_table().is_some());
    view! {
        <section class="data" aria-label="Records and locks">
            {live(move || pane.tabs())}
            {guess_bar(lab)}
            <div
                class="scroller rows"
                tabindex="0"
                role="group"
                aria-label="Rows"
                node_ref=pane.scroller
                on:scroll=move |event| pane.rows.follow_scroll(&event_target(&event))
            >
                {content}
            </div>
            {live(move || when(is_table.get(), || pane.rows.tools()))}
        </section>
    }
    .into_any()
}

/// Those that are changed come first: at any moment, so that moving in time moves no tab.
fn tables(lab: &Lab) -> Vec<Table> {
    let changed = lab.playback.with_timeline(|timeline| timeline.head().changed_tables());
    let place = |name: &TableName| changed.iter().position(|it| TableName::Database(*it) == *name);
    let mut tables = Vec::new();
    for (name, label, is_named) in lab.playback.with_world(World::tables) {
        let is_used = is_named || place(&name).is_some();
        tables.push(Table { name, label, is_used });
    }
    tables.order_by_key(|table| place(&table.name).unwrap_or(usize::MAX));
    tables
}

fn news(world: &World) -> News {
    News {
        conflict: world.fresh_conflict(),
        change: world.last_change(),
        datasets: world.dataset_tables(),
    }
}

/// Nothing, unless the schema is a guess.
pub fn guess_bar(lab: &'static Lab) -> AnyView {
    let is_guess = Memo::new(move |_| lab.document.file(GUESS_NOTES).is_some());
    live(move || {
        when(is_guess.get(), || {
            let open = move || lab.layout.open_dialog(Dialog::Guess);
            let notes = button("link", "About the guess", open);
            group("div", "bar guessed", vec![text("span", "", "This schema is a guess."), notes])
        })
    })
}

impl DataPane {
    fn open_table(self) -> Option<TableName> {
        match self.tab.get() {
            Tab::Table(name) => Some(name),
            Tab::Dataset | Tab::Conflicts | Tab::Sequences => None,
        }
    }

    fn show(self, tab: Tab) {
        self.rows.forget_sort();
        self.tab.set(tab);
    }

    /// Opens the first table that the code uses, for each scenario and whenever that changes.
    fn start_at_first_table(self) {
        let first = Memo::new(move |_| {
            let tables = self.tables.get();
            let first = tables.iter().find(|table| table.is_used).or(tables.first())?;
            // Another schema can have another table in the same place.
            Some((first.name.clone(), first.label.clone()))
        });
        Effect::new(move || {
            self.lab.document.openings();
            match first.get() {
                Some((name, _)) => self.tab.set(Tab::Table(name)),
                None => self.tab.set(Tab::Sequences),
            }
            self.rows.forget_sort();
            self.rows.forget_filter();
        });
    }

    /// The tab that has news, if any has.
    fn tab_to_follow(self, news: &News, seen: &News) -> Option<Tab> {
        let open = self.tab.get_untracked();
        let table_of = |table: &DatasetTable| Tab::Table(table.name.clone());
        if open == Tab::Sequences {
            return None;
        }
        if open == Tab::Dataset && !news.datasets.is_empty() {
            return news
                .datasets
                .iter()
                .rev()
                .max_by_key(|it| (it.changes, it.rows > 0))
                .map(table_of);
        }
        if news.conflict.is_some() && news.conflict != seen.conflict {
            return Some(Tab::Conflicts);
        }
        if let Some(change) = &news.change
            && news.change != seen.change
        {
            return Some(Tab::Table(TableName::Database(change.table)));
        }
        let is_news = |it: &&DatasetTable| it.rows + it.changes > 0 && !seen.datasets.contains(it);
        if let Some(table) = news.datasets.iter().find(is_news) {
            return Some(table_of(table));
        }
        let was_in_dataset = seen.datasets.iter().any(|table| table_of(table) == open);
        (was_in_dataset && news.datasets.is_empty()).then_some(Tab::Dataset)
    }

    /// Reads the open table again when anything changes. The pane also goes to each row that the
    /// code changes, to each table of a dataset that gains rows or changes, and to each conflict.
    fn keep_rows_fresh(self) {
        Effect::new(move |seen: Option<News>| {
            let news = self.news.get();
            let seen = seen.unwrap_or_default();
            let followed = if news == seen { None } else { self.tab_to_follow(&news, &seen) };
            if let Some(tab) = &followed {
                self.tab.set(tab.clone());
            }
            self.rows.read(self.open_table());
            if let Some(change) = &news.change
                && followed == Some(Tab::Table(TableName::Database(change.table)))
                && let Some(scroller) = self.scroller.get_untracked()
            {
                self.rows.scroll_to(change, scroller.into());
            }
            news
        });
    }

    fn dataset_gone(self) -> AnyView {
        let lab = self.lab;
        let go_back = move || {
            let last = lab.playback.with_timeline(|timeline| {
                let world_at = |moment| timeline.world_at(moment);
                lab.playback.with_world(|world| world.last_moment_of_dataset(&world_at))
            });
            if let Some(moment) = last {
                lab.playback.pause();
                lab.seek(moment);
            }
        };
        let words = "No dataset exists at this moment. One lasts only as long as the procedure or \
                     object that has it. ";
        let link = when(lab.playback.with_world(World::has_used_a_dataset), || {
            button("link", "Go back to its last moment", go_back)
        });
        group("p", "empty", vec![words.into_any(), link])
    }

    fn tabs(self) -> AnyView {
        let open = self.tab.get();
        let tables = self.tables.get();
        let tab = |label: &str, tab: Tab| {
            toggle("tab", label, open == tab, move || self.show(tab.clone()))
        };
        let mut tabs = Vec::new();
        let datasets = self.news.with(|news| news.datasets.clone());
        let mut wanting_tabs = 0;
        for table in &tables {
            // However many tables the code uses, there is a way into its dataset.
            let leads_dataset = datasets.first().is_some_and(|it| it.name == table.name);
            let wants_tab = table.is_used || tables.len() <= FEW_TABLES;
            if wants_tab {
                wanting_tabs += 1;
            }
            let own = Tab::Table(table.name.clone());
            if (wants_tab && wanting_tabs <= MOST_TABLE_TABS) || leads_dataset || own == open {
                tabs.push(tab(&table.label, own));
            }
        }
        let playback = &self.lab.playback;
        let has_gone = datasets.is_empty() && playback.with_world(World::has_used_a_dataset);
        tabs.push(when(has_gone || open == Tab::Dataset, || tab("Dataset", Tab::Dataset)));
        let has_conflicts = playback.with_world(World::conflict_count) > 0;
        tabs.push(when(has_conflicts || open == Tab::Conflicts, || {
            tab("Conflicts", Tab::Conflicts)
        }));
        tabs.push(when(open == Tab::Sequences, || tab("Sequences", Tab::Sequences)));
        group("div", "tabs", vec![group("div", "files", tabs), self.other_tables(tables)])
    }

    /// A table's value in the list is its position.
    fn other_tables(self, tables: Vec<Table>) -> AnyView {
        let mut options =
            vec![(String::new(), "More".into()), ("sequences".into(), "Sequences".into())];
        for (at, table) in tables.iter().enumerate() {
            options.push((at.to_string(), table.label.clone()));
        }
        select("Other tables", options, "", move |value| {
            match value.parse().ok().and_then(|at: usize| tables.get(at)) {
                Some(table) => self.show(Tab::Table(table.name.clone())),
                None => self.show(Tab::Sequences),
            }
        })
    }
}
