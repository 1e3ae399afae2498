extern crate roxmltree;

#[test]
fn windows_line_ends_in_cdata_become_newlines() {
    let doc = roxmltree::Document::parse("<sql><![CDATA[select 1\r\nfrom t]]></sql>").unwrap();
    assert_eq!(doc.root_element().text(), Some("select 1\nfrom t"));
}
