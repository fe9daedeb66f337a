//! What the TypeScript in `web/ts` does for us. `bridge.ts` puts these on `window.txlab`.

use serde::Serialize;
use wasm_bindgen::prelude::*;
use web_sys::Element;

/// Anything with structure crosses the bridge as JSON.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

#[wasm_bindgen(js_namespace = txlab)]
extern "C" {
    /// Two editors can stand side by side. A `side` is 0 or 1.
    #[wasm_bindgen(js_name = mountEditor)]
    pub fn mount_editor(side: usize, parent: &Element);
    /// Each file has its own selection and undo history, until the next `opening`.
    #[wasm_bindgen(js_name = showText)]
    pub fn show_text(side: usize, opening: u32, file: &str, text: &str, read_only: bool);
    #[wasm_bindgen(js_name = forgetTexts)]
    pub fn forget_texts();
    /// `colours` has a start, an end and a colour for each span. The rest are JSON.
    pub fn annotate(side: usize, colours: &[u32], notes: &str, bars: &str);
    /// Shows where the sessions and the breakpoints are, given as JSON.
    pub fn mark(side: usize, marks: &str);
    /// Says which editor has the open file. The calls below go to that one.
    #[wasm_bindgen(js_name = useSide)]
    pub fn use_side(side: usize);
    #[wasm_bindgen(js_name = revealLine)]
    pub fn reveal_line(line: u32);
    /// Also moves the cursor and the focus there.
    #[wasm_bindgen(js_name = goToLine)]
    pub fn go_to_line(line: u32);
    #[wasm_bindgen(js_name = openSearch)]
    pub fn open_search();
    #[wasm_bindgen(js_name = nextNote)]
    pub fn next_note();
    /// Calls `toggleBreakpoint` with the cursor's line.
    #[wasm_bindgen(js_name = breakAtCursor)]
    pub fn break_at_cursor();

    /// Puts the focus on the first thing to press in a session.
    #[wasm_bindgen(js_name = focusSessions)]
    pub fn focus_sessions();
    #[wasm_bindgen(js_name = revealLastOutput)]
    pub fn reveal_last_output();
    #[wasm_bindgen(js_name = fillPreview)]
    pub fn fill_preview(frame: &Element);

    #[wasm_bindgen(js_name = showResponse)]
    pub fn show_response(frame: &Element, actor: &str, body: &str, is_html: bool);

    /// None until the lessons have been downloaded.
    #[wasm_bindgen(js_name = lessonText)]
    pub fn lesson_text(name: &str) -> Option<String>;
    /// Calls `lessonsAnswered` with whether they have arrived.
    #[wasm_bindgen(js_name = askForLessons)]
    pub fn ask_for_lessons();

    pub fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = downloadZip)]
    pub fn download_zip(name: &str, names: Vec<String>, texts: Vec<String>);
    /// Calls `copied` with whether it worked.
    pub fn copy(text: &str);
    #[wasm_bindgen(js_name = chooseFiles)]
    pub fn choose_files();
    #[wasm_bindgen(js_name = chooseFolder)]
    pub fn choose_folder();
    /// Calls `resume` once the browser has had a turn.
    pub fn soon();
    /// Puts a span on the browser's performance timeline.
    pub fn measure(name: &str, start: f64);
    /// In milliseconds, from when the page began to load.
    pub fn now() -> f64;
    /// Replaces the page with one that gives the user their text back.
    pub fn rescue(why: &str);
    #[wasm_bindgen(js_name = siteAddress)]
    pub fn site_address() -> String;
    /// Makes a new entry in the browser's history.
    #[wasm_bindgen(js_name = pushFragment)]
    pub fn push_fragment(fragment: &str);
    #[wasm_bindgen(js_name = replaceFragment)]
    pub fn replace_fragment(fragment: &str);
    /// Replaces the fragment, unless the user has moved on to another.
    #[wasm_bindgen(js_name = claimAddress)]
    pub fn claim_address(fragment: &str);
    /// Without its `#`.
    pub fn fragment() -> String;
    /// From the address's query.
    pub fn option(name: &str) -> Option<String>;
    #[wasm_bindgen(js_name = setTheme)]
    pub fn set_theme(theme: &str);
    #[wasm_bindgen(js_name = localTime)]
    pub fn local_time(milliseconds: f64) -> String;
    #[wasm_bindgen(js_name = randomName)]
    pub fn random_name() -> String;
}
