//! What users stored with an earlier release still opens. Add to `tests/compat`; change only a
//! transcript's wording.

use crate::folder::{Folder, Ran, in_checkout};

pub fn checksum(text: &str) -> u32 {
    text.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
}

#[test]
fn a_scenario_file_and_its_link_give_the_frozen_transcript() {
    let folder = Folder::new().with("stdin", in_checkout("tests/compat/v1/link.txt"));
    let text = folder.txlab("unlink -").out;
    assert_eq!(text, in_checkout("tests/compat/v1/steps.md"));
    assert_eq!(
        folder.with("s.md", text).txlab("run s.md").gives(0, &[]).out,
        in_checkout("tests/compat/v1/steps.txt")
    );
}

#[test]
fn every_name_that_a_link_may_use_still_opens() {
    for name in in_checkout("tests/compat/v1/names.txt").lines() {
        assert!(txlab_course::find(name).is_some(), "{name}");
    }
}

#[test]
fn the_built_in_databases_keep_their_schemas_and_rows() {
    let mut all = String::new();
    for name in txlab_core::internal::DATABASES {
        for file in txlab_core::internal::built_in(name) {
            all += &format!("{name}/{} {:08x}\n", file.name, checksum(&file.text));
        }
    }
    for line in in_checkout("tests/compat/v1/databases.txt").lines() {
        assert!(all.contains(line), "{line} has changed");
    }
}

#[test]
fn a_lesson_with_cases_and_words_is_judged_as_it_was() {
    let folder = Folder::new().with("s.md", in_checkout("tests/compat/v1/lesson.md"));
    let told = ["Ann had 100, and now has 95.", "should show 725. It showed “95”."];
    folder.txlab("test --list s.md").gives(0, &told);
}

/// Runs `txlab test --list` on a file under `tests/compat/v1`.
fn test_frozen(name: &str) -> Ran {
    let text = in_checkout(&format!("tests/compat/v1/{name}.md"));
    Folder::new().with("s.md", text).txlab("test --list s.md")
}

#[test]
fn each_kind_of_step_and_setting_meets_its_frozen_expectations() {
    for name in [
        "moments/class-steps",
        "moments/datasets",
        "moments/files-and-pools",
        "moments/json",
        "moments/objects",
        "moments/parameters",
        "moments/pas-clients",
        "moments/pas-handlers",
        "moments/system-tables",
        "scenarios/changed-schema",
        "scenarios/hazards",
        "scenarios/session-free",
        "scenarios/web-includes",
    ] {
        let ran = test_frozen(name);
        assert_eq!(ran.status, 0, "{name}: {}", ran.said);
    }
}

#[test]
fn each_kind_of_search_finds_what_it_found() {
    let torn = ["a: step 4\n    crash\n"];
    test_frozen("searches/crashes").gives(1, &torn);
    test_frozen("searches/crashes-from-start").gives(1, &torn);
    test_frozen("searches/races-from-start").gives(1, &["b: load job.p", "Balance 720"]);
}

#[test]
fn a_missed_goal_tells_the_same_facts() {
    let told = [
        "Cy Lo sees 10 of 1, then 9 of 2. Maya got 200.",
        "Part 3/2 EXCLUSIVE-LOCK and Part 4/1 EXCLUSIVE-LOCK",
        "1 accepted, 1 rejected",
    ];
    test_frozen("lessons/facts").gives(0, &told);
}

#[test]
fn a_lesson_that_watches_and_asks_is_judged_as_it_was() {
    test_frozen("lessons/watching").gives(0, &["Load the job and step once."]);
}
