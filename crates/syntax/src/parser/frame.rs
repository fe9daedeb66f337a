//! Format phrases, frame phrases and the items that they describe. Screen placement and colour are
//! read and dropped.

use super::unsimulated::GUI;
use super::{Parsed, Parser};
use crate::Problem;
use crate::ast::{
    Aggregate, AggregateFunction, Alignment, Expression, ExpressionKind, Field, FramePhrase, Item,
    Part, ValueItem, WidgetKind,
};
use crate::keywords::among;
use crate::lexer::Kind;
use txlab_value::{Fault, limits};

const AGGREGATES: &str = "TOTAL SUM COUNT AVERAGE AVG MINIMUM MAXIMUM \
    SUB-TOTAL SUB-COUNT SUB-AVERAGE SUB-MINIMUM SUB-MAXIMUM";
const FRAME_OPTIONS: &str = "FRAME SIDE-LABELS NO-LABELS NO-UNDERLINE NO-VALIDATE PAGE-TOP \
    PAGE-BOTTOM WIDTH WIDTH-CHARS TITLE STREAM EXPORT ACCUMULATE NO-BOX NO-AUTO-VALIDATE";
const FIELD_OPTIONS: &str =
    "AS LIKE FORMAT LABEL COLUMN-LABEL NO-LABELS VIEW-AS BLANK DEBLANK PASSWORD-FIELD";

