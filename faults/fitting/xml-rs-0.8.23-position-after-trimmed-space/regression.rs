use xml::common::Position;
use xml::reader::{ParserConfig, XmlEvent};

#[test]
fn elements_report_their_own_rows_when_whitespace_is_trimmed() {
    let text = "<shelf><![CDATA[ ]]>\n  <jar/>\n  <tin/>\n</shelf>";
    let mut reader = ParserConfig::new()
        .trim_whitespace(true)
        .cdata_to_characters(true)
        .create_reader(text.as_bytes());
    let mut rows = Vec::new();
    loop {
        match reader.next().unwrap() {
            XmlEvent::StartElement { .. } => rows.push(reader.position().row),
            XmlEvent::EndDocument => break,
            _ => {}
        }
    }
    assert_eq!(rows, [0, 1, 2]);
}
