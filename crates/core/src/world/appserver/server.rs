//! A server session's part in one request: run it, settle the automatic transaction, clear up, and
//! answer.

use super::automatic::{Automatic, Initiator, Verdict};
use super::broker::reply_to;
use super::{AppServer, Job, Proxy, ServerId, Work, console};
use crate::project::Project;
use crate::scenario::{EventProcedure, Hazard, OperatingMode};
use crate::world::journal::{Ending, Happening, Opening, ServerEvent};
use crate::world::stage::Stage;
use crate::world::{event_procedures, pool};
use std::rc::Rc;
use txlab_compiler::{Class, Condition, RoutineKind};
use txlab_value::{Code, Message, Sort, Value};
use txlab_vm::{Outcome, Raised, Reply, Returned, Task};

#[derive(Clone, Copy, Debug, Hash)]
enum Chore {
    Activate,
    Start,
    AfterTask,
    Settle,
    /// After the buffers have been written.
    Commit(Ending),
    Delete(u32),
    Deactivate,
    Answer,
}

#[derive(Clone, Debug, Default, Hash)]
pub(super) struct Server {
    pub automatic: Automatic,
    pub job: Option<Job>,
    /// The next is last.
    chores: Vec<Chore>,
    /// Of the task that the last chore started.
    pub outcome: Option<Outcome>,
    /// Of the client's own task.
    result: Option<Outcome>,
    pub warned_of_gap: bool,
    /// PAS has lent it to a web request.
    pub is_lent: bool,
    /// That of the connection which it is bound to.
    connect_procedure: Option<u32>,
}

impl Server {
    pub fn has_chores(&self) -> bool {
        !self.chores.is_empty()
    }

    pub fn is_about_to_settle(&self) -> bool {
        matches!(self.chores.last(), Some(Chore::Settle)) && self.automatic.has_wish()
    }

    pub fn take_on(&mut self, job: Job, is_pas: bool, is_unbound: bool) {
        self.chores = vec![Chore::Answer, Chore::Settle, Chore::AfterTask, Chore::Start];
        if is_pas && matches!(job.work, Work::Task(_)) {
            self.chores.insert(1, Chore::Deactivate);
            if is_unbound {
                self.chores.push(Chore::Activate);
            }
        }
        self.job = Some(job);
        self.automatic.start_request();
        self.warned_of_gap = false;
    }

    /// Whether the connection closes with this job.
    fn is_leaving(&self, job: &Job) -> bool {
        match job.work {
            Work::Connect { .. } => matches!(self.result, Some(Err(_))),
            Work::Task(_) => event_procedures::has_quit(self.result.as_ref()),
            Work::Disconnect => true,
        }
    }

    /// `is_unbound` is whether the client is session-free and has not asked to be bound.
    fn start(&mut self, id: ServerId, task: Task, is_unbound: bool, stage: &mut Stage) {
        match &task {
            Task::Run { file, persistent, .. } => {
                id.announce(ServerEvent::Began(file.clone()), stage);
                if let Some(program) = stage.project.runnable(file)
                    && let Some(chained) = program.automatic
                {
                    if self.automatic.initiator().is_some() {
                        let message = Message::new(Code::AutomaticInTransaction, &[]);
                        self.outcome = Some(Err(Raised::error(message).into()));
                        return;
                    }
                    self.automatic = Automatic::initiated_by(Initiator {
                        file: program.file.name.clone(),
                        handle: None,
                        chained,
                        persistent: *persistent,
                    });
                    self.open_automatic(id, Opening::First, is_unbound, stage);
                }
            }
            Task::Call { procedure, name, function, .. } => {
                id.announce(ServerEvent::Began(name.clone()), stage);
                let kind = if *function { RoutineKind::Function } else { RoutineKind::Procedure };
                let program = stage.seats.session(id.user()).program_of(*procedure);
                let exists = program.is_some_and(|program| program.routine(name, kind).is_some());
                if exists && self.automatic.is_restarted_by(*procedure) {
                    self.open_automatic(id, Opening::Restarted, is_unbound, stage);
                }
            }
            Task::Delete(_) => {
                // The deletion itself comes after the transaction has been settled.
                id.announce(ServerEvent::Began("DELETE PROCEDURE".into()), stage);
                return;
            }
            Task::Flush => {}
        }
        stage.seats.session_mut(id.user()).start(task);
    }

