//! The text of each kind of switch.
//!
//! The original comes first in every `match`, so that it decides the type and rustc blames a
//! mismatch on the mutant.

use cargo_mbt_mutators::tokens::one_line;
use cargo_mbt_mutators::{Forced, Returns, Span, Switch};

use super::copy::Copier;
use super::weave::{Layer, Splices};
use super::woven::{Maker, Woven};
use super::{Candidate, Infection, SchemaFile, Strategy, apart, number, proof};
use crate::runtime::memory::PROBING;
use crate::runtime::{LEFT, RIGHT};

/// The mutants that share one switch.
pub(super) struct Site<'a> {
    pub file: &'a SchemaFile,
    pub copier: &'a Copier<'a>,
    pub span: Span,
    pub candidates: Vec<&'a Candidate>,
}

impl Site<'_> {
    pub fn splice(&self, layer: Layer, splices: &mut Splices) {
        let (active, first) = (self.file.active(), number(self.candidates[0].id));
        if let Some(Switch::Binary { whole, operator, place, .. }) =
            self.file.operation(self.candidates[0])
            && (layer, whole) == (Layer::Operator, &self.span)
        {
            return self.binary(operator, *place, splices);
        }
        match (layer, &self.file.mutant(self.candidates[0]).switch) {
            (Layer::Entry, _) => self.entry(splices),
            (_, Some(Switch::Statement)) => {
                splices.wrap(
                    &self.span,
                    layer,
                    self.text(&format!("if {active}!={first}{{")),
                    self.text("}"),
                );
            }
            (_, Some(Switch::Arm(at))) => {
                splices.insert(*at, layer, self.text(&format!(" if {active}!={first} ")))
            }
            (_, Some(Switch::Condition { .. })) => self.condition(splices),
            (_, Some(Switch::Logical { operator, .. })) => self.logical(operator, first, splices),
            (_, Some(Switch::Literal)) => self.choice(layer, ["(", ")"], splices),
            // A borrow may be the first operand of a statement.
            _ if self.file.source.text[self.span.clone()].starts_with('&') => {
                self.choice(layer, [" (", ")"], splices)
            }
            _ => self.choice(layer, [" ", ""], splices),
        }
    }

    /// `match ACTIVE { 1 => return VALUE, 2 => return { BODY }, _ => {} }`
    fn entry(&self, splices: &mut Splices) {
        let Some(function) = self.file.mutant(self.candidates[0]).function else { return };
        let function = &self.file.source.outline.functions[function];
        // Each iterator has a type of its own, and so a place of its own in nested `Either`s.
        let wrappers = |depth: usize, last: &str| match function.returns {
            Returns::Iterator => {
                let open = "mbt_rt::Either::Other(".repeat(depth) + last;
                (open.clone(), ")".repeat(open.matches('(').count()))
            }
            _ => Default::default(),
        };
        let copies = self.candidates.iter().filter(|it| it.strategy == Strategy::BodyCopy);
        let apart =
            apart::around(function, copies.count(), &self.file.source.text, &self.copier.leaves);
        let mut text = self.text(&format!("match {}{{", self.file.active()));
        for (depth, candidate) in self.candidates.iter().enumerate() {
            let (mutant, (open, close)) =
                (self.file.mutant(candidate), wrappers(depth, "mbt_rt::Either::This("));
            let is_a_copy = candidate.strategy == Strategy::BodyCopy;
            let [open, close] = apart.clone().filter(|_| is_a_copy).unwrap_or([open, close]);
            text.append(self.text(&format!("{}=>return {open}", number(candidate.id))));
            let host = if is_a_copy { &function.body } else { &mutant.span };
            text.add_variant(candidate.id, |text| self.copier.write(text, host, mutant));
            text.append(self.text(&format!("{close},")));
        }
        text.append(self.text("_=>{}}"));
        // In a block of its own, the body's `use` and other items do not reach the values above.
        let (open, close) = wrappers(self.candidates.len(), "");
        let around = |text: &str| match function.returns {
            Returns::Iterator => self.text(text),
            _ => Woven::of(text, self.span.start),
        };
        text.append(around(&format!("{open}{{")));
        splices.insert(function.body.end - 1, Layer::Iterator, around(&format!("}}{close}")));
        splices.insert(self.span.start, Layer::Iterator, text);
    }

    /// `match ACTIVE { OTHERS => ORIGINAL, 1 => CHANGED }`
    fn choice(&self, layer: Layer, [open, close]: [&str; 2], splices: &mut Splices) {
        let (active, source) = (self.file.active(), &self.file.source.text);
        let parentheses = |code: &str| match layer == Layer::Copy && may_open_a_block(code) {
            true => ["(", ")"],
            false => ["", ""],
        };
        let [left, right] = parentheses(&source[self.span.clone()]);
        let before =
            self.text(&format!("{open}match {active}{{{}=>{left}", others(self.numbers())));
        let mut after = self.text(right);
        after.append(self.arms(|text, candidate| {
            let mutant = self.file.mutant(candidate);
            let [left, right] = match mutant.span.start == self.span.start && left.is_empty() {
                true => parentheses(&mutant.replacement),
                false => [left, right],
            };
            text.add(left, self.span.start, Maker::Other);
            self.copier.write(text, &self.span, mutant);
            text.add(right, self.span.start, Maker::Other);
        }));
        after.append(self.text(&format!("}}{close}")));
        splices.wrap(&self.span, layer, before, after);
    }

    /// `match (LEFT, RIGHT) { (l, r) => match ACTIVE { OTHERS => l + r, 1 => l - r } }`
    fn binary(&self, operator: &Span, place: usize, splices: &mut Splices) {
        let (active, from) =
            (self.file.active(), one_line(&self.file.source.text[operator.clone()]));
        // A comparison borrows its operands.
        let (borrow, star) = if ["<", "<=", ">", ">=", "==", "!="].contains(&from.as_str()) {
            ("&", "*")
        } else {
            ("", "")
        };
        let apply = |operator: &str| format!("{star}__l {operator} {star}__r");
        let to = |candidate: &Candidate| match self.file.mutant(candidate).switch {
            Some(Switch::Binary { to, .. }) => to,
            _ => "",
        };
        let watched = self.watched(|candidate| match self.file.operands.get(&candidate.index) {
            Some(operand) if operand.is_left => format!("{LEFT:?},{}", operand.value),
            Some(operand) => format!("{RIGHT:?},{}", operand.value),
            None => format!("{:?},0", to(candidate)),
        });
        let own = self.candidates.iter().copied().filter(|candidate| !to(candidate).is_empty());
        let own = Site { candidates: own.collect(), span: self.span.clone(), ..*self };
        let default = others(own.numbers().chain(watched.as_ref().map(|_| PROBING)));
        let mut after = self.text_for(
            place,
            &format!(")){{(__l,__r)=>match {active}{{{default}=>{}", apply(&from)),
        );
        if let Some(watched) = watched {
            let [left, right] =
                ["__l", "__r"].map(|name| format!("mbt_rt::Operand(&{star}{name}).value()"));
            after.append(self.text_for(
                place,
                &format!(
                    ",{PROBING}=>{{mbt_rt::operands({from:?},{watched},{left},{right});{}}}",
                    apply(&from)
                ),
            ));
        }
        after.append(
            own.arms(|text, candidate| text.add(&apply(to(candidate)), place, Maker::Other)),
        );
        after.append(self.text("}})"));
        splices.wrap(&self.span, Layer::Operator, self.text(&format!("(match({borrow}(")), after);
        self.replace_operator(operator, &format!("),{borrow}"), splices);
    }

    /// `a && b` is `if a { b } else { false }`, and `a || b` is `if !a { b } else { true }`.
    fn logical(&self, operator: &Span, mutant: u32, splices: &mut Splices) {
        let active = self.file.active();
        let is_or = format!(
            "({active}{}{mutant})",
            if &self.file.source.text[operator.clone()] == "&&" { "==" } else { "!=" }
        );
        splices.wrap(
            &self.span,
            Layer::Operator,
            self.text("(if("),
            self.text(&format!(")}}else{{{is_or}}})")),
        );
        self.replace_operator(operator, &format!(")!={is_or}{{"), splices);
    }

    /// `match ACTIVE { 1 => true, 2 => false, _ => CONDITION != (ACTIVE == 3) }`
    fn condition(&self, splices: &mut Splices) {
        let forced = |candidate: &Candidate| match self.file.mutant(candidate).switch {
            Some(Switch::Condition { to: Forced::To(value), .. }) => Some(value),
            _ => None,
        };
        let active = self.file.active();
        let (mut before, mut negation) = (format!("(match {active}{{"), String::new());
        for candidate in &self.candidates {
            match forced(candidate) {
                Some(value) => before += &format!("{}=>{value},", number(candidate.id)),
                None => negation = format!("!=({active}=={})", number(candidate.id)),
            }
        }
        let (open, close) = match self
            .watched(|candidate| forced(candidate).unwrap_or_default().to_string())
        {
            Some(watched) => (
                format!(
                    "match(match {active}{{{PROBING}=>mbt_rt::begin_condition({watched}),_=>()}},"
                ),
                format!(
                    "){{(_,__c)=>match {active}{{{PROBING}=>mbt_rt::end_condition({watched},__c,{}),_=>__c{negation}}}}}",
                    proof::of(&self.file.source.text[self.span.clone()])
                ),
            ),
            None => ("(".to_owned(), format!("){negation}")),
        };
        splices.wrap(
            &self.span,
            Layer::Condition,
            self.text(&format!("{before}_=>{open}")),
            self.text(&format!("{close}}})")),
        );
    }

    /// `&[(NUMBER, DETAIL), …]` for the mutants whose infection is watched, if any.
    fn watched(&self, detail: impl Fn(&Candidate) -> String) -> Option<String> {
        let watched = self
            .candidates
            .iter()
            .filter(|candidate| self.file.infection(candidate) == Infection::Watched);
        let entries: Vec<_> = watched
            .map(|candidate| format!("({},{})", number(candidate.id), detail(candidate)))
            .collect();
        (!entries.is_empty() && !self.file.is_lean).then(|| format!("&[{}]", entries.join(",")))
    }

    fn arms(&self, write: impl Fn(&mut Woven, &Candidate)) -> Woven {
        let mut text = Woven::default();
        for candidate in &self.candidates {
            text.append(self.text(&format!(",{}=>", number(candidate.id))));
            text.add_variant(candidate.id, |text| write(text, candidate));
        }
        text
    }

    /// Also opens a parenthesis, right where the next operand starts: rustc takes it as part of that,
    /// and so for the place of a panic or of a call.
    fn replace_operator(&self, operator: &Span, text: &str, splices: &mut Splices) {
        let leaves = &self.copier.leaves;
        let next = leaves.get(leaves.partition_point(|leaf| leaf.start < operator.end));
        let operand = next.map_or(operator.end, |leaf| leaf.start);
        splices.replace(operator.clone(), self.text_for(operand, text));
        splices.insert(operand, Layer::Operator, self.text_for(operand, "("));
    }

    fn numbers(&self) -> impl Iterator<Item = u32> {
        self.candidates.iter().map(|candidate| number(candidate.id))
    }

    fn text(&self, text: &str) -> Woven {
        self.text_for(self.span.start, text)
    }

    fn text_for(&self, origin: usize, text: &str) -> Woven {
        let mut woven = Woven::default();
        woven.add(
            text,
            origin,
            Maker::Switch(self.candidates.iter().map(|candidate| candidate.id).collect()),
        );
        woven
    }
}

/// In an arm, `unsafe { a } == b` would end at the brace.
fn may_open_a_block(code: &str) -> bool {
    let first = code.split(|c: char| !c.is_alphanumeric() && c != '_').next();
    ["", "unsafe", "match", "if", "loop", "while", "for", "const", "async"]
        .contains(&first.unwrap_or_default())
}

/// A pattern for every `u32` but these.
pub(super) fn others(numbers: impl Iterator<Item = u32>) -> String {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_unstable();
    let (mut ranges, mut from) = (Vec::new(), 0);
    for number in numbers {
        if number > from {
            ranges.push(format!("{from}..={}", number - 1));
        }
        from = number + 1;
    }
    ranges.push(format!("{from}..={}", u32::MAX));
    ranges.join("|")
}
