//! What the TypeScript in `web/ts` can call. `engine.ts` gives these their types.

use crate::bridge::json;
use crate::lab::{Dropped, Lab};
use leptos::prelude::untrack;
use serde::Serialize;
use txlab_core::internal::language;
use txlab_core::internal::scenario::Method;
use wasm_bindgen::prelude::wasm_bindgen;

/// Until the lab has started, a call does nothing.
fn with_lab<T: Default>(work: impl FnOnce(&'static Lab) -> T) -> T {
    match Lab::running() {
        Some(lab) => untrack(|| work(lab)),
        None => T::default(),
    }
}

/// The user has changed a file's text in the editor.
#[wasm_bindgen]
pub fn edited(file: &str, text: &str) {
    with_lab(|lab| {
        enter(lab, file);
        lab.document.while_typing(|| lab.edit(text));
    });
}

/// There is a pause in the typing.
#[wasm_bindgen]
pub fn settled() {
    with_lab(|lab| lab.document.settle());
}

/// The change was a paste.
#[wasm_bindgen]
pub fn pasted(file: &str) {
    with_lab(|lab| lab.name_pasted_class(file));
}

/// The user has turned to one of the files in sight.
#[wasm_bindgen]
pub fn entered(file: &str) {
    with_lab(|lab| enter(lab, file));
}

fn enter(lab: &Lab, file: &str) {
    if lab.document.open_file() != file {
        lab.document.show_file(file);
    }
}

/// As in `help.ts`.
#[derive(Serialize)]
struct Description {
    word: String,
    /// The first and last line of each block that the word is scoped to.
    scope: Vec<(u32, u32)>,
    transaction: String,
}

/// What there is to say about a place in a file, as JSON.
#[wasm_bindgen]
pub fn describe(file: &str, offset: u32) -> String {
    let found = with_lab(|lab| {
        // It tells of scopes and transactions, which would give a prediction away.
        if lab.learner.is_predicting() {
            return Default::default();
        }
        language::describe(&lab.document.project(), file, offset)
    });
    json(&Description { word: found.text, scope: found.scope, transaction: found.transaction })
}

/// The completions after `qualifier` and a period, or with none. Labels and details alternate.
#[wasm_bindgen]
pub fn complete(qualifier: &str) -> Vec<String> {
    let completions = with_lab(|lab| {
        language::completions(&lab.document.project(), &lab.document.open_file(), qualifier)
    });
    completions.into_iter().flat_map(|it| [it.label, it.detail]).collect()
}

/// The completions after the colon before `offset`. Labels and details alternate.
#[wasm_bindgen]
pub fn members(file: &str, offset: u32) -> Vec<String> {
    let members = with_lab(|lab| language::members(&lab.document.project(), file, offset));
    members.into_iter().flat_map(|it| [it.label, it.detail]).collect()
}

/// F12 or Ctrl-click. Says whether the name at `offset` has a definition to go to.
#[wasm_bindgen(js_name = goToDefinition)]
pub fn go_to_definition(file: &str, offset: u32) -> bool {
    with_lab(|lab| {
        let found = language::definition(&lab.document.project(), file, offset);
        let Some(place) = found else { return false };
        lab.go_to_line(&place.file, place.line);
        true
    })
}

#[wasm_bindgen(js_name = toggleBreakpoint)]
pub fn toggle_breakpoint(line: u32) {
    with_lab(|lab| lab.document.toggle_breakpoint(line));
}

/// Ctrl+Enter.
#[wasm_bindgen]
pub fn replay() {
    with_lab(Lab::run_again);
}

/// A link or a button in a browser's page. `fields` alternate names and values; a link has none.
#[wasm_bindgen]
pub fn clicked(
    actor: &str,
    button: Option<String>,
    is_post: bool,
    address: &str,
    fields: Option<Vec<String>>,
) {
    let fields = fields.as_deref().map(pairs);
    let method = if is_post { Method::Post } else { Method::Get };
    with_lab(|lab| {
        let visit = lab.playback.with_world(|world| {
            world.click(actor, button.as_deref(), method, address, fields.as_ref())
        });
        match visit {
            Ok(visit) => lab.visit(actor, visit),
            Err(why) => lab.notices.warn(&why.to_string()),
        }
    });
}

fn pairs(alternating: &[String]) -> Vec<(String, String)> {
    let (pairs, _) = alternating.as_chunks();
    pairs.iter().map(|[name, value]| (name.clone(), value.clone())).collect()
}

/// Files that the user has dropped or chosen, and a sentence for each that was not read.
#[wasm_bindgen]
pub fn dropped(paths: Vec<String>, contents: Vec<js_sys::Uint8Array>, skipped: Vec<String>) {
    let files = paths.into_iter().zip(contents.iter().map(js_sys::Uint8Array::to_vec)).collect();
    with_lab(|lab| lab.import(Dropped { files, skipped }));
}

/// An embed's scenario, from its host page.
#[wasm_bindgen(js_name = openText)]
pub fn open_text(text: &str) {
    with_lab(|lab| lab.open_text(text));
}

/// The address has changed.
#[wasm_bindgen]
pub fn navigated() {
    with_lab(Lab::follow_address);
}

/// The page or the scenario may be about to go.
#[wasm_bindgen]
pub fn leaving() {
    with_lab(Lab::save_now);
}

/// Whether closing the tab would lose work, even after a last try at saving it.
#[wasm_bindgen(js_name = hasUnsavedWork)]
pub fn has_unsaved_work() -> bool {
    with_lab(|lab| {
        lab.save_now();
        lab.saved.failure().is_some()
    })
}

/// Another tab has written to storage.
#[wasm_bindgen(js_name = storageChanged)]
pub fn storage_changed() {
    with_lab(Lab::notice_other_tab);
}

/// The answer to `bridge::soon`.
#[wasm_bindgen]
pub fn resume() {
    with_lab(|lab| lab.jobs.resume());
}

/// The answer to `bridge::ask_for_lessons`.
#[wasm_bindgen(js_name = lessonsAnswered)]
pub fn lessons_answered(have_arrived: bool) {
    with_lab(|lab| lab.open_awaited(have_arrived));
}

/// The answer to `bridge::copy`.
#[wasm_bindgen]
pub fn copied(worked: bool) {
    with_lab(|lab| lab.layout.note_copy(worked));
}

/// Shows a warning.
#[wasm_bindgen]
pub fn complain(text: &str) {
    with_lab(|lab| lab.notices.warn(text));
}

/// It touches nothing that a panic may have left locked.
#[wasm_bindgen(js_name = scenarioText)]
pub fn scenario_text() -> String {
    crate::lab::last_text()
}