    fn open_automatic(&mut self, id: ServerId, how: Opening, is_unbound: bool, stage: &mut Stage) {
        let file = self.automatic.initiator().map(|it| it.file.clone()).unwrap_or_default();
        self.automatic.open();
        stage.seats.session_mut(id.user()).begin_transaction();
        id.announce(ServerEvent::Opened { file, how, is_unbound }, stage);
    }

    fn end_automatic(&mut self, id: ServerId, verdict: Verdict, stage: &mut Stage) {
        let Verdict { commit, how } = verdict;
        let changes = stage.changes(id.user());
        id.announce(ServerEvent::Ended { commit, changes, how }, stage);
        let is_silent = !matches!(how, Ending::Wish | Ending::CannotWrite);
        if !commit && changes > 0 && is_silent {
            stage.record(id.user(), Happening::Hazard(Hazard::LostWork));
        }
        stage.end_transaction(id.user(), commit);
        self.automatic.close();
        if self.automatic.initiator().is_some_and(|initiator| initiator.chained) {
            self.open_automatic(id, Opening::Chained, false, stage);
        }
    }
}

impl AppServer {
    pub(super) fn do_next_chore(&mut self, id: ServerId, stage: &mut Stage) {
        let server = self.server_mut(id);
        let outcome = server.outcome.take();
        let Some(chore) = server.chores.pop() else { return };
        let Some(job) = server.job.clone() else { return };
        match chore {
            Chore::Activate => {
                event_procedures::start(EventProcedure::Activate, &[], id.user(), stage);
            }
            Chore::Start => self.start(id, job, outcome, stage),
            Chore::AfterTask => {
                let outcome = outcome.unwrap_or_else(|| Ok(Returned::default()));
                self.after_task(id, &job, outcome, stage);
            }
            Chore::Settle => self.settle(id, &job, stage),
            Chore::Commit(how) => {
                let verdict = match outcome {
                    Some(Ok(_)) => Verdict { commit: true, how },
                    _ => Verdict { commit: false, how: Ending::CannotWrite },
                };
                server.end_automatic(id, verdict, stage);
            }
            Chore::Delete(procedure) => {
                stage.seats.session_mut(id.user()).start(Task::Delete(procedure));
            }
            Chore::Deactivate => {
                if server.is_leaving(&job) {
                    return;
                }
                if !self.stays_bound(job.connection) && self.proxies.in_server(id).next().is_none()
                {
                    event_procedures::start(EventProcedure::Deactivate, &[], id.user(), stage);
                }
            }
            Chore::Answer => self.answer(id, job, outcome, stage),
        }
    }

    /// `activated` is the outcome of the activate procedure, if one ran.
    fn start(&mut self, id: ServerId, job: Job, activated: Option<Outcome>, stage: &mut Stage) {
        let user = id.user();
        match job.work {
            Work::Connect { inputs, .. } => {
                event_procedures::start(EventProcedure::Connect, &inputs, user, stage);
            }
            Work::Task(task) => {
                let event = EventProcedure::Activate;
                if event_procedures::has_failed(event, activated.as_ref(), user, stage) {
                    self.server_mut(id).outcome = activated;
                } else {
                    let is_unbound = self.connection(job.connection).is_some_and(|connection| {
                        connection.mode == OperatingMode::StateFree && !connection.wants_binding
                    });
                    self.server_mut(id).start(id, task, is_unbound, stage);
                }
            }
            Work::Disconnect => {
                if let Some(connection) = self.connection_mut(job.connection)
                    && std::mem::take(&mut connection.owes_disconnect)
                {
                    event_procedures::start(EventProcedure::Disconnect, &[], user, stage);
                }
            }
        }
    }

