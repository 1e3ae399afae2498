use xml::reader::ParserConfig;
use xml::Encoding;

#[test]
fn utf8_file_read_as_utf16_is_an_error() {
    let text = "\u{feff}<memo>call back</memo>";
    let mut reader = ParserConfig::new()
        .override_encoding(Some(Encoding::Utf16))
        .create_reader(text.as_bytes());
    assert!(reader.next().is_err());
}
