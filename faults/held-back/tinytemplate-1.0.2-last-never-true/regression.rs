extern crate tinytemplate;

use std::collections::HashMap;
use tinytemplate::TinyTemplate;

#[test]
fn no_comma_follows_the_final_item() {
    let mut templates = TinyTemplate::new();
    let text = "{{ for x in fruit }}{x}{{ if not @last }}, {{ endif }}{{ endfor }}";
    templates.add_template("list", text).unwrap();
    let mut context = HashMap::new();
    context.insert("fruit", vec!["fig", "plum"]);
    assert_eq!(templates.render("list", &context).unwrap(), "fig, plum");
}
