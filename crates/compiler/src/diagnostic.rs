//! Which of a file's problems are shown, and where.

use txlab_syntax::{Expansion, Location, Problem, Severity, Subject};
use txlab_value::{Message, Sort};

/// How many errors are shown for one procedure, and how many warnings.
pub(crate) const MOST_MESSAGES: usize = 100;

/// A problem, at its place in the file as the user wrote it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub location: Location,
    pub message: Message,
    /// Our own plain words.
    pub hint: String,
    pub subject: Subject,
}

impl Diagnostic {
    /// A line needs one mark for a feature.
    fn repeats(&self, last: &Self) -> bool {
        self.severity == Severity::NotSimulated
            && self.message == last.message
            && self.location.line == last.location.line
            && self.location.file.name == last.location.file.name
    }
}

/// In source order. Every mark of what is not simulated is kept.
pub(crate) fn worth_showing(mut problems: Vec<Problem>, expansion: &Expansion) -> Vec<Diagnostic> {
    problems.order_by_key(|problem| problem.span.start);
    problems.dedup();
    keep_first(&mut problems, Severity::Error, "errors");
    keep_first(&mut problems, Severity::Warning, "warnings");

    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    for Problem { severity, span, message, hint, subject } in problems {
        let location = expansion.locate(span);
        let diagnostic = Diagnostic { severity, location, message, hint, subject };
        if !diagnostics.last().is_some_and(|last| diagnostic.repeats(last)) {
            diagnostics.push(diagnostic);
        }
    }
    diagnostics
}

/// Drops those of one severity that are over the limit. The last that is kept says so.
fn keep_first(problems: &mut Vec<Problem>, severity: Severity, plural: &str) {
    let total = problems.iter().filter(|problem| problem.severity == severity).count();
    if total <= MOST_MESSAGES {
        return;
    }
    let mut count = 0;
    for mut problem in std::mem::take(problems) {
        if problem.severity == severity {
            count += 1;
            if count > MOST_MESSAGES {
                continue;
            }
            if count == MOST_MESSAGES {
                let hint = format!("{} Only {count} of {total} {plural} are shown.", problem.hint);
                problem.hint = hint.trim_start().into();
            }
        }
        problems.push(problem);
    }
}
