//! Judging the end of an ordering.

use super::moves::Move;
use super::{Failure, Node, Path, Search};
use crate::scenario::Expectation;
use crate::world::World;
use std::hash::{DefaultHasher, Hash, Hasher};
use txlab_store::{Database, Record};
use txlab_value::Sort;

// In the steps that fuel is counted in.
const ROW_STEPS: u64 = 20;
const CRASH_STEPS: u64 = 600;

/// Of those that make a race, in choosing one to show.
const ENDS_WEIGHED: usize = 20;

/// Committed data that some ordering ends with.
pub(super) struct End {
    pub data: Database,
    pub path: Path,
    /// Whole sessions, one after another, can give it.
    pub serial: bool,
}

/// A sum of hashes does not depend on the order of the rows, or on their ROWIDs. Sequences do not
/// count. With it comes how many records were looked at.
pub(super) fn hash_of_rows(data: &Database, start: &Database) -> (u64, u64) {
    let mut sum: u64 = 0;
    let mut count = 0;
    for table in 0..data.schema.tables.len() as u16 {
        let hash_of = |record: Option<&Record>| {
            let Some(record) = record else { return 0 };
            let mut hasher = DefaultHasher::new();
            (table, &record.row).hash(&mut hasher);
            hasher.finish()
        };
        let now = data.table(table);
        let before = start.table(table);
        for rowid in now.differences(before) {
            sum =
                sum.wrapping_add(hash_of(now.get(rowid))).wrapping_sub(hash_of(before.get(rowid)));
            count += 1;
        }
    }
    (sum, count)
}

impl Search {
    /// Every session is done, or has crashed. Says whether the expectations hold, if that is still
    /// of any interest.
    pub(super) fn end(&mut self, world: &World, path: Path, serial: bool) -> bool {
        #[cfg(test)]
        self.outcomes.insert(super::tests::outcome_of(world));
        let mut holds = true;
        if (self.failure.is_none() || self.first_success.is_none())
            && let Some(failure) = self.failed_expectation(world)
        {
            self.failure.get_or_insert((path, failure));
            holds = false;
        }
        let data = world.stage().database.committed();
        let (hash, rows) = hash_of_rows(&data, &self.plan.start.stage().database);
        self.spent += ROW_STEPS * rows;
        let end = self.ends.entry(hash).or_insert(End { data, path, serial });
        if serial && !end.serial {
            end.serial = true;
            end.path = path;
        }
        holds
    }

    pub(super) fn try_crash(&mut self, node: &Node) {
        if !self.plan.quest.has_crashes() {
            return;
        }
        let mut standing = node.standing.clone();
        self.plan.play(&mut standing, Move::Crash);
        self.spent += CRASH_STEPS;
        self.moves.push((node.path, Move::Crash));
        self.end(&standing.world, Some(self.moves.len() - 1), node.serial && node.busy.is_none());
    }

    fn failed_expectation(&self, world: &World) -> Option<Failure> {
        let mut checker = self.plan.checker.clone();
        for (place, step) in self.plan.expectations.iter().enumerate() {
            // A crash may come before a browser's first request.
            if let Some(Expectation::Actor(name, _)) = step.expectation()
                && world.stage().actors.named(name).is_none()
                && self.plan.parts.iter().any(|part| part.actor.eq_ignore_ascii_case(name))
            {
                continue;
            }
            if let Some(expectation) = step.expectation()
                && let Err(mismatch) = checker.check(world, expectation)
            {
                return Some(Failure::Expectation(place, mismatch));
            }
        }
        None
    }

    /// The serial ones first, and then as they were found.
    pub(super) fn sorted_ends(&self) -> Vec<(u64, &End)> {
        let mut ends: Vec<_> = self.ends.iter().map(|(hash, end)| (*hash, end)).collect();
        ends.order_by_key(|(_, end)| (!end.serial, end.path));
        ends
    }

    /// With no expectations, an ending fails if no serial order has it.
    pub(super) fn torn_end(&self) -> Option<(Path, Failure)> {
        // While a serial order is left to try, any ending may still turn out to be serial.
        let knows_serial_ends =
            self.knowledge.has_finished_a_round() || !self.frontier.iter().any(|node| node.serial);
        if !self.plan.expectations.is_empty() || !knows_serial_ends {
            return None;
        }
        // Sessions that wait for each other's signals have no serial order. They must then always
        // end in the same way, so the first ending is never the odd one.
        let mut odd = self.sorted_ends();
        odd.drain(..odd.len().min(1));
        odd.retain(|(_, end)| !end.serial);
        let has_crashes = self.plan.quest.has_crashes();
        if !has_crashes {
            // Any of them is a race. It is only a matter of which is the better one to show.
            odd.truncate(ENDS_WEIGHED);
        }
        for (hash, end) in &odd {
            if !self.differs_only_by_sequences(*hash, end.path) {
                return Some((end.path, Failure::Torn(*hash)));
            }
        }
        let (hash, end) = odd.first()?;
        (!has_crashes).then_some((end.path, Failure::Renumbered(*hash)))
    }

    /// Where no session can finish, there is no whole run to compare with.
    pub(super) fn look_for_torn_end(&mut self) {
        if self.failure.is_none() && self.plan.quest.has_crashes() && self.first_success.is_some() {
            self.failure = self.torn_end();
        }
    }
}
