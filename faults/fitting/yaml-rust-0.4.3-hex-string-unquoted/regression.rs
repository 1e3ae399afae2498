extern crate yaml_rust;

use yaml_rust::{Yaml, YamlEmitter, YamlLoader};

#[test]
fn hexadecimal_label_stays_a_string() {
    let labels = Yaml::Array(vec![Yaml::String("0x7c3".to_string())]);
    let mut text = String::new();
    YamlEmitter::new(&mut text).dump(&labels).unwrap();
    assert_eq!(YamlLoader::load_from_str(&text).unwrap()[0], labels);
}
