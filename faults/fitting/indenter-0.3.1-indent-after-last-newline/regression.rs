use std::fmt::Write;

#[test]
fn text_after_an_indented_block_starts_at_the_margin() {
    let mut report = String::from("causes:\n");
    writeln!(indenter::indented(&mut report), "disk full").unwrap();
    report.push_str("done");
    assert_eq!(report, "causes:\n    disk full\ndone");
}
