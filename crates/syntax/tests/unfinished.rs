//! The editor parses whatever has been typed so far, so the parser must get past any keyword that
//! lacks what should follow it.

use txlab_syntax::{Severity, parse};

const BEGINNINGS: &str = "|DISPLAY|DISPLAY x|DISPLAY x WITH|UPDATE x|FORM x|FORM HEADER|PUT x|\
    EXPORT x|IMPORT x|MESSAGE x|MESSAGE x VIEW-AS|ASSIGN x = 1|x =|DEFINE|DEFINE VARIABLE x AS INT|\
    DEFINE TEMP-TABLE t|DEFINE TEMP-TABLE t FIELD f AS INT|DEFINE FRAME f x|DEFINE QUERY q FOR t|\
    DEFINE DATASET d FOR t|DEFINE INPUT PARAMETER|FIND t|FOR EACH t|DO|REPEAT|OPEN QUERY q FOR EACH t|\
    RUN p|CREATE|CREATE BUFFER h|OUTPUT TO f|INPUT FROM f|COPY-LOB a TO b|BUFFER-COPY a|ON|\
    PROCEDURE p|FUNCTION f RETURNS INT|CLASS c|CLASS c: METHOD|CLASS c: DEFINE PROPERTY p AS INT";

fn has_error(text: &str) -> bool {
    let (_, problems) = parse(text);
    problems.iter().any(|problem| problem.severity == Severity::Error)
}

#[test]
fn an_open_bracket_after_any_keyword_is_an_error() {
    let lines = include_str!("../src/keywords.txt").lines();
    let words = lines.filter(|line| !line.starts_with(['#', '['])).flat_map(str::split_whitespace);
    let mut taken = Vec::new();
    for word in words {
        let keyword = word.split(':').next().unwrap_or(word);
        for beginning in BEGINNINGS.split('|') {
            has_error(&format!("{beginning} {keyword}"));
            let text = format!("{beginning} {keyword} (");
            // At the start of a statement, UNIX and its like take any text.
            if !has_error(&text) && !beginning.is_empty() {
                taken.push(text);
            }
        }
    }
    assert_eq!(taken, Vec::<String>::new());
}

#[test]
fn widget_id_with_no_number_is_an_error() {
    assert!(!has_error("FORM x WIDGET-ID 2."));
    assert!(has_error("FORM x WIDGET-ID"));
    assert!(has_error("DISPLAY WIDGET-ID."));
}
