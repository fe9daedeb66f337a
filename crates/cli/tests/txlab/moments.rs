//! Links and saved steps count moments, so each moment of a stored scenario must stay what it was.

use crate::compat::checksum;
use crate::folder::in_checkout;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use txlab_core::internal::World;
use txlab_core::internal::play::Timeline;
use txlab_core::internal::project::Loading;
use txlab_core::internal::scenario::{Document, Script};
use txlab_core::internal::view::Inspected;

/// After so many, only some moments are written down.
const ALL_UP_TO: u64 = 400;

fn timeline(text: &str) -> Option<Timeline> {
    let document = Document::parse(text).ok()?;
    let script = Script::of(&document).ok()?;
    let loaded = Loading::new(script.settings.database, &document.files()).ok()?.finish().ok()?;
    let mut timeline = Timeline::new(loaded.project, script);
    while !timeline.compute(1_000_000) {}
    Some(timeline)
}

/// An object is written down by its number alone.
fn value_of(item: &Inspected) -> &str {
    match item.value.rsplit_once('_') {
        Some((_, number)) if item.opening.is_some() => number,
        _ => &item.value,
    }
}

/// Where each session stands and what it has, in no words of ours that might be improved.
fn state(world: &World) -> String {
    let mut line = String::new();
    for marker in world.markers() {
        write!(line, " @{}:{}", marker.file, marker.line).unwrap();
    }
    for lock in world.lock_table() {
        let verb = if lock.waiting { "wants" } else { "has" };
        write!(line, " [{} {verb} {} {}]", lock.actor_name, lock.lock, lock.record).unwrap();
    }
    for actor in world.actors() {
        write!(line, " {}:{}", actor.name, actor.activity.name()).unwrap();
        for inspection in world.inspect(&actor.name) {
            for variable in inspection.variables {
                write!(line, " {}={}", variable.name, value_of(&variable)).unwrap();
            }
        }
    }
    line
}

/// All else that the page shows of a moment.
fn words(world: &World) -> String {
    let mut text = String::new();
    for event in world.events(50, |_| true) {
        if event.moment + 1 >= world.moment() {
            writeln!(text, "  {} {}", event.moment, event.sentence.text).unwrap();
        }
    }
    for entry in world.undo_log() {
        writeln!(text, "  undo {} {}", entry.depth, entry.text).unwrap();
    }
    for actor in world.actors() {
        writeln!(text, "  {} {} {:?}", actor.name, actor.status, actor.transaction).unwrap();
        writeln!(text, "  {:?}", world.console_view(&actor.name).text).unwrap();
        for inspection in world.inspect(&actor.name) {
            for item in [inspection.variables, inspection.buffers, inspection.blocks].concat() {
                writeln!(text, "  {}: {} / {}", item.name, value_of(&item), item.on_undo).unwrap();
            }
        }
    }
    text
}

fn record(timeline: &Timeline, with_words: bool) -> String {
    let last = timeline.head().moment();
    let mut moments: Vec<u64> = (0..=last.min(ALL_UP_TO)).collect();
    if last > ALL_UP_TO {
        moments.extend((1..=7).map(|part| ALL_UP_TO + (last - ALL_UP_TO) * part / 7));
    }
    let mut text = String::new();
    for moment in moments {
        let world = timeline.world_at(moment);
        writeln!(text, "{moment}{}", state(&world)).unwrap();
        if with_words {
            text += &words(&world);
        }
    }
    text
}

fn scenarios_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(scenarios_in(&path));
        } else if path.extension().is_some_and(|ending| ending == "md") {
            found.push(path);
        }
    }
    found
}

#[test]
fn each_moment_of_the_frozen_scenarios_is_what_it_was() {
    let frozen =
        scenarios_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/compat/v1/moments"));
    assert!(frozen.len() > 10);
    for path in frozen {
        let timeline = timeline(&fs::read_to_string(&path).unwrap()).unwrap();
        let expected = fs::read_to_string(path.with_extension("txt")).unwrap();
        let found = record(&timeline, false);
        for (found, expected) in found.lines().zip(expected.lines()) {
            assert_eq!(found, expected, "{}", path.display());
        }
        assert_eq!(found.lines().count(), expected.lines().count(), "{}", path.display());
    }
}

/// A link to a built-in scenario holds only its name, a file's and a moment.
#[test]
fn each_released_scenario_starts_with_the_same_files_and_moments() {
    let mut all = String::new();
    for entry in txlab_course::ALL {
        let timeline = timeline(entry.text).unwrap();
        let files = timeline.project().own_files();
        let names: Vec<&str> = files.iter().map(|file| &*file.name).collect();
        let sum = checksum(&record(&timeline, false));
        writeln!(all, "{} {} {sum:08x}", entry.name, names.join(" ")).unwrap();
    }
    let lessons = in_checkout("tests/compat/v1/lessons.txt");
    let examples = in_checkout("tests/compat/v1/examples.txt");
    for line in lessons.lines().chain(examples.lines()) {
        assert!(all.lines().any(|now| now == line), "{line} is not among:\n{all}");
    }
}

/// Writes a `.txt` beside each scenario under `TXLAB_RECORD`, to compare two builds by.
#[test]
#[ignore = "it is a tool, run by hand"]
fn record_every_moment() {
    let folder = std::env::var("TXLAB_RECORD").unwrap();
    for path in scenarios_in(Path::new(&folder)) {
        if let Some(timeline) = timeline(&fs::read_to_string(&path).unwrap()) {
            fs::write(path.with_extension("txt"), record(&timeline, true)).unwrap();
        }
    }
}

#[test]
fn a_run_that_has_forgotten_its_history_still_tells_what_differs() {
    let run = |balance: u32| {
        let code = format!("DO TRANSACTION: FIND Customer 1. Balance = {balance}. END.");
        timeline(&crate::folder::scenario(&[("a.p", &code)], "a: run a.p")).unwrap()
    };
    let new = run(2);
    let mut old = run(1);
    let differences = new.differences_from(&old);
    old.forget_history();

    assert!(old.head().events(10, |_| true).is_empty());
    assert_eq!(differences.len(), 1);
    assert_eq!(new.differences_from(&old), differences);
}
