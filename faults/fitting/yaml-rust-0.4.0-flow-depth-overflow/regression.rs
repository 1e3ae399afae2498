extern crate yaml_rust;

use yaml_rust::YamlLoader;

#[test]
fn too_deep_a_list_is_an_error() {
    let text = format!("{}5{}", "[".repeat(270), "]".repeat(270));
    assert!(YamlLoader::load_from_str(&text).is_err());
}
