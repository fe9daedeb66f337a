//! One pass through the journal, which follows each session's transactions and locks.

use super::tally::{
    Change, End, Group, MOST_TOLD, Setback, Survivor, Tally, Version, Wait, WaitEnd, is_save,
};
use crate::scenario::{Action, Deed};
use crate::world::{ActorId, Blocker, Entry, Happening, ServerEvent, WebEvent, World};
use std::collections::BTreeMap;
use std::rc::Rc;
use txlab_compiler::{BlockId, Program};
use txlab_store::{Lock, RecordId};
use txlab_syntax::Location;
use txlab_value::Sort;
use txlab_vm::{BlockRef, Event, MemberBuffer, Raised, RecordRef, Restored};

/// So many of a kind get a card each, as does a session's newest. Those between are grouped.
const TOLD_IN_FULL: usize = 3;

/// What becomes one card.
pub(super) struct Slot {
    /// Which transaction it is among all, from 0.
    number: usize,
    /// The only one, or the first of the group.
    pub tally: Tally,
    pub group: Option<Group>,
}

/// When a lock that outlived a transaction went.
#[derive(Clone)]
pub(super) enum Release {
    NotYet,
    At(Option<Location>),
    WithLaterTransaction,
    WithSession,
    /// The history does not go so far.
    Unknown,
}

#[derive(Default)]
pub(super) struct History {
    /// Oldest first.
    pub slots: Vec<Slot>,
    pub releases: Vec<Release>,
    pub count: usize,
    pub committed: usize,
    pub undone: usize,
}

/// An actor, and its block or with none its host.
type Source = (Option<ActorId>, Option<(*const Program, BlockId)>);

/// The transactions that may be grouped: from one source, and committed or not.
type Likeness = (Source, bool);

#[derive(Default)]
struct Kind {
    seen: usize,
    /// The place of its group among the slots.
    group: Option<usize>,
}

/// A lock that is held outside a transaction, or was when the present one began.
struct Held {
    record: RecordRef,
    lock: Lock,
    /// If it has outlived a transaction.
    release: Option<usize>,
}

/// An undo's report of what it restored, until the entry that says why.
struct Restoring {
    moment: u64,
    restored: Rc<Restored>,
    changes: Vec<Change>,
}

/// What is known of one session.
#[derive(Default)]
struct Session {
    /// Open or not.
    newest: Option<Slot>,
    held: BTreeMap<RecordId, Held>,
    /// What `held` was as the last transaction ended. Some of these turn out to outlive it.
    settling: BTreeMap<RecordId, Held>,
    /// A FOR EACH waits for its record before the iteration's transaction begins.
    early_waits: Vec<Wait>,
    restoring: Option<Restoring>,
    raised: Option<Rc<Raised>>,
}

impl Session {
    fn open(&mut self) -> Option<&mut Tally> {
        Some(&mut self.newest.as_mut()?.tally).filter(|tally| tally.end.is_none())
    }

    fn last_wait(&mut self) -> Option<&mut Wait> {
        match &mut self.newest {
            Some(slot) if slot.tally.end.is_none() => slot.tally.waits.last_mut(),
            _ => self.early_waits.last_mut(),
        }
    }

    fn end_wait(&mut self, now: i64) {
        if let Some(wait) = self.last_wait()
            && let WaitEnd::NotYet = wait.end
        {
            wait.end = WaitEnd::Over(now - wait.since);
        }
    }

    fn note_conflict(&mut self, entry: &Entry, event: &Event, blocker: Blocker) {
        let (record, end) = match event {
            Event::Waits { record, .. } => (record.clone(), WaitEnd::NotYet),
            Event::Refused { record, .. } => (record.clone(), WaitEnd::Refused),
            _ => return,
        };
        self.end_wait(entry.now);
        let location = entry.location.clone();
        let wait = Wait { record, blocker, location, since: entry.now, end };
        if let Some(tally) = self.open() {
            tally.add_wait(wait);
        } else {
            self.early_waits.retain(|early| is_same_place(&early.location, &wait.location));
            self.early_waits.push(wait);
        }
    }

