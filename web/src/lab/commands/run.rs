//! What Run means.
//!
//! The steps are the state, so an edit changes what each earlier step did. For a lone client, Run
//! therefore takes the place of the earlier steps, and starts from fresh data. With several
//! sessions the order of the steps is the point, so the user chooses: replay them, or start again.

use crate::lab::{InputBox, Lab};
use txlab_core::internal::play::{Mark, Timeline};
use txlab_core::internal::scenario::{
    Action, Deed, Document, File, Method, Script, StepKind, Visit,
};
use txlab_core::internal::view::{self, Input, SpanKind};

/// Whether the steps hold nothing that Run would not write again.
fn has_only_runs(script: &Script) -> bool {
    script.steps.iter().all(|step| {
        matches!(step.kind, StepKind::Act(Action::By(_, Deed::Run { held: false, .. })))
    })
}

impl Lab {
    /// As typed.
    pub(super) fn script(&self) -> Script {
        Script::readable(&self.document.steps()).0
    }

    pub fn has_actions(&self) -> bool {
        self.script().actions().next().is_some()
    }

    /// Whether the steps name at most one actor, who only runs procedures.
    pub fn has_lone_client(&self) -> bool {
        let script = self.script();
        let mut first = None;
        for action in script.actions() {
            let Action::By(actor, deed) = action else { continue };
            let is_other = !first.get_or_insert(actor).eq_ignore_ascii_case(actor);
            if is_other || matches!(deed, Deed::Visit { .. } | Deed::Call { .. }) {
                return false;
            }
        }
        true
    }

    /// The actor and the file, if all that the steps do is to run one file, once or more.
    pub fn plain_run(&self) -> Option<(String, String)> {
        let script = self.script();
        let mut runs = Vec::new();
        for action in script.actions() {
            let Action::By(actor, Deed::Run { file, lock_timeout: None, .. }) = action else {
                return None;
            };
            runs.push((actor.clone(), file.clone()));
        }
        runs.dedup();
        if runs.len() == 1 && has_only_runs(&script) { runs.pop() } else { None }
    }

    /// What is in the boxes for a file's inputs: as typed, or else as its last step has them.
    pub fn input_texts(&self, actor: &str, file: &str, inputs: &[Input]) -> Vec<String> {
        let mut stored = Vec::new();
        for action in self.script().actions() {
            if let Action::By(name, Deed::Run { file: own, inputs: Some(values), .. }) = action
                && name == actor
                && own == file
            {
                stored = values.clone();
            }
        }
        let mut texts = Vec::new();
        for (at, input) in inputs.iter().enumerate() {
            let parameter = input.name.clone();
            let place = InputBox { actor: actor.into(), file: file.into(), parameter };
            let known = self.playback.typed_input(&place).or_else(|| stored.get(at).cloned());
            texts.push(known.unwrap_or_else(|| input.example.into()));
        }
        texts
    }

    /// Runs the file with what is in its boxes. The error says why that cannot be done.
    pub fn run_deed(&self, actor: &str, file: &str) -> Result<Deed, String> {
        let project = self.document.project();
        if let Some(class) = view::class_view(&project, file) {
            return self.class_deed(actor, file, &class);
        }
        let Some(signature) = view::signature(&project, file) else {
            return Ok(Deed::run(file, None));
        };
        let texts = self.input_texts(actor, file, &signature.inputs);
        view::check_inputs(&project, file, &texts)?;
        Ok(Deed::run(file, Some(texts)))
    }

    /// Starts a lone client on fresh data. Earlier steps that did more than run are kept as a
    /// branch.
    pub fn start_afresh(&'static self, actor: &str, deed: Deed) {
        if self.wants_prediction() {
            return;
        }
        self.jobs.stop();
        self.playback.pause();
        self.playback.choose_actor(actor);
        if self.refuses_bad_steps(&self.document.steps()) {
            return;
        }
        let old = self.script();
        let actions = self.starting_actions(actor, deed);
        let is_same = old.actions().eq(&actions);
        let mut steps = self.document.get().without_actions().steps();
        for action in &actions {
            steps += &format!("{action}\n");
        }
        let is_written =
            |kind: &StepKind| matches!(kind, StepKind::Expect(_) | StepKind::Explore(_));
        let has_written_steps = old.steps.iter().any(|step| is_written(&step.kind));
        // A change to the document means saving it again, with all of its data.
        if is_same {
            self.replay();
        } else if has_written_steps {
            let what = "This run takes the place of the script and its expectations.";
            self.change_undoably(what, |document| document.set_steps(&steps));
        } else {
            if !has_only_runs(&old) {
                self.playback.keep_branch(self.document.steps());
            }
            self.playback.forget_branch(&steps);
            self.change(|document| document.set_steps(&steps));
            self.replay();
        }
    }

