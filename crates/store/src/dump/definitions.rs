//! `.df` files. Attributes that mean nothing here, such as AREA and HELP, are passed over, and
//! any others that we do not use draw a warning.

use super::attributes;
use super::outline::{Entry, Outline};
use super::stanzas::{self, Stanza, Word};
use super::{Complaint, Read, Trailer};
use crate::{Field, Index, Initial, Schema, SchemaTrigger, Sequence, TableDefinition, Validation};
use std::rc::Rc;
use txlab_value::{Conventions, DataType, Fault, Sort, TriggerEvent, Value, key, limits};

/// The schema, and doubts about it that do not stop it from loading.
pub fn read_schema(name: &str, text: &str) -> Read<(Schema, Vec<Complaint>)> {
    let mut outline = outline(text)?;
    if outline.tables.is_empty() && outline.sequences.is_empty() {
        outline.doubts.push(Complaint::new(1, "This schema defines no table."));
    }
    let mut schema = Schema { name: name.into(), ..Schema::default() };
    for entry in &outline.sequences {
        schema.sequences.push(sequence(&entry.stanza)?);
    }
    for entry in &outline.tables {
        schema.tables.push(Rc::new(table(entry, &mut outline.doubts)?));
    }
    Ok((schema, outline.doubts))
}

fn outline(text: &str) -> Read<Outline> {
    let mut outline = Outline::default();
    let stanzas = stanzas::read(Trailer::split(text).0)?;
    outline.doubts = attributes::doubts(&stanzas);
    for stanza in stanzas {
        outline.apply(stanza)?;
    }
    Ok(outline)
}

/// Each table as it is written, in a text that [`read_schema`] has accepted.
pub(crate) fn tables_in(text: &str) -> Vec<Entry> {
    outline(text).unwrap_or_default().tables
}

/// The text stays as its author wrote it, so that nothing that we pass over is lost.
pub fn write_schema(text: &str) -> String {
    let (body, trailer) = Trailer::split(text);
    trailer.join(&format!("{body}\n\n"))
}

fn sequence(stanza: &Stanza) -> Read<Sequence> {
    let initial = stanza.number("INITIAL")?.unwrap_or(0);
    let increment = stanza.number("INCREMENT")?.unwrap_or(1);
    // The initial value is the bound at the end that the sequence starts from.
    let minimum = if increment < 0 { i64::MIN } else { initial };
    let maximum = if increment < 0 { initial } else { i64::MAX };
    let cycle = stanza.text("CYCLE-ON-LIMIT").unwrap_or_default();
    Ok(Sequence {
        name: stanza.name.clone(),
        initial,
        increment,
        cycles: cycle.eq_ignore_ascii_case("yes"),
        minimum: stanza.number("MIN-VAL")?.unwrap_or(minimum),
        maximum: stanza.number("MAX-VAL")?.unwrap_or(maximum),
    })
}

fn validation(stanza: &Stanza) -> Validation {
    Validation {
        expression: stanza.text("VALEXP").unwrap_or_default().trim().into(),
        message: stanza.text("VALMSG").unwrap_or_default(),
    }
}

/// A later line for an event replaces the earlier, or with no PROCEDURE removes it.
fn triggers(stanza: &Stanza, field: Option<usize>) -> Vec<SchemaTrigger> {
    // Each with its event as written, which tells apart those that are never fired.
    let mut triggers: Vec<(String, SchemaTrigger)> = Vec::new();
    for attribute in stanza.all("TRIGGER") {
        let words = &attribute.arguments;
        let event = words.first().map(|word| word.text.to_ascii_uppercase()).unwrap_or_default();
        triggers.retain(|(earlier, _)| *earlier != event);
        if let Some([_, file]) = words.windows(2).find(|pair| pair[0].is("PROCEDURE")) {
            let overridable = words.iter().any(|word| word.is("OVERRIDE"));
            let trigger = SchemaTrigger {
                event: TriggerEvent::named(&event),
                replicates: event.strip_prefix("REPLICATION-").and_then(TriggerEvent::named),
                field,
                procedure: file.text.clone(),
                overridable,
            };
            triggers.push((event, trigger));
        }
    }
    triggers.into_iter().map(|(_, trigger)| trigger).collect()
}

/// A field with no ORDER follows those before it. One whose ORDER is taken pushes the holder along.
pub(crate) fn in_order(fields: &[Entry]) -> Read<Vec<(i64, &Stanza)>> {
    let mut placed: Vec<(i64, &Stanza)> = Vec::new();
    for entry in fields {
        let after_last = placed.last().map_or(0, |(order, _)| *order).saturating_add(10);
        let order = entry.stanza.number("ORDER")?.unwrap_or(after_last);
        let at = placed.partition_point(|(other, _)| *other < order);
        let mut taken = order;
        for (other, _) in &mut placed[at..] {
            if *other == taken {
                taken = taken.saturating_add(1);
                *other = taken;
            }
        }
        placed.insert(at, (order, &entry.stanza));
    }
    Ok(placed)
}

/// Each field's POSITION, with its place in the table. A field with none takes the next, in the
/// order in which the fields were added.
pub(crate) fn positions(fields: &[Entry], table: &TableDefinition) -> Vec<(i64, usize)> {
    let mut positions = Vec::new();
    let mut highest: i64 = 1;
    for Entry { stanza, .. } in fields {
        let position = match stanza.number("POSITION") {
            Ok(Some(position)) => position,
            _ => highest.saturating_add(1),
        };
        highest = highest.max(position);
        if let Some(place) = table.field(&stanza.name) {
            positions.push((position, place));
        }
    }
    positions
}

