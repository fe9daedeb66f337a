use crate::folder::{Folder, run, scenario};

#[test]
fn help_names_each_command_and_exit_status() {
    let folder = Folder::new();
    folder
        .txlab("--help")
        .gives(0, &["run", "test", "check", "listing", "explore", "unlink", "4  a limit"]);
    folder.txlab("--version").gives(0, &[env!("CARGO_PKG_VERSION")]);
    folder.txlab("completions bash").gives(0, &["complete -F", "explore"]);
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::new().with("a.p", "MESSAGE 1.").with("empty.md", "# Nothing");
    folder.txlab("frobnicate").gives(2, &["frobnicate"]);
    folder.txlab("run gone.p").gives(2, &["cannot read gone.p"]);
    folder.txlab("run a.p --database huge").gives(2, &["tiny, sports2000"]);
    folder.txlab("run empty.md").gives(2, &["no steps"]);
    folder.txlab("examples nothing").gives(2, &["no built-in scenario"]);
}

#[test]
fn standard_output_has_only_what_the_procedure_shows() {
    let ran = run("DO TRANSACTION: DO TRANSACTION: PAUSE 600 NO-MESSAGE. MESSAGE 'a' 1. END. END.")
        .gives(0, &["(214)"]);
    assert_eq!(ran.out, "a 1\n");
    assert!(!ran.said.contains('\u{1b}'), "colour in a pipe");
}

#[test]
fn an_error_that_default_handling_dealt_with_is_fine() {
    run("FIND Customer 9.").gives(0, &["(138)"]);
}

#[test]
fn prompts_read_standard_input_and_its_end_is_endkey() {
    let code =
        "DEFINE VARIABLE n AS INTEGER NO-UNDO. REPEAT: SET n. MESSAGE n * 2. END. MESSAGE 'left'.";
    Folder::new()
        .with("a.p", code)
        .with("stdin", "4\n21\n")
        .txlab("run a.p")
        .gives(0, &["8\n", "42\n", "left"]);
}

#[test]
fn every_compile_error_is_shown_with_its_line_and_a_hint() {
    let code = "FIND FIRST Custmer.\nDEFINE VARIABLE n AS INTEGER.\nn = 'x'.";
    run(code).gives(1, &["a.p:1", "(725)", "Did you mean Customer?", "a.p:3", "(223)"]);
}

#[test]
fn a_field_that_is_named_like_a_table_is_not_taken_for_it() {
    let folder =
        Folder::new().with("a.p", "FIND(FIRST Customer.\nDISPLAY Customer.\nDISPLAY State.");
    folder.txlab("check a.p").gives(1, &["a.p:1", "(247)"]);
}

#[test]
fn pasted_code_gets_advice() {
    let folder = Folder::new()
        .with("old.p", "FIND FIRST Customer. MESSAGE Cust-Num.")
        .with("pdf.p", "MESSAGE “a”.");
    folder.txlab("check old.p").gives(1, &["--database sports"]);
    folder.txlab("check old.p --database sports").gives(0, &[]);
    folder.txlab("check pdf.p").gives(1, &["urly"]);
}

#[test]
fn other_files_are_found_beside_the_procedure_and_nowhere_else() {
    let folder = Folder::new()
        .with("app/main.p", "{Part.I} RUN SUB/Other.p.")
        .with("app/part.i", "MESSAGE 'part'.")
        .with("app/sub/other.p", "MESSAGE 'other'.");
    assert_eq!(folder.txlab("run app/main.p").out, "part\nother\n");

    let outside = Folder::new().with("secret.i", "MESSAGE 'secret'.");
    let folder = folder.with("out.p", format!("{{{}}}", outside.path("secret.i").display()));
    assert_eq!(folder.txlab("run out.p").gives(1, &["(293)"]).out, "");
}

#[test]
fn abl_writes_no_real_file() {
    let code =
        "DEFINE VARIABLE s AS CHARACTER. OUTPUT TO a.txt. EXPORT 'x'. OUTPUT CLOSE. OS-DELETE a.p.
        INPUT FROM a.txt. IMPORT s. INPUT CLOSE. MESSAGE s.";
    let folder = Folder::new().with("a.p", code);
    assert_eq!(folder.txlab("run a.p").out, "x\n");
    assert!(!folder.path("a.txt").exists() && folder.path("a.p").exists());
}

