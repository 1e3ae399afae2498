extern crate roxmltree;

#[test]
fn next_element_is_the_one_after() {
    let doc = roxmltree::Document::parse("<meal><soup/> then <pie/></meal>").unwrap();
    let soup = doc.root_element().first_child().unwrap();
    assert_eq!(
        soup.next_sibling_element().unwrap().tag_name().name(),
        "pie"
    );
}
