//! What a search found.

use super::ends::End;
use super::explain::{Cause, explain};
use super::moves::{Move, Mover};
use super::story::{Story, Telling};
use super::{Failure, Path, Search, serial};
use crate::explain::compare;
use crate::play::{Mismatch, Outcome};
use crate::scenario::{Action, Quest, Script};
use crate::text::{count, first_lines, list};
use crate::world::{Activity, World};
use std::fmt::{self, Display, Formatter};
use txlab_value::Sort;

/// The way in which an ordering goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    Deadlock,
    Livelock,
    /// With its place among those after `explore`.
    Expectation(usize, Mismatch),
    /// No sessions that ran whole would leave its committed data.
    Torn,
}

/// An ordering that goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Race {
    pub flaw: Flaw,
    /// What is wrong with the end.
    pub symptom: String,
    /// How it came about.
    pub explanation: String,
    pub ordering: Vec<Action>,
    /// It stands in place of all the steps, and not only of `explore`.
    pub is_from_start: bool,
    /// An expectation that fails after the ordering.
    pub expectation: Option<String>,
    pub story: Story,
}

/// A search's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// No ordering goes wrong, nor any crash if they were tried.
    NoRace,
    Race(Box<Race>),
    /// With why it stopped.
    Incomplete(String),
}

/// Committed data that some ordering ends with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    /// The records in which it differs from another ending.
    pub rows: Vec<String>,
    /// Running the sessions one after another can give it.
    pub serial: bool,
    pub ordering: Vec<Action>,
    pub story: Story,
}

/// The answer, and all else that was seen on the way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SearchResult {
    pub quest: Quest,
    pub finding: Finding,
    pub outcome: Outcome,
    /// How many worlds were reached.
    pub states: usize,
    /// Whether any ordering ends in deadlock.
    pub deadlocks: bool,
    /// The first few, and how many there are. A search for crashes lists none.
    pub endings: Vec<Ending>,
    pub ending_count: usize,
    is_from_start: bool,
    /// What was left out or taken for granted, a sentence each.
    pub caveats: Vec<String>,
}

const ENDINGS_SHOWN: usize = 12;
/// Of those in which one ending differs from one other.
const RECORDS_SHOWN: usize = 20;

const ALWAYS_FAILS: &str = "No ordering meets the expectations, so the order is not the cause.";
const ONLY_RENUMBERED: &str = "The data differs only in the numbers that the sessions drew from \
    sequences, which no lock or transaction covers. If that does not matter, say what does with \
    “expect” after “explore”.";

impl Search {
    /// Of the search so far.
    pub fn result(&self) -> SearchResult {
        let race = match &self.failure {
            Some((path, failure)) => Some(self.race(*path, failure)),
            None if self.plan.quest.has_crashes()
                && (self.is_complete || self.first_success.is_none()) =>
            {
                None
            }
            None => self.torn_end().map(|(path, failure)| self.race(path, &failure)),
        };
        let (outcome, finding) = match (race, &self.gave_up) {
            (Some(race), _) => (Outcome::Failed, Finding::Race(race.into())),
            (None, Some((outcome, why))) => (*outcome, Finding::Incomplete(why.clone())),
            (None, None) if self.is_complete => (Outcome::Passed, Finding::NoRace),
            (None, None) => (Outcome::Limit, Finding::Incomplete("The search was stopped.".into())),
        };
        let mut ends: Vec<&End> = self.sorted_ends().into_iter().map(|(_, end)| end).collect();
        if self.plan.quest.has_crashes() {
            ends.clear();
        }
        let caveats = if finding == Finding::NoRace { self.caveats() } else { Vec::new() };
        let shown = &ends[..ends.len().min(ENDINGS_SHOWN)];
        SearchResult {
            quest: self.plan.quest,
            finding,
            outcome,
            states: self.states(),
            deadlocks: self.deadlocks,
            endings: shown.iter().map(|end| self.ending(end, shown)).collect(),
            ending_count: ends.len(),
            is_from_start: self.plan.scene.is_some(),
            caveats,
        }
    }

