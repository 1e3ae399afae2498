//! Plain values of a type, as far as its name tells.

use syn::{GenericArgument, PathArguments, Type};

use crate::source::last_name;

pub(super) const DEFAULT: &str = "Default::default()";

/// Nested types multiply their values, and the later ones add little.
const MOST: usize = 4;

pub(super) fn of(wanted: &Type) -> Vec<String> {
    let mut values = match wanted {
        Type::Path(named) => of_named(&named.path),
        Type::Paren(inner) => of(&inner.elem),
        Type::Reference(reference) => of_reference(&reference.elem, reference.mutability.is_some()),
        Type::Tuple(tuple) => of_tuple(&tuple.elems.iter().map(of).collect::<Vec<_>>()),
        Type::Array(array) => {
            let length =
                quote::ToTokens::to_token_stream(&array.len).to_string().replace(" :: ", "::");
            wrap(&array.elem, &format!("[@; {length}]"))
        }
        Type::ImplTrait(opaque) => {
            opaque.bounds.iter().find_map(iterated).map_or(Vec::new(), |item| {
                [list(&["core::iter::empty()"]), wrap(item, "core::iter::once(@)")].concat()
            })
        }
        Type::Ptr(_) => list(&["core::ptr::null_mut()"]),
        Type::Never(_) => Vec::new(),
        _ => list(&[DEFAULT]),
    };
    values.truncate(MOST);
    values
}

/// The values of a type that hold one of the user's `errors`.
pub(super) fn errors(wanted: &Type, given: &[String]) -> Vec<String> {
    let inside = |inner: &Type, template: &str| {
        Vec::from_iter(errors(inner, given).iter().map(|value| template.replacen('@', value, 1)))
    };
    let path = match wanted {
        Type::Path(named) => &named.path,
        Type::Paren(inner) => return errors(&inner.elem, given),
        Type::ImplTrait(opaque) if let Some(item) = opaque.bounds.iter().find_map(iterated) => {
            return inside(item, "core::iter::once(@)");
        }
        _ => return Vec::new(),
    };
    match (last_name(path).as_str(), &arguments(path)[..]) {
        ("Result", inner) => {
            // `fmt::Result` is common, and takes no error of the user's own.
            let is_fmt = path.segments.iter().any(|segment| segment.ident == "fmt");
            let fitting = given.iter().filter(|error| !is_fmt || error.contains("fmt"));
            let own = fitting.map(|error| format!("Err({})", crate::tokens::one_line(error)));
            own.chain(inner.iter().take(1).flat_map(|value| inside(value, "Ok(@)"))).collect()
        }
        ("Option", [value]) => inside(value, "Some(@)"),
        ("Vec", [element]) => inside(element, "vec![@]"),
        _ => Vec::new(),
    }
}

