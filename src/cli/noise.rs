//! The flags that switch noise rules off, and add to them.

use cargo_mbt_mutators::rules::{Rule, Rules};
use clap::builder::PossibleValuesParser;

const ALL: &str = "all";

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Choosing mutants")]
pub struct Noise {
    /// Also test the mutants that these noise rules would skip, separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = rule_names())]
    keep_noise: Vec<String>,
    /// Skip the mutants in calls of these functions, methods or macros: `name`, `path::name`, `name!`
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = call_name)]
    skip_calls: Vec<String>,
    /// `skip_calls` of mutants.toml, which covers a call's receiver and nothing outside the call
    #[arg(long, value_name = "NAME", hide = true)]
    cargo_mutants_skip_calls: Vec<String>,
}

impl Noise {
    pub fn rules(&self) -> Rules {
        let mut rules = Rules::default();
        rules.calls.clone_from(&self.skip_calls);
        rules.whole_calls.clone_from(&self.cargo_mutants_skip_calls);
        rules.off.clone_from(&self.keep_noise);
        if self.keep_noise.iter().any(|name| name == ALL) {
            // The user's own calls were asked for by name.
            let ours = Rule::all().map(Rule::name).filter(|&name| name != "calls");
            rules.off.extend(ours.map(str::to_owned));
        }
        rules
    }
}

fn rule_names() -> PossibleValuesParser {
    PossibleValuesParser::new([ALL].into_iter().chain(Rule::all().map(Rule::name)))
}

fn call_name(text: &str) -> Result<String, String> {
    let name = text.trim().trim_end_matches("()").trim_start_matches('.').trim_start_matches("::");
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "_#".contains(it))
    };
    match name.strip_suffix('!').unwrap_or(name).split("::").all(is_word) {
        true => Ok(name.to_owned()),
        false => Err("give a name such as `record`, `metrics::record` or `audit!`".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_is_named_as_people_write_it() {
        let names = [" .record()", "::metrics::record", "audit!"].map(|it| call_name(it).unwrap());
        assert_eq!(names, ["record", "metrics::record", "audit!"]);
        assert!(["", "a b", "rec*", "a::"].iter().all(|it| call_name(it).is_err()));
    }
}
