//! Why a line is suspicious, in words.

use super::combined::{Weighed, fed_variable};
use super::implied::{Implied, Role};
use super::{Effect, Line, Localization, Method, Shift};
use crate::record::{Mutant, MutantId};
use crate::text::count;

/// One reason to suspect a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// A sentence without capital or full stop. It may quote the user's code.
    pub words: String,
    /// The mutant that it speaks of.
    pub mutant: Option<MutantId>,
}

impl Localization<'_> {
    /// What `method` holds against a line, the strongest first. Never empty.
    pub fn evidence(&self, line: &Line, method: Method) -> Vec<Evidence> {
        let plain = |words| Evidence { words, mutant: None };
        let changed = line.is_changed.then(|| plain("this line changed lately".to_owned()));
        if let Some(implied) = self.implied.iter().find(|it| it.line == *line) {
            return [plain(dependence(implied))].into_iter().chain(changed).collect();
        }
        let mut evidence = Vec::new();
        let weighed = self.weighed(line).filter(|_| method == Method::Combined);
        let nearest = weighed.and_then(|weighed| weighed.nearest).map(|index| &self.effects[index]);
        let fix = self.effects_on(line).filter(|effect| effect.is_fix && method.uses_mutants());
        let own = (fix.min_by_key(|effect| self.boldness(effect)))
            .or(nearest.filter(|_| weighed.is_some_and(|it| it.has_mutants)))
            .or(self.best_effect(line, method));
        evidence.extend(own.map(|effect| self.of_mutant(effect, "here")));
        if let Some(weighed) = weighed {
            evidence.extend(self.panics(line).or_else(|| self.feeding(line, weighed)).map(plain));
            evidence.extend(self.expansion(line, weighed).map(plain));
            evidence.extend(changed);
            let nearby = weighed.nearest.or(weighed.best_in_function).filter(|_| own.is_none());
            evidence.push(plain(self.reach(line)));
            evidence.extend(nearby.map(|index| &self.effects[index]).map(|effect| {
                let Mutant { file, start, .. } = &self.record[effect.mutant];
                let place = match file == line.file {
                    true => format!("on line {}", start.line),
                    false => format!("at {file}:{}", start.line),
                };
                self.of_mutant(effect, &place)
            }));
        } else {
            evidence.push(plain(self.reach(line)));
        }
        evidence
    }

    fn of_mutant(&self, effect: &Effect, place: &str) -> Evidence {
        // A body is replaced by returning from its first line.
        let is_body = self.record[effect.mutant].operator == "body";
        let place = if is_body { String::new() } else { format!(" {place}") };
        let words = format!("{}{place} {}", self.change(effect), self.consequences(effect));
        Evidence { words, mutant: Some(effect.mutant) }
    }

    fn panics(&self, line: &Line) -> Option<String> {
        let depths: Vec<_> = (self.failing.iter())
            .filter_map(|&test| {
                self.panic_path(test).iter().position(|it| *it == (line.file, line.number))
            })
            .collect();
        let nearest = *depths.iter().min()?;
        let tests = self.failing_tests(depths.iter().filter(|&&depth| depth == nearest).count());
        Some(match nearest {
            0 => format!("the panic of {tests} comes from here"),
            calls => format!("the panic of {tests} comes from {} below this", count(calls, "call")),
        })
    }

    fn feeding(&self, line: &Line, weighed: &Weighed) -> Option<String> {
        let (own, fed) = (self.index_of((line.file, line.number))?, weighed.feeds?);
        let name = fed_variable(&self.readings[own], &self.readings[fed])?;
        let number = self.lines[fed].number;
        Some(format!("this sets `{name}`, which line {number} uses on the way to the panic"))
    }

    fn expansion(&self, line: &Line, weighed: &Weighed) -> Option<String> {
        let invocation = self.invocations.get(&self.index_of((line.file, line.number))?)?;
        let mut lines = invocation.lines.iter().map(|&at| &self.lines[at]);
        let holding =
            lines.find(|it| weighed.nearest.is_some_and(|best| it.effects.contains(&best)));
        let Line { file, number, .. } = holding.unwrap_or(&self.lines[invocation.lines[0]]);
        Some(invokes(invocation.name, (file, *number)))
    }

    fn best_effect(&self, line: &Line, method: Method) -> Option<&Effect> {
        let strength = |effect: &Effect| match method {
            Method::Muse => effect.now_pass.len() as f64 / (1 + effect.now_fail) as f64,
            Method::Metallaxis => self.as_fault(effect),
            _ => 0.0,
        };
        let telling = self.effects_on(line).filter(|effect| strength(effect) > 0.0);
        telling.min_by(|a, b| strength(b).total_cmp(&strength(a)))
    }

    /// "changing `<` to `<=`".
    fn change(&self, effect: &Effect) -> String {
        let description = &self.record[effect.mutant].description;
        let (verb, rest) = description.split_once(' ').unwrap_or((description, ""));
        match (verb, rest.split_once("` with ")) {
            ("replace", Some((old, new))) => format!("changing {old}` to {new}"),
            ("swap" | "drop" | "skip", _) => format!("{verb}ping {rest}"),
            _ => format!("{}ing {rest}", verb.trim_end_matches('e')),
        }
    }

    /// What a mutant does to the tests: "makes both failing tests pass, and breaks none".
    pub fn consequences(&self, effect: &Effect) -> String {
        let having = |wanted: fn(&Shift) -> bool| {
            let number = effect.shifts.iter().filter(|shift| wanted(shift)).count();
            (number > 0).then(|| self.failing_tests(number))
        };
        let gain = if let Some(tests) = having(|shift| *shift == Shift::Passes) {
            format!("makes {tests} pass")
        } else if let Some(tests) = having(|shift| *shift == Shift::Further) {
            format!("gets {tests} further")
        } else if let Some(tests) = having(|shift| matches!(shift, Shift::Nearer(_))) {
            format!("brings {tests} nearer to the expected value")
        } else {
            format!("makes {} fail differently", self.failing_tests(effect.failing_killers.max(1)))
        };
        match (effect.now_fail, effect.is_complete) {
            (0, _) if self.passing == 0 => gain,
            (0, true) => format!("{gain}, and breaks none"),
            (0, false) => format!("{gain}; not every passing test was tried"),
            (broken, true) => format!("{gain}, but breaks {}", count(broken, "passing test")),
            (broken, false) => {
                format!("{gain}, but breaks at least {}", count(broken, "passing test"))
            }
        }
    }

    fn reach(&self, line: &Line) -> String {
        let failing = self.failing_tests(line.failing);
        match (line.failing, line.passing, self.passing) {
            (0, ..) => "the compiler evaluates this, so no test is seen to reach it".to_owned(),
            (_, _, 0) => format!("reached by {failing}"),
            (_, 0, _) => format!("reached by {failing}, and by no passing test"),
            (_, some, all) if some == all => {
                format!("reached by {failing}, and by every passing test")
            }
            (_, some, all) => {
                format!("reached by {failing}, and by {some} of {}", count(all, "passing test"))
            }
        }
    }

    /// "the failing test", "both failing tests", "2 of 3 failing tests".
    fn failing_tests(&self, number: usize) -> String {
        match (number, self.failing.len()) {
            (1, 1) => "the failing test".to_owned(),
            (2, 2) => "both failing tests".to_owned(),
            (some, all) if some == all => format!("all {all} failing tests"),
            (some, all) => format!("{some} of {all} failing tests"),
        }
    }
}

fn dependence(Implied { role, name, source: (file, line), .. }: &Implied) -> String {
    match role {
        Role::Constant => format!("{file}:{line} reads `{name}`"),
        Role::Invocation => invokes(name, (file, *line)),
    }
}

fn invokes(name: &str, (file, line): (&str, u32)) -> String {
    format!("this invokes `{name}!`, which holds {file}:{line}")
}