fn of_named(path: &syn::Path) -> Vec<String> {
    let name = last_name(path);
    // The path as it was written is sure to be in scope.
    let written: Vec<_> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    let written = written.join("::");
    let around = |empty: &str, template: &str, inner| {
        [list(&[&empty.replace('#', &written)]), wrap(inner, &template.replace('#', &written))]
            .concat()
    };
    match (name.as_str(), &arguments(path)[..]) {
        ("bool", []) => list(&["true", "false"]),
        ("char", []) => list(&["'\\0'", "'x'"]),
        ("u8" | "u16" | "u32" | "u64" | "u128" | "usize", []) => list(&["0", "1"]),
        ("i8" | "i16" | "i32" | "i64" | "i128" | "isize", []) => list(&["0", "1", "-1"]),
        ("f32" | "f64", []) => list(&["0.0", "1.0", "-1.0"]),
        ("String", []) => list(&["String::new()", "\"xyzzy\".into()"]),
        ("Ordering", []) => {
            ["Less", "Equal", "Greater"].map(|order| format!("{written}::{order}")).into()
        }
        ("HttpResponse", []) => vec![format!("{written}::Ok().finish()")],
        ("Result", []) => list(&["Ok(Default::default())"]),
        ("Result", [value, ..]) => wrap(value, "Ok(@)"),
        ("Option", [value]) => around("None", "Some(@)", value),
        ("Vec", [element]) => around("Vec::new()", "vec![@]", element),
        ("Cow", [borrowed]) => of_reference(borrowed, false)
            .iter()
            .map(|value| format!("{written}::Borrowed({value})"))
            .collect(),
        ("Box" | "Rc" | "Arc", [Type::TraitObject(object)]) => {
            object.bounds.iter().find_map(iterated).map_or(list(&[DEFAULT]), |item| {
                around("#::new(core::iter::empty())", "#::new(core::iter::once(@))", item)
            })
        }
        ("Box" | "Rc" | "Arc", [inner]) if is_unsized(inner) => list(&[DEFAULT]),
        ("Box" | "Rc" | "Arc" | "Cell" | "RefCell" | "Mutex" | "RwLock", [inner]) => {
            wrap(inner, &format!("{written}::new(@)"))
        }
        ("BinaryHeap" | "BTreeSet" | "HashSet" | "LinkedList" | "VecDeque", [element]) => {
            around("#::new()", "#::from([@])", element)
        }
        ("BTreeMap" | "HashMap", [key, value]) => {
            let entries = of_tuple(&[of(key), of(value)])
                .into_iter()
                .map(|entry| format!("{written}::from([{entry}])"));
            std::iter::once(format!("{written}::new()")).chain(entries).collect()
        }
        (_, inner) if name.starts_with("NonZero") => {
            let is_signed = name.starts_with("NonZeroI")
                || inner.first().is_some_and(|inner| of(inner).len() == 3);
            let numbers: &[i8] = if is_signed { &[1, -1] } else { &[1] };
            numbers.iter().map(|number| format!("{written}::new({number}).unwrap()")).collect()
        }
        _ => list(&[DEFAULT]),
    }
}

fn of_reference(referent: &Type, mutable: bool) -> Vec<String> {
    let is_literal = |value: &String| !value.contains('(');
    match referent {
        Type::Path(named) if named.path.is_ident("str") && !mutable => list(&["\"\"", "\"xyzzy\""]),
        Type::Slice(slice) => {
            let one = |value| {
                if is_literal(&value) && !mutable {
                    format!("&[{value}]")
                } else {
                    format!("Vec::leak(vec![{value}])")
                }
            };
            let empty = if mutable { "&mut []" } else { "&[]" };
            std::iter::once(empty.to_owned()).chain(of(&slice.elem).into_iter().map(one)).collect()
        }
        _ => {
            let borrow = |value| {
                if is_literal(&value) && !mutable {
                    format!("&{value}")
                } else {
                    format!("Box::leak(Box::new({value}))")
                }
            };
            of(referent).into_iter().map(borrow).collect()
        }
    }
}

/// Every member's first value together, then every member's second, and so on.
fn of_tuple(members: &[Vec<String>]) -> Vec<String> {
    let count = members.iter().map(Vec::len).max().unwrap_or(1);
    let tuple = |index: usize| {
        let values = members.iter().map(|values| values.get(index).or(values.last()).cloned());
        let comma = if members.len() == 1 { "," } else { "" };
        Some(format!("({}{comma})", values.collect::<Option<Vec<_>>>()?.join(", ")))
    };
    (0..count).filter_map(tuple).collect()
}

fn list(values: &[&str]) -> Vec<String> {
    values.iter().map(|&value| value.to_owned()).collect()
}

/// The values of `inner`, each in place of the `@` of `template`.
fn wrap(inner: &Type, template: &str) -> Vec<String> {
    of(inner).iter().map(|value| template.replacen('@', value, 1)).collect()
}

fn is_unsized(inner: &Type) -> bool {
    matches!(inner, Type::Slice(_))
        || matches!(inner, Type::Path(named) if named.path.is_ident("str"))
}

/// The type arguments of a path's last word, those of `Item = T` included.
fn arguments(path: &syn::Path) -> Vec<&Type> {
    let Some(PathArguments::AngleBracketed(list)) =
        path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(given) => Some(given),
        GenericArgument::AssocType(associated) => Some(&associated.ty),
        _ => None,
    });
    types.collect()
}