    fn after_task(&mut self, id: ServerId, job: &Job, mut outcome: Outcome, stage: &mut Stage) {
        match (&job.work, &mut outcome) {
            (Work::Connect { .. }, Ok(returned)) => {
                let procedure = returned.value.as_handle();
                stage.seats.session_mut(id.user()).pin(procedure.unwrap_or_default());
                self.server_mut(id).connect_procedure = procedure;
            }
            (Work::Connect { .. }, Err(_)) => {
                let event = EventProcedure::Connect;
                if !event_procedures::has_failed(event, Some(&outcome), id.user(), stage) {
                    outcome = Ok(Returned::default());
                }
            }
            (Work::Disconnect, _) => {
                let event = EventProcedure::Disconnect;
                event_procedures::has_failed(event, Some(&outcome), id.user(), stage);
            }
            (Work::Task(Task::Run { file, persistent: true, .. }), Ok(returned)) => {
                let remote = returned.value.as_handle().unwrap_or_default();
                returned.value = Value::Handle(self.add_proxy(id, job, file, remote, stage));
            }
            (Work::Task(_), Ok(_)) => {}
            (Work::Task(_), Err(raised)) => {
                let initiator = self.automatic(id).open_by();
                let open = initiator.is_some_and(|initiator| initiator.handle.is_some());
                id.announce(ServerEvent::Failed { condition: raised.condition, open }, stage);
            }
        }
        self.server_mut(id).result = Some(outcome);
    }

    /// Gives the client's handle to the procedure.
    fn add_proxy(
        &mut self,
        server: ServerId,
        job: &Job,
        file: &Rc<str>,
        remote: u32,
        stage: &mut Stage,
    ) -> u32 {
        stage.seats.session_mut(server.user()).pin(remote);
        let connection = job.connection;
        let mut handle = 0;
        if let Some(client) = job.client
            && self.connection(connection).is_some_and(|it| it.handle.is_some())
        {
            handle = stage.seats.session_mut(client).new_host_handle("").unwrap_or_default();
        }
        self.proxies.add(Proxy { connection, handle, remote, server, file: file.clone() });
        self.server_mut(server).automatic.note_persistent(remote);
        handle
    }

    fn settle(&mut self, id: ServerId, job: &Job, stage: &mut Stage) {
        let leaving = self.server(id).is_leaving(job);
        let mut ended = stage.seats.session(id.user()).doomed_procedures();
        if let Work::Task(Task::Delete(asked)) = job.work {
            ended.push(asked);
        }
        let going = self.automatic(id).initiator().and_then(|initiator| match initiator.handle {
            None if !initiator.persistent => Some(Ending::NotPersistent),
            None => Some(Ending::Failed),
            Some(_) if leaving => Some(Ending::Disconnected),
            Some(handle) => ended.contains(&handle).then_some(Ending::Deleted),
        });
        if leaving {
            let left = self.proxies.of(job.connection).filter(|proxy| proxy.server == id);
            ended.extend(left.map(|proxy| proxy.remote));
        }
        ended.order();
        for remote in ended {
            let Some(proxy) = self.proxies.remove(id, remote) else { continue };
            if let Some(connection) = self.connection(proxy.connection)
                && !connection.closing
            {
                stage.seats.session_mut(connection.client).forget_handle(proxy.handle);
            }
            self.server_mut(id).chores.push(Chore::Delete(proxy.remote));
        }

        if let Some(procedure) = self.server(id).connect_procedure
            && (leaving
                || !self.stays_bound(job.connection)
                || stage.seats.session(id.user()).is_doomed(procedure))
        {
            self.server_mut(id).connect_procedure = None;
            self.server_mut(id).chores.push(Chore::Delete(procedure));
        }

        let server = self.server_mut(id);
        let Some(verdict) = server.automatic.settle(going) else { return };
        if verdict.commit {
            server.chores.push(Chore::Commit(verdict.how));
            stage.seats.session_mut(id.user()).start(Task::Flush);
        } else {
            server.end_automatic(id, verdict, stage);
        }
    }

