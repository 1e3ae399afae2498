use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::{emit, termcolor::NoColor, Config};

#[test]
fn one_byte_label_on_a_wide_character_is_shown() {
    let file = SimpleFile::new("prices", "cost = €5\n");
    let error = Diagnostic::error().with_labels(vec![Label::primary((), 7..8).with_message("unexpected byte")]);
    let mut out = NoColor::new(Vec::new());
    emit(&mut out, &Config::default(), &file, &error).unwrap();
    assert!(String::from_utf8(out.into_inner()).unwrap().contains("^ unexpected byte"));
}
