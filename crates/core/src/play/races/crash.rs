//! Judging and telling what a crash leaves behind.

use super::ends::hash_of_rows;
use super::explain::Cause;
use super::moves::{Move, Mover, Standing};
use super::plan::Plan;
use super::replay::singly;
use super::{MOST_SESSIONS, Path, Search};
use crate::explain::compare::{self, Difference};
use crate::explain::names;
use crate::scenario::Action;
use crate::text::{count, shorten};
use crate::world::{Stage, World};
use std::collections::VecDeque;
use txlab_syntax::Location;
use txlab_value::{Comparison, Operator, Value};

/// Of those that a crash has changed, and of those that it has kept from changing.
const RECORDS_NAMED: usize = 2;

/// Of whole sessions, for one ending. Four sessions take 64.
const MOST_TRIES: usize = 2000;

/// For each sequence, where it stood before each statement in which one session drew from it.
type Draws = Vec<VecDeque<i64>>;

fn sequence_values(world: &World) -> Vec<i64> {
    let database = &world.stage().database;
    (0..database.schema.sequences.len()).map(|at| database.current_value(at)).collect()
}

impl Search {
    /// A session that crashes has still used up the numbers that it drew, so the next one's order
    /// gets a number that it would get in no serial run. That tears nothing. This asks whether
    /// whole sessions give the data when each is dealt the numbers that it drew in the ordering.
    pub(super) fn differs_only_by_sequences(&self, hash: u64, path: Path) -> bool {
        let mut standing = self.plan.quiet_standing();
        let sequences = sequence_values(&standing.world).len();
        let mut draws = vec![vec![VecDeque::new(); sequences]; MOST_SESSIONS + 1];
        let mut has_drawn = false;
        for made in singly(&self.moves_of(path)) {
            let before = sequence_values(&standing.world);
            self.plan.play(&mut standing, made);
            for (sequence, after) in sequence_values(&standing.world).into_iter().enumerate() {
                if after != before[sequence] {
                    draws[made.mover().0][sequence].push_back(before[sequence]);
                    has_drawn = true;
                }
            }
        }
        let mut tries = MOST_TRIES;
        has_drawn && self.plan.can_give(hash, &self.plan.quiet_standing(), &draws, &mut tries)
    }
}

impl Plan {
    /// Whether running more sessions whole, in any order, ends with the data. Only a crash can
    /// excuse leaving some out.
    fn can_give(&self, hash: u64, standing: &Standing, draws: &[Draws], tries: &mut usize) -> bool {
        let left: Vec<Mover> =
            self.movers().filter(|it| !self.is_finished(standing, *it)).collect();
        let data = standing.world.stage().database.committed();
        if (left.is_empty() || self.quest.has_crashes())
            && hash_of_rows(&data, &self.start.stage().database).0 == hash
        {
            return true;
        }
        for mover in left {
            if *tries == 0 {
                return false;
            }
            *tries -= 1;
            let mut next = standing.clone();
            let mut draws = draws.to_vec();
            let own = &mut draws[mover.0];
            let mut make = |standing: &mut Standing, choice| self.deal(standing, choice, own);
            if self.finish_alone(&mut next, mover, &mut make)
                && self.can_give(hash, &next, &draws, tries)
            {
                return true;
            }
        }
        false
    }

    /// Makes the move with each sequence where it stood at the session's next draw.
    fn deal(&self, standing: &mut Standing, choice: Move, draws: &mut Draws) {
        for (sequence, values) in draws.iter().enumerate() {
            if let Some(value) = values.front() {
                standing.world.move_sequence(sequence as u16, *value);
            }
        }
        self.play(standing, choice);
        for (values, after) in draws.iter_mut().zip(sequence_values(&standing.world)) {
            values.pop_front_if(|before| *before != after);
        }
    }

    /// "A crash after line 1 leaves Ann with 50 less in Balance, and Bob with nothing more in
    /// Balance." The moves are those before the crash.
    pub fn tell_crash(&self, moves: &[Move]) -> Cause {
        let mut standing = self.quiet_standing();
        let mut when = String::from("before anything has run");
        for made in singly(moves) {
            let before = self.calls(&standing.world, made.mover());
            self.play(&mut standing, made);
            if let Some(place) = self.just_done(&standing, made, &before) {
                when = format!("after {place}");
            }
        }
        let moment = standing.world.moment();
        let start = self.start.stage().database.committed();
        let crashed = standing.world.stage().database.committed();
        // One may need another to finish first.
        for mover in self.movers().chain(self.movers()) {
            if !self.is_at_rest(&standing, mover) {
                self.finish_alone(&mut standing, mover, &mut |standing, choice| {
                    self.play(standing, choice);
                });
            }
        }
        let whole = standing.world.stage().database.committed();

        let stage = self.start.stage();
        let done = compare::records(&crashed, &start);
        let missing = compare::records(&whole, &crashed);
        let mut parts = items(&done, "changed", &|it| what_is_done(stage, it));
        parts.extend(items(&missing, "unfinished", &|it| {
            let is_begun = done.iter().any(|done| done.record(stage) == it.record(stage));
            what_is_missing(stage, it, is_begun)
        }));
        let last = parts.pop().unwrap_or_else(|| "the committed data as it was".into());
        if !parts.is_empty() {
            parts.push("and ".into());
        }
        Cause { text: format!("A crash {when} leaves {}{last}.", parts.join(", ")), moment }
    }