    fn note_restored(&mut self, moment: u64, restored: &Rc<Restored>) {
        let Some(Slot { tally, .. }) = &mut self.newest else { return };
        // A host says that it undoes, and only then does so.
        if tally.end.is_some() {
            tally.restored = Some(restored.clone());
            return;
        }
        let changes = restored.records.iter().filter_map(|record| tally.restore(record)).collect();
        self.restoring = Some(Restoring { moment, restored: restored.clone(), changes });
    }

    fn note_setback(&mut self, entry: &Entry, block: Option<&BlockRef>) {
        let raised = if block.is_some_and(is_save) { self.raised.clone() } else { None };
        let restoring = self.restoring.take().filter(|it| it.moment == entry.moment);
        let Some(tally) = self.open() else { return };
        tally.setback_count += 1;
        if tally.setbacks.len() < MOST_TOLD {
            let restored = restoring.as_ref().map(|it| it.restored.clone());
            let changes = restoring.map(|it| it.changes).unwrap_or_default();
            tally.setbacks.push(Setback { undo: entry.clone(), changes, restored, raised });
        }
    }

    /// With NO-ERROR, a save's error is told only after its undo.
    fn note_raised(&mut self, moment: u64, raised: &Rc<Raised>) {
        let undoes_save = |undo: &Entry| match &undo.what {
            Happening::Session(Event::Undone { block: Some(block), .. }) => {
                is_save(block) && undo.moment == moment
            }
            _ => false,
        };
        if let Some(Slot { tally, .. }) = &mut self.newest {
            let last_undo = match (&mut tally.end, tally.setbacks.last_mut()) {
                (Some(End::Told(undo, cause)), _) => Some((&*undo, cause)),
                (None, Some(Setback { undo, raised: cause, .. })) => Some((&*undo, cause)),
                _ => None,
            };
            if let Some((undo, cause)) = last_undo
                && undoes_save(undo)
            {
                *cause = Some(raised.clone());
            }
        }
        self.raised = Some(raised.clone());
    }

    /// What a session does to records and sequences.
    fn note_work(&mut self, event: &Event) {
        let Some(tally) = self.open() else {
            if let Event::Locked { record, lock, .. } = event {
                let held = Held { record: record.clone(), lock: *lock, release: None };
                self.held.entry(record.id).or_insert(held).lock = *lock;
            }
            return;
        };
        match event {
            Event::Locked { record, lock, .. } => {
                tally.lock(record, *lock);
            }
            Event::Created(record) => tally.change(record, Version::Absent, Version::Blank),
            Event::Assigned { record, field, old } if let Some(row) = &record.row => {
                let before = tally.row_before(record.id, row, usize::from(*field), old);
                tally.change(record, Version::Row(before), Version::Row(row.clone()));
            }
            Event::Deleted(record) if let Some(row) = &record.row => {
                tally.change(record, Version::Row(row.clone()), Version::Absent);
            }
            Event::Clashed(record, clash) => tally.add_clash(record, clash),
            Event::NextValue { sequence, value: value @ Some(_) } => {
                let draws = tally.draws.entry(*sequence).or_default();
                *draws = (draws.0 + 1, *value);
            }
            _ => {}
        }
    }
}

fn is_same_place(a: &Option<Location>, b: &Option<Location>) -> bool {
    let (Some(a), Some(b)) = (a, b) else { return false };
    a.start == b.start && Rc::ptr_eq(&a.file, &b.file)
}

fn source_of(entry: &Entry, block: Option<&BlockRef>) -> Source {
    (entry.who.actor, block.map(|block| (Rc::as_ptr(&block.program), block.id)))
}

#[derive(Default)]
struct Reader {
    history: History,
    /// How many transactions each has begun in its actor's present run.
    passes: BTreeMap<Source, usize>,
    kinds: BTreeMap<Likeness, Kind>,
}

