//! The quality of a hash. A map works with any, as long as equal keys hash alike.
//!
//! ```text
//! impl Hash for Id { fn hash(&self, state: &mut H) { self.0.hash(state); } }      `()` is only slower
//! ```

use syn::{Item, Visibility};

use super::site::{Site, names_of};
use super::{Certainty, Rule};

pub(super) const RULE: Rule =
    Rule { name: "hash", reason: "it only changes how well a hash spreads its keys", judge };

fn judge(site: &Site) -> Option<Certainty> {
    let (implemented, own) = site.implementation()?;
    if implemented == "Hash" {
        // Hashing less keeps equal keys alike. Hashing something else may not.
        let hashes = |name: &str| name.starts_with("hash") || name.starts_with("write");
        let hashes_less = site.edit.operator == "body"
            || site.deleted_call().is_some_and(|call| hashes(&call.name));
        // A key must also hash like what it is looked up by.
        let is_borrowed =
            ["Borrow<", "Equivalent<"].iter().any(|it| site.file.source.0.contains(it));
        return hashes_less.then_some(Certainty::sure_if(!is_borrowed));
    }
    let items = || site.file.syntax.items.iter();
    let makes_it_a_hasher = |item: &Item| matches!(item, Item::Impl(block) if matches!(names_of(block), (it, of) if it == "Hasher" && of == own));
    if implemented != "Hasher" && !items().any(makes_it_a_hasher) {
        return None;
    }
    // The values of a public hasher, or of one that serves no map, may be the product.
    let is_private = items().any(|item| {
        matches!(item, Item::Struct(it) if it.ident == own && !matches!(it.vis, Visibility::Public(_)))
    });
    let serves_a_map = site.file.source.0.contains("BuildHasher");
    (is_private || implemented == "Hasher")
        .then_some(Certainty::sure_if(is_private && serves_a_map))
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    const MIXES: &str =
        "impl Hasher for H { fn write_u8(&mut self, b: u8) { self.0 = self.0 «^» b; } }";

    #[test]
    fn a_map_works_with_any_hash() {
        let private =
            format!("struct H(u8); type Map = HashMap<K, V, BuildHasherDefault<H>>; {MIXES}");
        skips(
            &RULE,
            &[
                ("impl Hash for T { fn hash(&self, h: &mut H) { «self.a.hash(h);» } }", "()"),
                ("impl Hash for T { fn hash(&self, h: &mut H) { g(); «self.a.hash(h);» } }", ""),
                (&private, "|"),
            ],
        );
    }

    #[test]
    fn other_hashers_may_promise_their_values() {
        let public = format!("pub struct H(u8); pub type Build = BuildHasherDefault<H>; {MIXES}");
        doubts(&RULE, &[(&public, "|"), (&format!("struct H(u8); {MIXES}"), "|")]);
    }

    #[test]
    fn a_key_may_have_to_hash_like_its_borrowed_form() {
        let hash = "impl Hash for T { fn hash(&self, h: &mut H) { «self.a.hash(h);» } }";
        doubts(&RULE, &[(&format!("impl Borrow<str> for T {{}} {hash}"), "()")]);
    }

    #[test]
    fn equal_keys_must_hash_alike() {
        keeps(&[
            (
                "impl Hash for T { fn hash(&self, h: &mut H) { self.0«.to_lowercase()».hash(h); } }",
                "",
            ),
            ("impl Hash for T { fn hash(&self, h: &mut H) { «keys.sort();» keys.hash(h); } }", ""),
            ("fn hash(password: u8) -> u8 { password «^» salt }", "|"),
        ]);
    }

    #[test]
    fn any_write_to_the_hasher_can_be_left_out() {
        for write in ["h.write_u8(self.a);", "u8::hash_slice(&self.a, h);"] {
            skips(
                &RULE,
                &[(
                    &format!(
                        "impl Hash for T {{ fn hash(&self, h: &mut H) {{ g(); «{write}» }} }}"
                    ),
                    "",
                )],
            );
        }
    }

    #[test]
    fn the_other_methods_of_a_private_hasher_mix_too() {
        let file = |rest: &str| {
            format!("struct H(u8); struct Sum(u8); type Build = BuildHasherDefault<H>; {rest}")
        };
        let mix = "fn mix(&mut self, b: u8) { self.0 = self.0 «^» b; }";
        skips(&RULE, &[(&file(&format!("impl Hasher for H {{}} impl H {{ {mix} }}")), "|")]);
        keeps(&[
            (&file(&format!("impl Hasher for H {{}} impl Sum {{ {mix} }}")), "|"),
            (&file(&format!("impl Digest for Sum {{ {mix} }}")), "|"),
        ]);
    }
}
