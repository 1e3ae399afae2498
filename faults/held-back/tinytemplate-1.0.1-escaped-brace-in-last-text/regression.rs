extern crate tinytemplate;

use std::collections::HashMap;
use tinytemplate::TinyTemplate;

#[test]
fn css_rule_can_end_a_template() {
    let mut templates = TinyTemplate::new();
    templates.add_template("css", r"{tag} \{ margin: 0 }").unwrap();
    let mut context = HashMap::new();
    context.insert("tag", "body");
    assert_eq!(templates.render("css", &context).unwrap(), "body { margin: 0 }");
}