    /// As the first ordering that deadlocked or broke an expectation leaves it.
    pub(in crate::play) fn world_of_failure(&self) -> World {
        let path = self.failure.as_ref().and_then(|(path, _)| *path);
        self.plan.tell(&self.moves_of(path)).world
    }

    fn race(&self, path: Path, failure: &Failure) -> Race {
        let mut moves = self.moves_of(path);
        let way_in = moves.len();
        if let Failure::Livelock(way_round) = failure {
            moves.extend(way_round);
        }
        let telling = self.plan.tell(&moves);
        let cause = match (failure, moves.split_last()) {
            (Failure::Expectation(..), _) if self.is_complete && self.first_success.is_none() => {
                Cause { text: ALWAYS_FAILS.into(), moment: telling.world.moment() }
            }
            (Failure::Renumbered(_), _) => {
                Cause { text: ONLY_RENUMBERED.into(), moment: explain(&telling.world).moment }
            }
            (Failure::Livelock(_), _) => self.tell_livelock(&moves[..way_in], &telling),
            (_, Some((Move::Crash, before))) => self.plan.tell_crash(before),
            _ => explain(&telling.world),
        };
        let (symptom, expectation) = match failure {
            Failure::Deadlock => ("The sessions deadlock.".into(), self.expect_done(&telling)),
            Failure::Livelock(_) => (
                "A livelock: the sessions can go on for ever, although each keeps getting turns."
                    .into(),
                self.expect_done(&telling),
            ),
            Failure::Expectation(place, mismatch) => {
                let step = &self.plan.expectations[*place].text;
                let actual = mismatch.actual.trim_end_matches('.');
                (format!("“{step}” fails: {actual}."), Some(step.clone()))
            }
            Failure::Torn(hash) | Failure::Renumbered(hash) => self.tell_torn(&self.ends[hash]),
        };
        let flaw = match failure {
            Failure::Deadlock => Flaw::Deadlock,
            Failure::Livelock(_) => Flaw::Livelock,
            Failure::Expectation(place, mismatch) => Flaw::Expectation(*place, mismatch.clone()),
            Failure::Torn(_) | Failure::Renumbered(_) => Flaw::Torn,
        };
        Race {
            flaw,
            symptom,
            explanation: cause.text,
            ordering: self.plan.ordering(&moves),
            is_from_start: self.plan.scene.is_some(),
            expectation,
            story: telling.story(cause.moment),
        }
    }

    /// Of a session that is not.
    fn expect_done(&self, telling: &Telling) -> Option<String> {
        let is_stuck = |mover: &Mover| self.plan.activity(&telling.world, *mover) != Activity::Done;
        let mover = self.plan.movers().find(is_stuck)?;
        Some(format!("expect {} done", self.plan.parts[mover.0].actor))
    }

    fn tell_livelock(&self, way_in: &[Move], telling: &Telling) -> Cause {
        let moment = self.plan.tell(way_in).world.moment();
        let mut loops = Vec::new();
        for mover in self.plan.movers() {
            let own = telling.lines_after(moment).filter(|line| line.session == Some(mover.0));
            if let Some((file, line)) = own.filter_map(|line| line.place.as_ref()).min() {
                let who = self.plan.titled(&telling.world, mover);
                loops.push(format!("{who} keeps coming back to {file} line {line}"));
            }
        }
        let first = telling.lines_after(moment).next().map_or(1, |line| line.number);
        let text = format!(
            "{}. The last {} leave everything as it was, so they can repeat without end.",
            list(&loops, "and"),
            count(telling.lines_after(0).count() + 1 - first, "statement")
        );
        Cause { text, moment }
    }

