//! `txlab test`.

use crate::Refusal::{self, Unusable};
use crate::input::{self, Input};
use crate::{Options, Status, disk, output};
use std::path::{Path, PathBuf};
use txlab_core::Outcome;
use txlab_core::internal::{count, play};

fn collect(path: &Path, found: &mut Vec<PathBuf>) -> Result<(), Refusal> {
    if !path.is_dir() {
        found.push(path.into());
        return Ok(());
    }
    for entry in disk::entries(path)? {
        let is_wanted = if entry.is_dir() {
            !entry.is_symlink() && !entry.ends_with("node_modules")
        } else {
            input::is_scenario(&entry)
        };
        if is_wanted {
            collect(&entry, found)?;
        }
    }
    Ok(())
}

/// For text that does not parse.
fn looks_like_scenario(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    text.contains("```steps") || text.contains("```goal")
}

/// `None` for Markdown with no scenario in it.
fn test_one(path: &Path, list: bool, options: &Options) -> Result<Option<Outcome>, Refusal> {
    let text = disk::text(path, options.code_page.as_deref())?;
    let document = match Input::parse(path, &text) {
        Ok(document) if document.is_scenario() => document,
        Err(refusal) if looks_like_scenario(&text) => return Err(refusal),
        _ => return Ok(None),
    };
    let input = Input::of_scenario(path, document, options)?;
    let mut report = play::play(&input.project, &input.script, false);
    let review = play::check_lesson(
        &input.document,
        &input.project,
        input.script.settings.clone(),
        &mut report,
    )
    .map_err(|error| input::bad(path, &error))?;
    let shown = &review.summary;
    match report.outcome {
        Outcome::Passed if shown.is_empty() => output::print(format!("ok    {}\n", path.display())),
        Outcome::Passed => output::print(format!("ok    {}: {shown}\n", path.display())),
        _ => output::print(format!("FAIL  {}\n", path.display())),
    }
    output::failures(path, &report);
    if list {
        for (line, told) in &review.told {
            output::print(format!("  line {line}: {told}\n"));
        }
        for change in &review.passing_changes {
            output::print(format!("  passes: {change}\n"));
        }
    }
    Ok(Some(report.outcome))
}

pub fn test(paths: &[PathBuf], list: bool, options: &Options) -> Status {
    let mut files = Vec::new();
    for path in paths {
        collect(path, &mut files)?;
    }
    let mut outcomes = Vec::new();
    let mut unreadable = 0;
    for path in &files {
        match test_one(path, list, options) {
            Ok(Some(outcome)) => outcomes.push(outcome),
            Ok(None) => {}
            Err(refusal) => {
                output::complain(refusal.text());
                unreadable += 1;
            }
        }
    }
    let passed = outcomes.iter().filter(|outcome| **outcome == Outcome::Passed).count();
    let failed = outcomes.len() - passed + unreadable;
    output::print(format!("{passed} passed, {failed} failed\n"));
    if unreadable > 0 {
        return Err(Unusable(format!("{} could not be read", count(unreadable, "file"))));
    }
    let nothing = "found no scenario: one is a Markdown file with a steps block";
    outcomes.into_iter().max().ok_or_else(|| Unusable(nothing.into()))
}
