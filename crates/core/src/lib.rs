//! Simulates OpenEdge ABL transactions, locks, WebSpeed and the AppServer. Nothing here has been
//! checked against a real OpenEdge runtime.
//!
//! A [`Scenario`] is Markdown that holds some ABL, and steps to play on it:
//!
//! ````
//! let scenario = txlab_core::Scenario::parse(r#"
//! ```abl pay.p
//! DO TRANSACTION:
//!   FIND Customer 1 EXCLUSIVE-LOCK.
//!   Customer.Balance = 0.
//!   UNDO, LEAVE.
//! END.
//! ```
//! ```steps
//! database tiny
//! a: run pay.p
//! expect committed CAN-FIND(Customer WHERE CustNum = 1 AND Balance = 100)
//! ```
//! "#)?;
//! let report = scenario.play();
//! assert_eq!(report.outcome, txlab_core::Outcome::Passed);
//! assert!(report.transcript.contains("Client a undoes the transaction of the DO block"));
//! # Ok::<(), txlab_core::ScenarioError>(())
//! ````

// Each folder uses only those before it: scenario, project, guess, world, explain, play. All may
// use `text` and `time`.
mod explain;
mod guess;
mod play;
mod project;
mod scenario;
mod text;
mod time;
mod world;

pub use play::{Outcome, Report};
pub use scenario::ScenarioError;

use project::{Loading, Project};
use scenario::{Document, Script};
use std::rc::Rc;

/// A scenario that has been read, with its data loaded.
pub struct Scenario {
    document: Document,
    script: Script,
    project: Rc<Project>,
}

impl Scenario {
    /// Fails on a bad step or a bad dump. ABL is compiled only when it is run.
    pub fn parse(markdown: &str) -> Result<Self, ScenarioError> {
        let document = Document::parse(markdown)?;
        let script = Script::of(&document)?;
        let loading = Loading::new(script.settings.database, &document.files());
        match loading.and_then(Loading::finish) {
            Ok(loaded) => Ok(Self { project: loaded.project, document, script }),
            Err(problem) => {
                let first = document.line_of(&problem.file);
                let line = first.map_or(1, |first| first + problem.line - 1);
                Err(ScenarioError::new(line, problem.to_string()))
            }
        }
    }

    /// The first `#` heading.
    pub fn title(&self) -> String {
        self.document.title()
    }

    /// Plays the steps from the start. The result is the same every time.
    pub fn play(&self) -> Report {
        play::play(&self.project, &self.script, true)
    }
}

/// What TxLab's own page and command line use. It is no part of this crate's interface, and changes
/// without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::explain::export::export;
    pub use crate::explain::hazards::of_program as hazards_of;
    pub use crate::explain::sentences::{Reason, Rule, RuleText, Sentence, Tone};
    pub use crate::project::databases::{DumpProblem, Loader, built_in, with_choice};
    pub use crate::scenario::{
        Content, DATABASES, DecodeError, Decoded, Doubt, Hazard, Link, SAFE_LENGTH, code_pages,
        read_text,
    };
    pub use crate::text::count;
    pub use crate::time::{duration, time_of_day};
    pub use crate::world::{Activity, Budget, Trouble, World};
    pub use txlab_compiler::{Diagnostic, listing, simulated_names};
    pub use txlab_syntax::{Location, Severity, Subject};
    pub use txlab_value::{Sort, limits};
    pub use txlab_vm::Library;

    pub mod guess {
        pub use crate::guess::{Guess, guess};
    }
    pub mod language {
        pub use crate::explain::language::*;
    }
    pub mod view {
        pub use crate::explain::views::*;
    }
    pub mod play {
        pub use crate::play::*;
    }
    pub mod project {
        pub use crate::project::*;
    }
    pub mod races {
        pub use crate::play::races::*;
    }
    pub mod scenario {
        pub use crate::scenario::*;
    }
}