    /// The symptom, and an expectation that shows it.
    fn tell_torn(&self, odd: &End) -> (String, Option<String>) {
        let ends = self.sorted_ends();
        let stage = self.plan.start.stage();
        let (_, first) = ends[0];
        let mut good = vec![&first.data];
        good.extend(ends[1..].iter().filter(|(_, end)| end.serial).map(|(_, end)| &end.data));
        let expectation = serial::expectation(stage, &odd.data, &good);
        if self.plan.quest.has_crashes() {
            let symptom = "No sessions that ran whole, one after another, would leave this \
                           committed data.";
            return (symptom.into(), expectation);
        }
        let mut symptom = String::from(if first.serial {
            "No order of running the sessions one after another ends with this committed data"
        } else {
            "The sessions need each other to finish, and do not always end with the same data"
        });
        if let Some(difference) = compare::records(&odd.data, &first.data).first() {
            symptom += &format!(": {} {}", difference.record(stage), difference.state_here());
        }
        (symptom + ".", expectation)
    }

    fn ending(&self, end: &End, others: &[&End]) -> Ending {
        let mut rows = Vec::new();
        let mut has_more = false;
        for other in others {
            let differences = compare::records(&end.data, &other.data);
            has_more |= differences.len() > RECORDS_SHOWN;
            for difference in differences.iter().take(RECORDS_SHOWN) {
                let record = difference.record(self.plan.start.stage());
                rows.push(format!("{record} {}", difference.state_here()));
            }
        }
        rows.order();
        rows.dedup();
        if has_more {
            rows.push("and more records".into());
        }
        let moves = self.moves_of(end.path);
        let story = self.plan.tell(&moves).story(0);
        Ending { rows, serial: end.serial, ordering: self.plan.ordering(&moves), story }
    }
}

impl SearchResult {
    /// The finding, in a sentence or two.
    pub fn summary(&self) -> String {
        let states = count(self.states, "state");
        let crashes = self.quest.has_crashes();
        let mut summary = match &self.finding {
            Finding::NoRace if crashes => format!(
                "No crash does harm. One was tried before every statement, in every ordering \
                 ({states})."
            ),
            Finding::NoRace => {
                format!("No race. Every ordering of whole statements was tried ({states}).")
            }
            Finding::Race(race) if race.ordering.last() == Some(&Action::Crash) => {
                format!("A crash can do harm ({states}).")
            }
            Finding::Race(_) if crashes => {
                format!("It can go wrong with no crash at all ({states}).")
            }
            Finding::Race(_) => {
                format!("A race, found among orderings of whole statements ({states}).")
            }
            Finding::Incomplete(why) => format!(
                "The search is incomplete, so there may still be {}. It found none in {states}. \
                 {why}",
                if crashes { "a crash that does harm" } else { "a race" }
            ),
        };
        for caveat in &self.caveats {
            summary += &format!(" {caveat}");
        }
        summary
    }

    /// The steps that were explored, with one of this result's orderings in place of the search.
    pub fn steps_with(&self, explored: &str, ordering: &[Action]) -> String {
        let (script, _) = Script::readable(explored);
        let first_replaced = if self.is_from_start { Some(0) } else { script.explore() };
        let rows =
            first_replaced.and_then(|at| script.steps.get(at)).map_or(usize::MAX, |it| it.row);
        let mut steps = first_lines(explored, rows);
        for action in ordering {
            steps += &format!("{action}\n");
        }
        steps
    }
}

impl Display for Race {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "  {}", self.symptom)?;
        writeln!(f, "  {}", self.explanation)?;
        let replaced = if self.is_from_start { "all the actions" } else { "explore" };
        writeln!(f, "  In place of {replaced}, these steps show it:")?;
        for action in &self.ordering {
            writeln!(f, "    {action}")?;
        }
        if let Some(expectation) = &self.expectation {
            writeln!(f, "    {expectation}")?;
        }
        Ok(())
    }
}

impl Display for SearchResult {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "  {}", self.summary())?;
        if self.ending_count <= 1 {
            return Ok(());
        }
        for ending in &self.endings {
            let kind = if ending.serial { "one after another" } else { "only when interleaved" };
            writeln!(f, "  Outcome ({kind}): {}", ending.rows.join("; "))?;
        }
        if self.ending_count > self.endings.len() {
            writeln!(f, "  There are {} in all.", count(self.ending_count, "outcome"))?;
        }
        Ok(())
    }
}
