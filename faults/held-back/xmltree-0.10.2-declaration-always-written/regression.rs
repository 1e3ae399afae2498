extern crate xmltree;

use xmltree::{Element, EmitterConfig};

#[test]
fn fragment_is_written_without_a_prolog() {
    let note = Element::parse("<note>milk</note>".as_bytes()).unwrap();
    let mut out = Vec::new();
    note.write_with_config(&mut out, EmitterConfig::new().write_document_declaration(false)).unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), "<note>milk</note>");
}