    /// The statement of each of the part's running routines, outermost first.
    fn calls(&self, world: &World, mover: Mover) -> Vec<Location> {
        let Some(user) = self.front(world, mover) else { return Vec::new() };
        world.stage().seats.session(user).locations().cloned().collect()
    }

    /// The statement that the move has finished, which is a RUN if its procedure has returned; or
    /// the request or call that is over.
    fn just_done(&self, standing: &Standing, made: Move, before: &[Location]) -> Option<String> {
        let mover = made.mover();
        let part = self.parts.get(mover.0)?;
        let after = self.calls(&standing.world, mover);
        if after.is_empty()
            && let Some(begun) = standing.begun[mover.0].checked_sub(1)
            && let Action::By(actor, deed) = &part.actions[begun]
        {
            return Some(format!("“{actor}: {}”", deed.clone().unheld()));
        }
        let place = before.get(before.len().min(after.len()).saturating_sub(1))?;
        if self.parts.len() > 1 {
            return Some(format!(
                "{} has run {}",
                self.titled(&standing.world, mover),
                names::place(place)
            ));
        }
        let is_alone = self.start.stage().project.programs().nth(1).is_none();
        Some(if is_alone { format!("line {}", place.line) } else { names::place(place) })
    }
}

fn items(all: &[Difference], kind: &str, tell: &dyn Fn(&Difference) -> String) -> Vec<String> {
    let mut items: Vec<String> = all.iter().take(RECORDS_NAMED).map(tell).collect();
    if all.len() > RECORDS_NAMED {
        items.push(format!("{} {kind}", count(all.len() - RECORDS_NAMED, "more record")));
    }
    items
}

/// By its Name if it has one, as people would say it.
fn name_of(stage: &Stage, difference: &Difference) -> String {
    let fields = &difference.definition.fields;
    if let Some(at) = fields.iter().position(|field| field.name.eq_ignore_ascii_case("Name"))
        && let (Some(here), Some(there)) = (difference.here, difference.there)
        && let Value::Character(name) = &here[at]
        && here[at] == there[at]
        && !name.trim().is_empty()
    {
        return shorten(name.trim(), 30);
    }
    difference.record(stage)
}

/// One number that has changed, with all else the same.
struct Amount<'a> {
    field: &'a str,
    size: Value,
    is_more: bool,
}

fn amount<'a>(difference: &Difference<'a>) -> Option<Amount<'a>> {
    let new = difference.here?;
    let old = difference.there?;
    let changed: Vec<usize> = (0..new.len()).filter(|at| new[*at] != old[*at]).collect();
    let [at] = changed[..] else { return None };
    let is_number = |value: &Value| matches!(value, Value::Integer(_) | Value::Decimal(_));
    if !is_number(&new[at]) || !is_number(&old[at]) {
        return None;
    }
    let is_more = Operator::Compare(Comparison::Greater).apply(&new[at], &old[at], false).ok()?;
    let is_more = is_more.is_true();
    let size = if is_more {
        Operator::Subtract.apply(&new[at], &old[at], false)
    } else {
        Operator::Subtract.apply(&old[at], &new[at], false)
    };
    Some(Amount { field: &difference.definition.fields[at].name, size: size.ok()?, is_more })
}

fn what_is_done(stage: &Stage, difference: &Difference) -> String {
    let name = name_of(stage, difference);
    if let Some(Amount { field, size, is_more }) = amount(difference) {
        return format!("{name} with {size} {} in {field}", if is_more { "more" } else { "less" });
    }
    match (difference.here, difference.there) {
        (Some(new), Some(old)) => {
            let values = names::differing_values(difference.definition, new, old);
            format!("{name} with {}", values.join(", "))
        }
        (Some(_), None) => format!("a new {name}"),
        (None, _) => format!("{name} deleted"),
    }
}

fn what_is_missing(stage: &Stage, difference: &Difference, is_begun: bool) -> String {
    let name = name_of(stage, difference);
    match (difference.here, difference.there) {
        (Some(_), None) => format!("no {name}"),
        (None, _) => format!("{name} still there"),
        _ if is_begun => format!("the rest of the change to {name} not made"),
        _ => match amount(difference) {
            Some(Amount { field, is_more: true, .. }) => {
                format!("{name} with nothing more in {field}")
            }
            _ => format!("{name} unchanged"),
        },
    }
}
