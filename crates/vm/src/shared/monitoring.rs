//! Reading the system tables.
//!
//! The virtual ones show nearly all that sessions do, down to which buffer holds what. To note a
//! change to them at each of those places would slow every search. So only a read is noted, as
//! [`Area::Monitoring`], and a search that meets one takes everything else for a change.

use super::footprint::{Area, Effect};
use super::{Rows, Shared};
use crate::host::Event;
use txlab_store::{Connection, Login, RecordId, SystemTable, User};
use txlab_value::Sort;

/// The steps that making one row of a virtual table counts for, and roughly its memory.
const ROW_STEPS: usize = 20;
const ROW_BYTES: usize = 512;

/// What a host knows of the database's users, for the virtual system tables.
pub trait Users {
    /// One more than the highest number that any has had.
    fn count(&self) -> User;
    /// `None` if nobody is connected with that number.
    fn login(&self, user: User) -> Option<Login>;
    /// This and the next are never asked about the session that is running.
    fn in_transaction(&self, user: User) -> bool;
    /// Those that its buffers hold with a lock.
    fn locked_records(&self, user: User) -> Vec<RecordId>;
}

/// What the session has been told of.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Told {
    of_metaschema: bool,
    of_virtual_tables: bool,
    of_task_id: bool,
}

impl Shared<'_> {
    /// A reader's copy of a virtual table changes only when that reader refreshes it.
    #[cold]
    pub(super) fn system_rows(&self, table: u16) -> Rows<'_> {
        match SystemTable::numbered(table) {
            Some(system) => Rows::private(self.database.system_table(system, self.user())),
            None => Rows::stored(self.database.table(table), table, self.footprint),
        }
    }

    /// A search of the table begins. `own` is the session's own connection, but for its login.
    pub fn refresh(&mut self, table: SystemTable, own: &Connection) {
        let told = &mut self.ledger.told;
        let is_told =
            if table.is_virtual() { &mut told.of_virtual_tables } else { &mut told.of_metaschema };
        if !std::mem::replace(is_told, true) {
            self.report(Event::ReadSystemTable(table));
        }
        if !table.is_virtual() {
            return;
        }
        self.note(Area::Monitoring, Effect::Read);
        if table.shows_time() {
            self.note(Area::Time, Effect::Read);
        }
        let mut connections = Vec::new();
        if let Some(users) = self.users {
            for user in 0..users.count() {
                let connection = self.connection_of(user, users, table, own);
                self.charge(2 + connection.in_buffers.len());
                connections.push(connection);
            }
        }
        let rows = self.database.refresh(table, self.user(), connections, self.now);
        self.charge(ROW_STEPS * rows);
        self.allocate(ROW_BYTES * rows);
    }

    fn connection_of(
        &self,
        user: User,
        users: &dyn Users,
        table: SystemTable,
        own: &Connection,
    ) -> Connection {
        let mut connection = Connection::default();
        if user == self.user() {
            connection = own.clone();
        } else if users.in_transaction(user) {
            connection.in_transaction = true;
            if table.shows_limbo() {
                connection.in_buffers = users.locked_records(user);
            }
        }
        connection.login = users.login(user);
        connection.in_buffers.order();
        connection
    }

    /// DBTASKID, for a session that is in a transaction.
    pub fn transaction_number(&mut self) -> Option<i64> {
        self.note(Area::Monitoring, Effect::Read);
        let number = self.database.transaction_number(self.user());
        if number.is_none() && !std::mem::replace(&mut self.ledger.told.of_task_id, true) {
            self.report(Event::NoTaskIdYet);
        }
        number.map(i64::from)
    }
}