impl Parser<'_> {
    pub(super) fn at_field_option(&self) -> bool {
        among(self.word(), FIELD_OPTIONS)
            || self.word() == "HELP"
            || (self.word() == "VALIDATE" && self.word_ahead(1) == "(")
    }

    /// The options that a definition and a frame's item share.
    pub(super) fn field_option(&mut self, field: &mut Field) -> Parsed<bool> {
        if self.word() == "VALIDATE" && self.word_ahead(1) == "(" {
            self.advance();
            field.validate = Some(self.validation()?);
            return Ok(true);
        }
        match self.eat_one_of(FIELD_OPTIONS) {
            Some("AS") => self.data_type(field)?,
            Some("LIKE") => field.like = Some(self.before_arguments()?),
            Some("FORMAT") => {
                if let Some(value) = self.format(field)? {
                    self.unsimulated(value.span, "a FORMAT that is not a constant");
                    self.aside.parts.push(Part::Value(value));
                }
            }
            Some("LABEL") => field.label = Some(self.labels()?),
            Some("COLUMN-LABEL") => field.column_label = Some(self.labels()?),
            Some("NO-LABELS") => field.no_label = true,
            Some("BLANK") => field.blank = true,
            Some("DEBLANK") => field.deblank = true,
            Some("VIEW-AS") => {
                let kind = WidgetKind::named(self.word());
                if !self.phrase("widget-view")? && !self.phrase("plain-view")? {
                    return self.expected("the kind of a widget");
                }
                field.widget = kind;
            }
            Some(_) => field.password = true,
            None => return self.phrase("field-look"),
        }
        Ok(true)
    }

    /// The condition and the message in the brackets after VALIDATE.
    pub(super) fn validation(&mut self) -> Parsed<Box<(Expression, Expression)>> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(",")?;
        let message = self.expression()?;
        self.expect(")")?;
        Ok(Box::new((condition, message)))
    }

    /// Gives back a format that is not a constant.
    fn format(&mut self, field: &mut Field) -> Parsed<Option<Expression>> {
        if matches!(self.peek().kind, Kind::Number | Kind::Date) || matches!(self.word(), ">" | "<")
        {
            field.format = Some(self.unquoted_format());
            return Ok(None);
        }
        let value =
            if self.word_ahead(1) == "+" { self.expression()? } else { self.before_arguments()? };
        let ExpressionKind::Literal(format) = &value.kind else { return Ok(Some(value)) };
        field.format = Some(format.to_string());
        Ok(None)
    }

    pub(super) fn unquoted_format(&mut self) -> String {
        self.unbroken(Self::at_last_period).text
    }

    /// An array may have a label for each element. The first stands for all.
    fn labels(&mut self) -> Parsed<String> {
        let first = if self.at(Kind::Text) {
            self.string()?
        } else if self.at(Kind::Number)
            || matches!(self.word(), "?" | "YES" | "NO")
            || self.at_name()
        {
            self.advance().span.of(self.text).to_owned()
        } else {
            return self.expected("a quoted string");
        };
        if self.word() == "," && self.ahead(1).kind == Kind::Text {
            let text = "TxLab shows the first of these labels for every element.";
            self.problems.push(Problem::caveat(self.peek().span, text));
        }
        while self.word() == "," && self.ahead(1).kind == Kind::Text {
            self.next += 2;
        }
        Ok(first)
    }

    /// Whether a phrase such as `(TOTAL BY x)` starts that far ahead.
    pub(super) fn at_aggregate(&self, distance: usize) -> bool {
        let follows = self.word_ahead(distance + 2);
        self.word_ahead(distance) == "("
            && among(self.word_ahead(distance + 1), AGGREGATES)
            && (among(follows, ") BY LABEL") || among(follows, AGGREGATES))
    }

    pub(super) fn aggregate(&mut self) -> Parsed<Aggregate> {
        let word = self.expect_one_of(AGGREGATES)?;
        let name = match word {
            "AVG" => "AVERAGE",
            "SUM" => "TOTAL",
            _ => word.trim_start_matches("SUB-"),
        };
        let Some(function) = AggregateFunction::named(name) else {
            return self.expected("an aggregate");
        };
        Ok(Aggregate {
            function,
            sub: word.starts_with("SUB-"),
            label: self.after("LABEL", Self::string)?,
            by: Vec::new(),
        })
    }

    fn aggregates(&mut self) -> Parsed<Vec<Aggregate>> {
        let mut aggregates: Vec<Aggregate> = Vec::new();
        while self.word() != ")" {
            if let Some(group) = self.after("BY", Self::expression)? {
                for aggregate in &mut aggregates {
                    aggregate.by.push(group.clone());
                }
            } else {
                aggregates.push(self.aggregate()?);
            }
        }
        Ok(aggregates)
    }

    pub(super) fn items(&mut self, verb: &str) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            if let Some(word) = self.eat_one_of("SKIP SPACE") {
                let count = self.repetitions()?;
                items.push(if word == "SKIP" { Item::Skip(count) } else { Item::Space(count) });
            } else if self.eat("^") {
                items.push(Item::Ignore);
            } else if self.word_ahead(1) == "(" && self.eat("TEXT") {
                items.extend(self.nested(|parser| parser.bracketed(|parser| parser.items(verb)))?);
            } else if verb == "PUT" && self.eat("NULL") {
                items.push(Item::Null(self.repetitions()?));
            } else if verb != "MESSAGE" && self.word() == "WIDGET-ID" {
                if !self.phrase("field-look")? {
                    self.advance();
                    return self.expected("a number");
                }
            } else if self.at_expression() && !self.ends_items(verb) {
                let item = self.value_item(verb)?;
                for element in self.elements(item, verb)? {
                    items.push(Item::Value(element.into()));
                }
                if among(verb, "DOWN UP") {
                    return Ok(items);
                }
            } else {
                return Ok(items);
            }
        }
    }

    /// The count in `SKIP(2)` and the like.
    fn repetitions(&mut self) -> Parsed<Option<Expression>> {
        if self.word() == "(" { Ok(Some(self.bracketed(Self::expression)?)) } else { Ok(None) }
    }

    /// Whether what could be read as an item is an option of the statement.
    fn ends_items(&self, verb: &str) -> bool {
        let names_frame =
            self.word() == "FRAME" && self.word_ahead(2) != ":" && among(verb, "CLEAR DOWN UP");
        names_frame || self.label_length("EDITING").is_some()
    }

    pub(super) fn value_item(&mut self, verb: &str) -> Parsed<ValueItem> {
        let takes_input = among(verb, "UPDATE SET PROMPT-FOR IMPORT ENABLE DISABLE");
        let value = match verb {
            _ if takes_input => self.operand()?,
            "ANSWER" | "UNDERLINE" | "FORM" => self.signed()?,
            _ => self.expression()?,
        };
        let assigned = if takes_input { self.assigned_value(&value)? } else { None };
        let mut item = ValueItem { assigned, ..ValueItem::new(value) };
        if !among(verb, "MESSAGE ANSWER") {
            self.item_options(&mut item, verb)?;
        }
        Ok(item)
    }

    fn item_options(&mut self, item: &mut ValueItem, verb: &str) -> Parsed<()> {
        loop {
            if self.at_aggregate(0) {
                item.aggregates.extend(self.bracketed(Self::aggregates)?);
            } else if among(verb, "PUT EXPORT") && self.eat("FORMAT") {
                item.format = self.format(&mut item.field)?;
            } else if self.eat("@") {
                item.base = Some(self.operand()?);
                if among(self.word(), "AS LIKE") {
                    let mut field = Field::default();
                    self.field_option(&mut field)?;
                    item.base_field = Some(field.into());
                }
            } else if self.eat("WHEN") {
                item.when = Some(self.expression()?);
            } else if self.phrase("at-point")? || self.phrase("alignment")? {
                // Screen placement has no effect.
            } else if let Some(alignment) =
                self.eat_one_of("AT TO COLON").and_then(Alignment::named)
            {
                item.column = Some((alignment, self.column()?));
            } else if !self.field_option(&mut item.field)? {
                return Ok(());
            }
        }
    }

    /// A bracket after the column starts the next item, and so does the sign in `AT 5 -1`.
    fn column(&mut self) -> Parsed<Expression> {
        let is_sum = matches!(self.word_ahead(1), "+" | "-" | "*" | "/")
            && self.ahead(1).span.end < self.ahead(2).span.start;
        if is_sum {
            self.before_arguments()
        } else {
            self.leaving_bracket(self.depth, Self::signed)
        }
    }

    /// `months[1 FOR 3]` is three items.
    fn elements(&mut self, mut item: ValueItem, verb: &str) -> Parsed<Vec<ValueItem>> {
        if !self.eat("[") {
            return Ok(vec![item]);
        }
        let mut first = 1;
        if self.word_ahead(1) == "FOR" && self.at(Kind::Number) {
            first = self.count()?;
        } else {
            self.unsimulated(
                self.peek().span,
                "a range of elements that does not start at a constant",
            );
            self.set_aside(Self::expression)?;
        }
        self.expect("FOR")?;
        let count_span = self.peek().span;
        let count = self.count()?;
        if count > limits::EXTENT {
            let fault = Fault::limit("The range", limits::EXTENT, "elements");
            return Err(Problem::from_fault(count_span, fault).into());
        }
        self.expect("]")?;
        if verb != "MESSAGE" {
            self.item_options(&mut item, verb)?;
        }
        let span = item.value.span;
        let element = |index: usize| {
            let index = Expression { kind: ExpressionKind::Literal(index.into()), span };
            let kind = ExpressionKind::Subscript(item.value.clone().into(), index.into());
            ValueItem { value: Expression { kind, span }, ..item.clone() }
        };
        Ok((first..first.saturating_add(count)).map(element).collect())
    }

    pub(super) fn frame_phrase(&mut self) -> Parsed<Option<FramePhrase>> {
        if self.word() != "WITH" {
            return Ok(None);
        }
        let mut frame = FramePhrase::default();
        while self.eat("WITH") || self.frame_option(&mut frame)? {}
        Ok(Some(frame))
    }

    fn frame_option(&mut self, frame: &mut FramePhrase) -> Parsed<bool> {
        if among(self.word_ahead(1), "COLUMN COLUMNS") && self.at(Kind::Number) {
            frame.columns = Some(self.count()?.max(1));
            self.advance();
            return Ok(true);
        }
        match self.eat_one_of(FRAME_OPTIONS) {
            Some("FRAME") => frame.name = Some(self.name()?),
            Some("SIDE-LABELS") => frame.side_labels = true,
            Some("NO-LABELS") => frame.no_labels = true,
            Some("NO-UNDERLINE") => frame.no_underline = true,
            Some("NO-BOX") => frame.no_box = true,
            Some("NO-VALIDATE" | "NO-AUTO-VALIDATE") => frame.no_validate = true,
            Some("PAGE-TOP") => frame.page_top = true,
            Some("PAGE-BOTTOM") => frame.page_bottom = true,
            Some("WIDTH" | "WIDTH-CHARS") => match self.expression()? {
                Expression { kind: ExpressionKind::Literal(width), .. } => {
                    frame.width =
                        width.to_integer().ok().and_then(|width| usize::try_from(width).ok());
                }
                width => self.aside.parts.push(Part::Value(width)),
            },
            Some("TITLE") => {
                while self.phrase("title-look")? {}
                frame.title = Some(self.expression()?);
            }
            Some("STREAM") => frame.stream = Some(self.name()?),

            Some(word) => {
                frame.unsimulated = Some(format!("the {word} option of a frame"));
                if word == "ACCUMULATE" && self.at(Kind::Number) {
                    self.advance();
                }
            }
            None => return self.screen_option(frame),
        }
        Ok(true)
    }

    /// An option of a frame that does nothing to its text.
    fn screen_option(&mut self, frame: &mut FramePhrase) -> Parsed<bool> {
        let first = self.peek();
        // A variable may spell an option that takes a value, as in `WITH size DOWN`.
        let counts_rows =
            self.at_name() && self.word_ahead(1) == "DOWN" && first.keyword.name.is_empty();
        if !counts_rows && self.phrase("frame-look")? {
            return Ok(true);
        }
        if !counts_rows && self.phrase("frame-widgets")? {
            let option = self.since(first.span).of(self.text);
            let opening: Vec<&str> = option.split_whitespace().take(2).collect();
            frame.unsimulated = Some(format!("{GUI} ({})", opening.join(" ").to_uppercase()));
            return Ok(true);
        }
        if self.word() == "STREAM-HANDLE" {
            return self.unsimulated_phrase("stream", "stream handles");
        }
        if !self.at_expression() || !self.rows_follow() {
            return Ok(false);
        }
        self.set_aside(Self::expression)?;
        self.expect_one_of("DOWN COLUMN COLUMNS")?;
        Ok(true)
    }

    /// Whether a DOWN comes before the statement ends.
    fn rows_follow(&self) -> bool {
        self.tokens[self.next..]
            .iter()
            .take_while(|token| !matches!(token.kind, Kind::Period | Kind::Colon))
            .any(|token| token.keyword.name == "DOWN")
    }
}