impl Reader {
    fn take(&mut self, session: &mut Session, entry: &Entry) {
        match &entry.what {
            Happening::Session(event) => self.take_event(session, entry, event),
            Happening::Conflict(event, blocker) => {
                session.note_conflict(entry, event, blocker.clone())
            }
            Happening::Resumed => session.end_wait(entry.now),
            Happening::Web(WebEvent::Opened { .. })
            | Happening::Server(ServerEvent::Opened { .. }) => self.begin(session, entry, None),
            Happening::Web(WebEvent::Committed { .. })
            | Happening::Server(ServerEvent::Ended { commit: true, .. }) => {
                self.commit(session, entry);
            }
            Happening::Web(WebEvent::Undone { .. })
            | Happening::Server(ServerEvent::Ended { commit: false, .. }) => {
                self.undo(session, End::Told(entry.clone(), None));
            }
            Happening::Ended { .. } | Happening::Crashed { .. } => {
                session.end_wait(entry.now);
                self.end_session(session, End::Told(entry.clone(), None));
            }
            _ => {}
        }
    }

    fn take_event(&mut self, session: &mut Session, entry: &Entry, event: &Event) {
        if let Event::Began(block) | Event::SubtransactionBegan(block) = event
            && is_save(block)
        {
            // An earlier error must not pass for this save's.
            session.raised = None;
        }
        match event {
            Event::Began(block) => self.begin(session, entry, Some(block)),
            Event::Committed { .. } => self.commit(session, entry),
            Event::Undone { whole: true, .. } => {
                let restoring = session.restoring.take().filter(|it| it.moment == entry.moment);
                if let Some(tally) = session.open() {
                    tally.restored = restoring.map(|it| it.restored);
                }
                let raised = session.raised.take();
                self.undo(session, End::Told(entry.clone(), raised));
            }
            Event::Undone { whole: false, block, .. } => {
                session.note_setback(entry, block.as_ref())
            }
            Event::Restored(restored) => session.note_restored(entry.moment, restored),
            Event::Raised(raised, _) => session.note_raised(entry.moment, raised),
            Event::SaveGaveUp { .. } => {
                if let Some(wait) = session.last_wait() {
                    wait.end = WaitEnd::SaveGaveUp(entry.now - wait.since);
                }
            }
            Event::TimedOut { .. } => {
                if let Some(wait) = session.last_wait() {
                    wait.end = WaitEnd::TimedOut(entry.now - wait.since);
                }
            }
            Event::Downgraded { record, member, .. } | Event::StillShared(record, member) => {
                self.outlive(session, record, member.clone());
            }
            Event::Unlocked(record) => {
                if let Some(tally) = session.open() {
                    tally.unlock(record.id);
                }
                if let Some(Held { release: Some(at), .. }) = session.held.remove(&record.id) {
                    self.history.releases[at] = Release::At(entry.location.clone());
                }
            }
            _ => session.note_work(event),
        }
    }

    fn begin(&mut self, session: &mut Session, entry: &Entry, block: Option<&BlockRef>) {
        if session.open().is_some() {
            self.end_session(session, End::Untold);
        }
        if let Some(slot) = session.newest.take() {
            self.file(slot);
        }
        let pass = self.passes.entry(source_of(entry, block)).or_default();
        *pass += 1;
        let mut tally = Tally::new(entry.clone(), block.cloned(), *pass);
        for held in session.held.values() {
            tally.lock(&held.record, held.lock);
        }
        for wait in session.early_waits.drain(..) {
            let is_for_its_record = session.held.contains_key(&wait.record.id);
            if is_for_its_record && is_same_place(&wait.location, &entry.location) {
                tally.add_wait(wait);
            }
        }
        session.newest = Some(Slot { number: self.history.count, tally, group: None });
        self.history.count += 1;
    }

    fn commit(&mut self, session: &mut Session, entry: &Entry) {
        let Some(tally) = session.open() else { return };
        tally.end = Some(End::Told(entry.clone(), None));
        tally.is_committed = true;
        self.history.committed += 1;
        self.release_all(session, &Release::WithLaterTransaction);
    }

