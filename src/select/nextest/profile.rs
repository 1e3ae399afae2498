//! One profile of `.config/nextest.toml`.

use toml::{Table, Value};

use super::filterset::{Context, Filterset};
use super::members::Members;

/// Keys of a profile or an override that can change a result and are not followed, with the effect.
const NOT_FOLLOWED: [(&str, &str); 3] = [
    ("retries", "a test that fails once is not tried again, and a flaky one kills nothing"),
    ("run-extra-args", "the tests do not get those arguments"),
    ("slow-timeout", "`--timeout` and `--minimum-test-timeout` limit a test instead"),
];

/// What a profile says of which tests run, and how.
pub struct Profile {
    pub default_filter: Filterset,
    pub groups: Vec<(String, Filterset)>,
    /// The tests that must not run beside others.
    pub alone: Vec<Filterset>,
    /// What is not followed, a sentence each.
    pub left_out: Vec<String>,
}

impl Default for Profile {
    fn default() -> Profile {
        let default_filter = Filterset::EVERYTHING;
        Profile { default_filter, groups: Vec::new(), alone: Vec::new(), left_out: Vec::new() }
    }
}

impl Profile {
    pub fn read(config: &Table, name: &str, members: &Members) -> Result<Profile, String> {
        let layers = layers(config, name)?;
        let setting = |key: &str| layers.iter().find_map(|layer| layer.get(key));
        let rules = |key: &'static str| {
            layers.iter().filter_map(move |layer| layer.get(key)?.as_array()).flatten()
        };
        let parse = |filter: Option<&Value>, default: &Filterset| {
            let Some(filter) = filter else { return Ok(Filterset::EVERYTHING) };
            let text =
                filter.as_str().ok_or_else(|| format!("the filter {filter} is no string"))?;
            Filterset::parse(text, Context { members, default, groups: &[] })
                .map_err(|why| format!("in the filter `{text}`, {why}"))
        };
        let default_filter = parse(setting("default-filter"), &Filterset::EVERYTHING)?;
        let mut profile = Profile { default_filter, ..Profile::default() };
        if setting("test-threads").and_then(Value::as_integer) == Some(1)
            || is_heavy(setting("threads-required"))
        {
            profile.alone.push(Filterset::EVERYTHING);
        }
        // An override is taken to hold on every platform, which at worst costs time.
        for rule in rules("overrides") {
            let tests = parse(rule.get("filter"), &profile.default_filter)?;
            let group =
                rule.get("test-group").and_then(Value::as_str).filter(|it| *it != "@global");
            let most = group.and_then(|it| config.get("test-groups")?.get(it)?.get("max-threads"));
            if most.is_some_and(Value::is_integer) || is_heavy(rule.get("threads-required")) {
                profile.alone.push(tests.clone());
            }
            profile.groups.extend(group.map(|name| (name.to_owned(), tests)));
            if let Some(filter) = rule.get("default-filter") {
                profile.leave_out(format!(
                    "the `default-filter` {filter} for one platform is not followed: the profile's \
                     own is used. Give it with `--filterset`"
                ));
            }
        }
        for (key, effect) in NOT_FOLLOWED {
            let mut values =
                rules("overrides").filter_map(|rule| rule.get(key)).chain(setting(key));
            if values.any(|value| has_an_effect(key, value)) {
                profile.leave_out(format!("`{key}` is not followed: {effect}"));
            }
        }
        for rule in rules("scripts") {
            for name in names(rule.get("setup")) {
                profile.leave_out(format!(
                    "the set-up script `{name}` is not run, so tests that need it may fail. Run it \
                     first, and export the variables that it sets"
                ));
            }
            for name in names(rule.get("run-wrapper")) {
                profile.leave_out(format!("the tests run without the wrapper script `{name}`"));
            }
        }
        Ok(profile)
    }

    fn leave_out(&mut self, what: String) {
        if !self.left_out.contains(&what) {
            self.left_out.push(what);
        }
    }
}

/// The named profile, and then those that it inherits from.
fn layers<'a>(config: &'a Table, name: &'a str) -> Result<Vec<&'a Value>, String> {
    let (mut names, mut layers) = (vec![name], Vec::new());
    loop {
        let name = names[names.len() - 1];
        let layer = config.get("profile").and_then(|profiles| profiles.get(name));
        if layer.is_none() && !["default", "default-miri"].contains(&name) {
            return Err(format!("there is no profile `{name}`"));
        }
        layers.extend(layer);
        let parent = layer.and_then(|it| it.get("inherits")?.as_str()).unwrap_or("default");
        match (name, names.contains(&parent)) {
            ("default", _) => return Ok(layers),
            (_, true) => return Err(format!("the profile `{parent}` inherits from itself")),
            (_, false) => names.push(parent),
        }
    }
}

fn is_heavy(threads_required: Option<&Value>) -> bool {
    threads_required.is_some_and(|threads| threads.as_integer() != Some(1))
}

fn has_an_effect(key: &str, value: &Value) -> bool {
    match key {
        "slow-timeout" => value.get("terminate-after").is_some(),
        _ => value.as_integer() != Some(0) && value.as_array().is_none_or(|all| !all.is_empty()),
    }
}

/// One name, or a list of them.
fn names(value: Option<&Value>) -> impl Iterator<Item = &str> {
    let listed = value.and_then(Value::as_array).into_iter().flatten();
    value.into_iter().chain(listed).filter_map(Value::as_str)
}