fn iterated(bound: &syn::TypeParamBound) -> Option<&Type> {
    let syn::TypeParamBound::Trait(bound) = bound else { return None };
    last_name(&bound.path).ends_with("Iterator").then(|| arguments(&bound.path).pop())?
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_error_goes_wherever_a_result_is() {
        for (written, expected) in [
            ("io::Result<u8>", "Err(e())"),
            ("Result<Result<u8, A>, B>", "Err(e()) | Ok(Err(e()))"),
            ("Option<Vec<Result>>", "Some(vec![Err(e())])"),
            ("(impl Iterator<Item = Result<u8>>)", "core::iter::once(Err(e()))"),
            ("Result<u8, Result<A, B>>", "Err(e())"),
            ("fmt::Result", ""),
            ("Option<u8>", ""),
        ] {
            let wanted = syn::parse_str(written).unwrap();
            assert_eq!(super::errors(&wanted, &["e()".into()]).join(" | "), expected);
        }
    }

    #[test]
    fn each_type_has_its_values() {
        for (written, expected) in [
            ("()", "()"),
            ("(char)", "'\\0' | 'x'"),
            ("f32", "0.0 | 1.0 | -1.0"),
            ("String", "String::new() | \"xyzzy\".into()"),
            ("&'a str", "\"\" | \"xyzzy\""),
            (
                "cmp::Ordering",
                "cmp::Ordering::Less | cmp::Ordering::Equal | cmp::Ordering::Greater",
            ),
            ("HttpResponse", "HttpResponse::Ok().finish()"),
            ("fmt::Result", "Ok(Default::default())"),
            ("io::Result<Option<i8>>", "Ok(None) | Ok(Some(0)) | Ok(Some(1)) | Ok(Some(-1))"),
            ("Vec<Vec<i8>>", "Vec::new() | vec![Vec::new()] | vec![vec![0]] | vec![vec![1]]"),
            ("Cow<'_, str>", "Cow::Borrowed(\"\") | Cow::Borrowed(\"xyzzy\")"),
            ("sync::Arc<u8>", "sync::Arc::new(0) | sync::Arc::new(1)"),
            ("Box<str>", "Default::default()"),
            ("Rc<[u8]>", "Default::default()"),
            ("Box<dyn Error>", "Default::default()"),
            (
                "Box<dyn Iterator<Item = ()>>",
                "Box::new(core::iter::empty()) | Box::new(core::iter::once(()))",
            ),
            ("HashSet<T>", "HashSet::new() | HashSet::from([Default::default()])"),
            (
                "BTreeMap<u8, ()>",
                "BTreeMap::new() | BTreeMap::from([(0, ())]) | BTreeMap::from([(1, ())])",
            ),
            ("NonZeroU8", "NonZeroU8::new(1).unwrap()"),
            ("NonZeroI8", "NonZeroI8::new(1).unwrap() | NonZeroI8::new(-1).unwrap()"),
            ("NonZero<i8>", "NonZero::new(1).unwrap() | NonZero::new(-1).unwrap()"),
            ("&[bool]", "&[] | &[true] | &[false]"),
            ("&mut [bool]", "&mut [] | Vec::leak(vec![true]) | Vec::leak(vec![false])"),
            ("&u8", "&0 | &1"),
            ("&mut u8", "Box::leak(Box::new(0)) | Box::leak(Box::new(1))"),
            ("&T", "Box::leak(Box::new(Default::default()))"),
            ("(bool,)", "(true,) | (false,)"),
            ("(bool, i8)", "(true, 0) | (false, 1) | (false, -1)"),
            ("(u8, !)", ""),
            ("[u8; N]", "[0; N] | [1; N]"),
            ("[u8; Self::N]", "[0; Self::N] | [1; Self::N]"),
            ("*const u8", "core::ptr::null_mut()"),
            ("impl Send + Iterator<Item = ()>", "core::iter::empty() | core::iter::once(())"),
            ("impl ExactSizeIterator<Item = ()>", "core::iter::empty() | core::iter::once(())"),
            ("impl AsRef<u8>", ""),
            ("impl Fn()", ""),
        ] {
            assert_eq!(super::of(&syn::parse_str(written).unwrap()).join(" | "), expected);
        }
    }
}