    /// Maps a path to a web handler that has none, on PAS, and gives its address.
    pub fn deploy(&'static self, file: &File) -> Option<String> {
        let settings = self.script().settings;
        if let Some(handler) = settings.application.handler_in(&file.name) {
            return Some(handler.sample_address());
        }
        let class = file.web_handler()?;
        let path = format!("/{}", class.rsplit('.').next()?.to_lowercase());
        self.change_undoably(&format!("{class} now serves {path}, on PAS."), |document| {
            document.set_steps(&format!("handler {path} {class}\n{}", document.steps()));
            if settings.pas.is_none() {
                document.set_setting("pas");
            }
        });
        Some(path)
    }

    /// A browser asks for a web object or a web handler, and a client runs anything else.
    pub fn run_file(&'static self, file: &File) {
        let name = file.name.to_string();
        let address = if file.is_web_object() { Some(name.clone()) } else { self.deploy(file) };
        if let Some(address) = address {
            let visit = Visit::Send { method: Method::Get, address, body: String::new() };
            self.visit("Maya", visit);
            return;
        }
        let actor = match self.script().actions().next() {
            Some(Action::By(actor, _)) if self.has_lone_client() => actor.clone(),
            _ => "a".into(),
        };
        self.run_as(&actor, &name);
    }

    fn run_as(&'static self, actor: &str, file: &str) {
        match self.run_deed(actor, file) {
            Ok(deed) if self.has_lone_client() => self.start_afresh(actor, deed),
            Ok(deed) => self.start_as(actor, deed),
            Err(why) => self.notices.warn(&why),
        }
    }

    /// The one key. It runs the open file if there are no steps yet, and the same file afresh if
    /// they only ran that. Any others it replays, and says what differs.
    pub fn run_again(&'static self) {
        if self.wants_prediction() {
            return;
        }
        self.jobs.stop();
        if let Some((actor, file)) = self.plain_run() {
            self.run_as(&actor, &file);
            return;
        }
        match self.document.file(&self.document.open_file()) {
            Some(file) if file.is_program() && !self.has_actions() => self.run_file(&file),
            _ => self.replay_and_compare(),
        }
    }

    /// Keeps the code and the sessions' cards, and goes back to the opening scene, or else to
    /// before anybody acted.
    pub fn start_again(&'static self) {
        let original = self.document.original();
        let scene = if self.has_opening_scene() { original } else { Document::default() };
        self.playback.pause();
        self.playback.note_cleared(&self.document.steps());
        self.change_undoably("Back at the start. Your code is kept.", |document| {
            document.restart_steps(&scene);
        });
    }

    /// Whether the steps that it was opened with are an author's, for a reader to go on from.
    fn has_opening_scene(&self) -> bool {
        self.document.entry().is_some()
            || self.embedding.is_embedded()
            || self.document.lesson().is_some_and(|lesson| !lesson.goals.is_empty())
    }

    /// The moment from which the history is shown and counted. An example's own actions only set
    /// the scene, and are left out, unless a transaction or a wait came of them.
    pub fn first_moment(&self) -> u64 {
        if !self.document.entry().is_some_and(|entry| entry.name.starts_with("example/")) {
            return 0;
        }
        let (scene, _) = Script::readable(&self.document.original().steps());
        self.playback.with_timeline(|timeline| end_of_scene(timeline, &scene)).unwrap_or(0)
    }
}

/// None unless the timeline begins with the scene's actions, and they only ran.
fn end_of_scene(timeline: &Timeline, scene: &Script) -> Option<u64> {
    let script = timeline.script();
    let count = scene.actions().count();
    if !script.actions().take(count).eq(scene.actions()) {
        return None;
    }
    let is_of_action = |mark: &&Mark| {
        script.steps.get(mark.step).is_some_and(|step| matches!(step.kind, StepKind::Act(_)))
    };
    let world = timeline.marks().iter().filter(is_of_action).nth(count.checked_sub(1)?)?.world();
    let lanes = world.lanes();
    let mut spans = lanes.iter().flat_map(|lane| &lane.spans);
    spans.all(|span| span.kind == SpanKind::Work).then_some(world.moment())
}