fn record_order(fields: &[Entry], table: &TableDefinition) -> Vec<usize> {
    let mut positions = positions(fields, table);
    positions.order();
    let places: Vec<usize> = positions.into_iter().map(|(_, place)| place).collect();
    if places.is_sorted() { Vec::new() } else { places }
}

fn table(entry: &Entry, doubts: &mut Vec<Complaint>) -> Read<TableDefinition> {
    let header = &entry.stanza;
    let dump_name = match header.text("DUMP-NAME") {
        Some(name) if !name.is_empty() => name,
        _ => header.name.to_lowercase(),
    };
    header.check_name(&dump_name)?;
    let mut table = TableDefinition {
        name: header.name.clone(),
        dump_name,
        validation: validation(header),
        triggers: triggers(header, None),
        ..TableDefinition::default()
    };
    for (_, stanza) in in_order(&entry.fields)? {
        table.triggers.extend(triggers(stanza, Some(table.fields.len())));
        table.fields.push(field(stanza)?);
    }
    table.record_order = record_order(&entry.fields, &table);
    let primary = entry.primary.as_deref().unwrap_or_default();
    for Entry { stanza, .. } in &entry.indexes {
        if !stanza.has("INACTIVE") {
            table.indexes.push(index(stanza, &table)?);
            continue;
        }
        table.inactive_indexes.push(stanza.name.clone());
        if stanza.name.eq_ignore_ascii_case(primary) {
            let doubt = format!(
                "The primary index of {} is INACTIVE. TxLab reads the table without it, \
                 where OpenEdge may refuse to.",
                table.name
            );
            doubts.push(Complaint::new(stanza.line, doubt));
        }
    }
    let named = table
        .indexes
        .iter()
        .position(|index| index.name.eq_ignore_ascii_case(primary) && !index.word);
    table.choose_primary_index(named);
    Ok(table)
}

fn data_type(name: &str) -> Option<DataType> {
    match name.to_ascii_lowercase().as_str() {
        "boolean" => Some(DataType::Logical),
        "dbkey" => Some(DataType::Recid),
        name => DataType::named(name).filter(|data_type| *data_type != DataType::Memptr),
    }
}

fn field(stanza: &Stanza) -> Read<Field> {
    let type_name = stanza.text("AS").unwrap_or_default();
    let Some(data_type) = data_type(&type_name) else {
        return stanza.complain(format!(
            "Field {} has the type “{type_name}”, which no field can have.",
            stanza.name
        ));
    };
    let mut field = Field {
        extent: stanza.number("EXTENT")?.filter(|extent| *extent > 0),
        label: stanza.text("LABEL"),
        column_label: stanza.text("COLUMN-LABEL"),
        decimals: if data_type == DataType::Decimal { stanza.number("DECIMALS")? } else { None },
        mandatory: stanza.has("MANDATORY"),
        case_sensitive: stanza.has("CASE-SENSITIVE"),
        validation: validation(stanza),
        ..Field::new(&stanza.name, data_type)
    };
    if field.extent.is_some_and(|extent| extent > limits::EXTENT) {
        let fault = Fault::limit("The array", limits::EXTENT, "elements");
        return Err(Complaint::from_fault(stanza.line, &fault));
    }
    field.format = stanza.text("FORMAT").unwrap_or(field.format);
    if stanza.has("INITIAL") {
        field.initial = initial(stanza.after("INITIAL"), &field)?;
    }
    Ok(field)
}

fn initial(word: Option<&Word>, field: &Field) -> Read<Initial> {
    let Some(word) = word.filter(|word| word.text != "?") else {
        return Ok(Initial::Values(vec![Value::Unknown]));
    };
    let value = match (field.data_type, word.text.to_ascii_uppercase().trim()) {
        (data_type, "TODAY" | "NOW") if data_type.is_date() => return Ok(Initial::Now),
        (data_type, "") => Ok(data_type.initial()),
        (DataType::Logical, text) => txlab_value::logical(text, &field.format),
        // The dictionary never groups digits, so a comma with no period after it is a European
        // decimal point.
        (DataType::Decimal, text) if !text.contains('.') || text.rfind(',') > text.rfind('.') => {
            txlab_value::parse(&text.replace(',', "."), DataType::Decimal, &Conventions::default())
        }
        (data_type, _) => txlab_value::parse(&word.text, data_type, &Conventions::default()),
    };
    match value {
        Ok(value) => Ok(Initial::Values(vec![value])),
        Err(fault) => {
            let text = format!("The INITIAL of {} does not suit its type: {fault}", field.name);
            Err(Complaint::new(word.line, text))
        }
    }
}

pub(crate) fn index(stanza: &Stanza, table: &TableDefinition) -> Read<Index> {
    let mut index = Index {
        name: stanza.name.clone(),
        unique: stanza.has("UNIQUE"),
        word: stanza.has("WORD"),
        ..Index::default()
    };
    for attribute in stanza.all("INDEX-FIELD") {
        let Some((name, modifiers)) = attribute.arguments.split_first() else { continue };
        let Some(field) = table.field(&name.text) else {
            let text = format!(
                "Index {} names the field {}, which {} lacks.",
                index.name, name.text, table.name
            );
            return Err(Complaint::new(name.line, text));
        };
        let has = |start| modifiers.iter().any(|word| word.keyword().starts_with::<&str>(start));
        let case_sensitive = table.fields[field].case_sensitive;
        index.abbreviated = has("ABBR");
        index.fields.push((field, key::Order { descending: has("DESC"), case_sensitive }));
    }
    index.unique &= !index.fields.is_empty() && !index.word;
    Ok(index)
}
