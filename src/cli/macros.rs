//! The flag that names more macros to mutate in.

#[derive(clap::Args, Clone, Debug, Default)]
pub struct Macros {
    /// Also mutate the arguments of these macros, which must be plain code; separated by commas
    #[arg(long = "macros", value_name = "NAMES", value_delimiter = ',', value_parser = last_name)]
    pub names: Vec<String>,
}

/// Of `name`, `name!` or `path::name!`.
fn last_name(text: &str) -> Result<String, &'static str> {
    let name = text.trim().trim_end_matches('!').rsplit("::").next().unwrap_or_default();
    match syn::parse_str::<syn::Ident>(name) {
        Ok(_) => Ok(name.to_owned()),
        Err(_) => Err("give a macro's name, such as `retry` or `retry!`"),
    }
}

#[cfg(test)]
mod tests {
    use super::last_name;

    #[test]
    fn a_macro_is_named_as_people_write_it() {
        assert_eq!([" a", "a!", "b::a!"].map(|it| last_name(it).unwrap()), ["a"; 3]);
        assert!(["", "a b", "a*", "a::"].iter().all(|it| last_name(it).is_err()));
    }
}