    /// `last` is the outcome of whatever ran last, which for a call on PAS is any deactivate
    /// procedure.
    fn answer(&mut self, id: ServerId, job: Job, last: Option<Outcome>, stage: &mut Stage) {
        let is_pas = self.is_pas;
        if is_pas && matches!(job.work, Work::Task(_)) {
            event_procedures::has_failed(
                EventProcedure::Deactivate,
                last.as_ref(),
                id.user(),
                stage,
            );
        }
        let server = self.server_mut(id);
        let leaving = server.is_leaving(&job);
        let has_quit = event_procedures::has_quit(server.result.as_ref())
            || event_procedures::has_quit(last.as_ref());
        let result = server.result.take().unwrap_or_else(|| Ok(Returned::default()));
        server.job = None;
        server.automatic.end_request();
        match &job.work {
            Work::Connect { first_call, .. } => {
                self.answer_connect(id, &job, first_call.as_ref(), result, stage);
            }
            Work::Task(task) => self.answer_call(id, &job, task, result, stage),
            Work::Disconnect => {}
        }
        if is_pas && has_quit {
            id.announce(ServerEvent::Reset, stage);
            self.reset(id, stage);
        }
        if leaving {
            self.leave(id, &job, stage);
        }
        if is_pas && self.controller_of(id.user()).is_none() {
            pool::note_return(id.user(), stage);
        }
        self.dispatch(stage);
    }

    fn answer_call(
        &mut self,
        id: ServerId,
        job: &Job,
        task: &Task,
        result: Outcome,
        stage: &mut Stage,
    ) {
        id.announce(ServerEvent::Returned, stage);
        self.update_binding(id, job.connection, stage);
        let Some(client) = job.client else { return };
        let Some(connection) = self.connection(job.connection) else { return };
        let result = as_the_client_sees(task, result, &stage.project);
        match connection.handle {
            Some(_) => reply_to(client, Reply::Done(result), stage),
            None => console::show_result(client, task, &result, stage),
        }
    }

    /// The connect procedure has accepted the connection, or refused it.
    fn answer_connect(
        &mut self,
        id: ServerId,
        job: &Job,
        first_call: Option<&Task>,
        result: Outcome,
        stage: &mut Stage,
    ) {
        if result.is_ok() {
            self.update_binding(id, job.connection, stage);
        }
        let Some(client) = job.client else { return };
        let refusal = Message::new(Code::ConnectFailed, &[]);
        match (result, first_call) {
            (Ok(_), Some(task)) => {
                self.submit(Job { work: Work::Task(task.clone()), ..job.clone() }, stage);
            }
            (Ok(Returned { return_value, .. }), None) => {
                let returned = Returned { value: true.into(), return_value, outputs: Vec::new() };
                reply_to(client, Reply::Done(Ok(returned)), stage);
            }
            (Err(_), Some(_)) => stage.say(client, &refusal.text),
            (Err(cause), None) => {
                let mut raised = Raised::error(refusal);
                raised.error.return_value.clone_from(&cause.error.return_value);
                reply_to(client, Reply::Done(Err(raised.into())), stage);
            }
        }
    }

    fn reset(&mut self, id: ServerId, stage: &mut Stage) {
        self.disconnect_all(id.user(), stage);
        stage.restart_session(id.user());
    }

    /// The session is done with a connection that closes.
    fn leave(&mut self, id: ServerId, job: &Job, stage: &mut Stage) {
        if let Some(connection) = self.connection_mut(job.connection)
            && connection.bound == Some(id)
        {
            connection.bound = None;
            id.announce(ServerEvent::Unbound, stage);
        }
        if self.mode == OperatingMode::StateReset {
            self.reset(id, stage);
        }
        match job.work {
            Work::Connect { .. } => {
                self.connections.retain(|connection| connection.id != job.connection);
                self.queue.retain(|waiting| waiting.connection != job.connection);
            }
            Work::Disconnect => self.continue_disconnecting(job.connection, job.client, stage),
            Work::Task(_) => self.disconnect(job.connection, None, stage),
        }
    }
}

fn as_the_client_sees(task: &Task, result: Outcome, project: &Project) -> Outcome {
    let Err(raised) = &result else { return result };
    // Finding and compiling the file is part of the client's own RUN.
    let cannot_start = matches!(task, Task::Run { file, .. } if project.runnable(file).is_none());
    match raised.condition {
        Condition::Endkey | Condition::Quit => Ok(Returned::default()),
        Condition::Stop if !cannot_start => Err(Raised::stop(Class::Stop, None).into()),
        Condition::Stop | Condition::Error => result,
    }
}
