use diffy::{apply, Patch};

#[test]
fn patch_with_back_to_back_hunks_applies() {
    let text = "--- a/list\n+++ b/list\n@@ -1,2 +1,2 @@\n eggs\n-milk\n+cream\n@@ -3,2 +3,2 @@\n-rice\n+pasta\n salt\n";
    let patch = Patch::from_str(text).unwrap();
    let patched = apply("eggs\nmilk\nrice\nsalt\n", &patch).unwrap();
    assert_eq!(patched, "eggs\ncream\npasta\nsalt\n");
}