    fn undo(&mut self, session: &mut Session, end: End) {
        let Some(tally) = session.open() else { return };
        tally.end = Some(end);
        self.history.undone += 1;
        self.release_all(session, &Release::WithLaterTransaction);
    }

    fn end_session(&mut self, session: &mut Session, end: End) {
        self.release_all(session, &Release::WithSession);
        self.undo(session, end);
        session.early_waits.clear();
    }

    fn release_all(&mut self, session: &mut Session, how: &Release) {
        session.settling = std::mem::take(&mut session.held);
        for at in session.settling.values().filter_map(|held| held.release) {
            self.history.releases[at] = how.clone();
        }
    }

    fn outlive(
        &mut self,
        session: &mut Session,
        record: &RecordRef,
        member: Option<Rc<MemberBuffer>>,
    ) {
        let releases = &mut self.history.releases;
        let earlier = session.settling.remove(&record.id).and_then(|held| held.release);
        let release = earlier.unwrap_or(releases.len());
        match releases.get_mut(release) {
            Some(own) => *own = Release::NotYet,
            None => releases.push(Release::NotYet),
        }
        let held = Held { record: record.clone(), lock: Lock::Share, release: Some(release) };
        session.held.insert(record.id, held);
        if let Some(slot) = &mut session.newest {
            slot.tally.survivors.push(Survivor { record: record.clone(), member, release });
        }
    }

    /// Keeps a transaction that is no longer its session's newest, by itself or in a group.
    fn file(&mut self, slot: Slot) {
        let slots = &mut self.history.slots;
        let tally = &slot.tally;
        let likeness = (source_of(&tally.opening, tally.block.as_ref()), tally.is_committed);
        let kind = self.kinds.entry(likeness).or_default();
        kind.seen += 1;
        if let Some(at) = kind.group {
            let Slot { tally: first, group, .. } = &mut slots[at];
            let group = group.get_or_insert_with(Group::default);
            if group.size == 0 {
                group.add(first);
            }
            group.add(tally);
            return;
        }
        if kind.seen > TOLD_IN_FULL {
            kind.group = Some(slots.len());
        }
        slots.push(slot);
    }

    /// Squares a session with the world, where the journal cannot have told all.
    fn finish(&mut self, world: &World, user: txlab_store::User, mut session: Session) {
        let stage = world.stage();
        if world.journal().is_full() {
            self.release_all(&mut session, &Release::Unknown);
            if let Some(tally) = session.open() {
                tally.end = Some(End::Unknown);
            }
        } else if session.open().is_some() && !stage.seats.session(user).in_transaction() {
            self.end_session(&mut session, End::Untold);
        }
        for (id, held) in &session.held {
            if let Some(at) = held.release
                && stage.database.locks.held(user, *id) == Lock::None
            {
                self.history.releases[at] = Release::WithSession;
            }
        }
        self.history.slots.extend(session.newest);
    }
}

pub(super) fn read(world: &World) -> History {
    let users = world.stage().seats.users();
    let mut sessions: Vec<Session> = users.clone().map(|_| Session::default()).collect();
    let mut reader = Reader::default();
    for entry in world.journal().entries() {
        match (&entry.what, entry.who.user) {
            (Happening::Crashed { .. }, _) => {
                for session in &mut sessions {
                    reader.take(session, &entry);
                }
            }
            (Happening::Acted(action), _) if let Action::By(_, Deed::Run { .. }) = **action => {
                reader.passes.retain(|(actor, _), _| *actor != entry.who.actor);
            }
            (_, Some(user)) => reader.take(&mut sessions[usize::from(user)], &entry),
            _ => {}
        }
    }
    for (user, session) in users.zip(sessions) {
        reader.finish(world, user, session);
    }
    reader.history.slots.order_by_key(|slot| slot.number);
    reader.history
}
