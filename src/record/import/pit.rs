//! PIT's `mutations.xml`, written with `fullMutationMatrix`. Mutants are numbered from 1, in order.

use std::collections::HashMap;
use std::error::Error;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::matrix::Fate;
use super::{KNOWN_SOURCES, Matrix, Parsed};
use crate::record::{Mutant, State, TestId};
use crate::text::{LineColumn, Lines};

const CURE: &str = "Run PIT with `fullMutationMatrix` set to true and XML output";

/// The text of each child of a `<mutation>`, by its name.
type Fields = HashMap<String, String>;

pub fn read(text: &str) -> Parsed<Matrix> {
    let mut reader = Reader::from_str(text);
    let matrix = read_mutations(&mut reader).map_err(|cause| {
        let at = reader.error_position().max(reader.buffer_position().saturating_sub(1));
        format!("line {}: {cause}", Lines::new(text).line_of(at as usize))
    })?;
    matrix.require_killers(CURE)
}

fn read_mutations(reader: &mut Reader<&[u8]>) -> Result<Matrix, Box<dyn Error>> {
    let (mut matrix, mut tests) = (Matrix::default(), HashMap::new());
    let mut is_open = false;
    loop {
        match reader.read_event()? {
            Event::Start(tag) if is_open && tag.name().as_ref() == "mutation" => {
                let fate = fate(&tag)?;
                add(&mut matrix, &mut tests, fate, &read_fields(reader)?)?;
            }
            Event::Start(tag) if !is_open && tag.name().as_ref() == "mutations" => is_open = true,
            Event::Empty(tag) if tag.name().as_ref() == "mutations" => return Ok(matrix),
            Event::Start(tag) | Event::Empty(tag) => {
                let name = tag.name().as_ref().to_owned();
                return Err(
                    format!("`<{name}>` is not part of PIT's report. {KNOWN_SOURCES}").into()
                );
            }
            Event::End(_) => return Ok(matrix),
            Event::Eof => return Err(CUT_SHORT.into()),
            _ => {}
        }
    }
}

const CUT_SHORT: &str = "the report ends before `</mutations>`. Let PIT finish, and try again";

fn read_fields(reader: &mut Reader<&[u8]>) -> Result<Fields, Box<dyn Error>> {
    let (mut fields, mut depth, mut name) = (Fields::new(), 0, String::new());
    loop {
        let piece = match reader.read_event()? {
            Event::Start(tag) => {
                depth += 1;
                name = tag.name().as_ref().to_owned();
                String::new()
            }
            Event::Empty(tag) => {
                fields.entry(tag.name().as_ref().to_owned()).or_default();
                continue;
            }
            Event::End(_) if depth == 0 => return Ok(fields),
            Event::End(_) => {
                depth -= 1;
                continue;
            }
            Event::Text(text) => text.xml10_content().into_owned(),
            Event::CData(text) => text.xml10_content().into_owned(),
            Event::GeneralRef(entity) => {
                quick_xml::escape::unescape(&format!("&{};", entity.xml10_content()))?.into_owned()
            }
            Event::Eof => return Err(CUT_SHORT.into()),
            _ => continue,
        };
        if depth == 1 {
            fields.entry(name.clone()).or_default().push_str(&piece);
        }
    }
}

fn fate(tag: &BytesStart) -> Result<Fate, Box<dyn Error>> {
    let status = tag.try_get_attribute("status")?.ok_or("the mutation has no `status`")?;
    Ok(match &*status.normalized_value(XmlVersion::Implicit1_0)? {
        "KILLED" | "TIMED_OUT" | "MEMORY_ERROR" | "RUN_ERROR" => Fate::Killed,
        "SURVIVED" => Fate::Survived,
        "NO_COVERAGE" => Fate::Unreached,
        "NON_VIABLE" => Fate::Untested(State::Unviable),
        "EQUIVALENT" => Fate::Untested(State::Skipped),
        "NOT_STARTED" | "STARTED" => Fate::Untested(State::Pending),
        other => return Err(format!("`{other}` is no status that PIT is known to write").into()),
    })
}

fn add(
    matrix: &mut Matrix,
    tests: &mut HashMap<String, TestId>,
    fate: Fate,
    fields: &Fields,
) -> Parsed<()> {
    if fields.contains_key("killingTest") && !fields.contains_key("killingTests") {
        return Err(format!("the report names only the first test that kills a mutant. {CURE}"));
    }
    let field = |name: &str| fields.get(name).map_or("", |text| text.trim());
    let (package, class) =
        field("mutatedClass").rsplit_once('.').unwrap_or(("", field("mutatedClass")));
    let folder = if package.is_empty() { String::new() } else { package.replace('.', "/") + "/" };
    let mutant = Mutant {
        key: (matrix.record.mutants.len() + 1).to_string(),
        operator: field("mutator").rsplit('.').next().unwrap_or_default().to_owned(),
        function: Some(format!("{class}::{}", field("mutatedMethod"))).filter(|name| name != "::"),
        file: folder + field("sourceFile"),
        start: LineColumn { line: field("lineNumber").parse().unwrap_or(0), column: 0 },
        description: field("description").to_owned(),
        ..Mutant::default()
    };
    let mutant = matrix.add_mutant(mutant, fate)?;
    for list in ["killingTests", "succeedingTests", "coveringTests"] {
        for name in field(list).split('|').map(str::trim).filter(|name| !name.is_empty()) {
            if !tests.contains_key(name) {
                tests.insert(name.to_owned(), matrix.add_test(name.to_owned())?);
            }
            if list == "killingTests" {
                matrix.add_kill(mutant, tests[name])?;
            }
        }
    }
    Ok(())
}