#[test]
fn test_skips_plain_markdown_but_needs_one_scenario() {
    let folder = Folder::new().with("docs/plain.md", "# Words\n```sh\nls\n```");
    folder.txlab("test docs").gives(2, &["no scenario"]);
    let folder = folder.with(
        "docs/deep/one.md",
        scenario(&[("a.p", "MESSAGE 1.")], "a: run a.p\nexpect a output '1'"),
    );
    assert!(!folder.txlab("test docs").gives(0, &["one.md"]).said.contains("plain.md"));
}

#[test]
fn every_built_in_scenario_comes_back_from_its_link() {
    for entry in txlab_course::ALL.iter().step_by(7) {
        let folder = Folder::new().with("s.md", entry.text);
        let link = folder.txlab("link s.md --base https://example.org/lab/").out;
        assert!(link.starts_with("https://example.org/lab/#v1."));
        assert_eq!(folder.txlab(&format!("unlink {link}")).out, entry.text);
    }
}

#[test]
fn a_spoilt_link_opens_or_says_what_is_wrong() {
    let text = scenario(&[("a.p", "MESSAGE 'a link that is long enough to cut'.")], "a: run a.p");
    let folder = Folder::new().with("s.md", &text);
    let link = folder.txlab("link s.md").out.trim().to_owned();
    let (head, tail) = link.split_at(link.len() - 40);
    let unlink = |link: String| Folder::new().with("stdin", link).txlab("unlink -");
    for mailed in [format!("{link}."), format!("<{head}\r\n> {tail}>"), link.replace('#', "%23")] {
        assert_eq!(unlink(mailed).out, text);
    }
    unlink(head.into()).gives(2, &["cut short"]);
    unlink(format!("{}AAAA", &link[..link.len() - 4])).gives(2, &["damaged"]);
    unlink(link.replace("#v1", "#v7")).gives(2, &["newer version"]);
}

#[test]
fn explore_takes_the_sessions_of_an_ordinary_scenario() {
    let code = "DEFINE VARIABLE seen AS DECIMAL NO-UNDO.\nFIND Customer 1 NO-LOCK.\nseen = Balance.
        FIND CURRENT Customer EXCLUSIVE-LOCK.\nBalance = seen + 1.";
    let folder = Folder::new().with("s.md", scenario(&[("a.p", code)], "a: run a.p\nb: run a.p"));
    folder.txlab("explore s.md").gives(1, &["A race", "one after another", "a: step"]);
    let safe = scenario(
        &[("a.p", &code.replace("1 NO-LOCK", "1 EXCLUSIVE-LOCK"))],
        "a: run a.p\nb: run a.p",
    );
    folder.with("s.md", safe).txlab("explore s.md").gives(0, &["No race", "whole statements"]);
}

#[test]
fn a_search_says_what_its_verdict_leaves_out() {
    let explore = |code: &str, steps: &str| {
        Folder::new().with("s.md", scenario(&[("a.p", code)], steps)).txlab("explore s.md")
    };
    let two = "a: load a.p\nb: load a.p\nexplore";
    explore("RUN absent.p.", two).gives(0, &["Not all of the work was done", "(293)"]);
    explore("MESSAGE 1.", &format!("c: run a.p\n{two}"))
        .gives(0, &["The search left out Client c."]);
    explore("MESSAGE 1.", &format!("{two}\nexpect a output \"2\""))
        .gives(1, &["No ordering meets the expectations"]);
    let draws = "CREATE Order. OrderNum = NEXT-VALUE(NextOrdNum). Amount = NEXT-VALUE(NextOrdNum).";
    explore(draws, two).gives(1, &["differs only in the numbers"]);
}

#[test]
fn a_crash_is_tried_in_a_bare_procedure() {
    let code = "DEFINE INPUT PARAMETER most AS INTEGER.
        FOR EACH Customer WHERE CustNum <= most EXCLUSIVE-LOCK: Balance = Balance + 5. END.";
    let folder = Folder::new().with("a.p", code);
    let explore =
        |more: &str| folder.txlab(&format!("explore --crashes --database tiny a.p{more}"));
    explore(" --inputs 1").gives(0, &["No crash does harm"]);
    explore(" --inputs 2").gives(
        1,
        &[
            "A crash after line 2 leaves Ann with 5 more in Balance, and Bob with nothing",
            "in Balance.",
        ],
    );
    explore("").gives(0, &["Not all of the work was done", "(3234)"]);
}
