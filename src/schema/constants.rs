//! Switches a constant where it is used, if it is only ever used as a value.
//!
//! Beside `const N: u8 = 3;` goes `const N__12: u8 = 4;`, and each use of `N` chooses between them.
//! Constants made from `N` get siblings too. Names are not resolved: every constant of a name is
//! treated alike, and any mention that is not understood leaves the mutants to the rebuild engine.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cargo_mbt_mutators::Span;
use cargo_mbt_mutators::tokens::{leaves, one_line};

use super::weave::{Layer, Splices};
use super::woven::{Maker, Woven};
use super::{SchemaFile, Strategy, number};
use crate::record::MutantId;

/// Each use repeats its name once for every mutant.
const MOST_MUTANTS_OF_A_NAME: usize = 64;

/// The constants of the program, by name.
#[derive(Default)]
pub(super) struct Constants {
    names: BTreeMap<String, Name>,
    /// For each mutant that is switched, its constant's name and all the names made from that.
    affected: BTreeMap<MutantId, (String, BTreeSet<String>)>,
}

#[derive(Default)]
struct Name {
    probe: usize,
    /// Files, and indexes into their constants.
    definitions: Vec<(usize, usize)>,
    /// Files, and the paths in them that end in this name.
    uses: Vec<(usize, Span)>,
    imports: Vec<(usize, Span)>,
    /// The constants whose values mention it.
    dependents: BTreeSet<String>,
    is_public: bool,
    /// Whether any definition is outside a function.
    is_shared: bool,
    is_doubtful: bool,
}

impl Constants {
    /// Finds the mutants that can be switched, and gives them that strategy. `other_words` gives the
    /// words of the workspace's files that are not woven.
    pub fn plan(
        files: &mut [SchemaFile],
        first_probe: usize,
        looping: &super::evaluation::Looping,
        needed_to_fail: &HashSet<String>,
        other_words: impl FnOnce() -> HashSet<String>,
    ) -> Constants {
        let mut constants = Constants::default();
        let is_in_constant = |file: &SchemaFile| {
            file.candidates.iter().any(|candidate| file.mutant(candidate).constant.is_some())
        };
        if !files.iter().any(is_in_constant) {
            return constants;
        }
        for (index, file) in files.iter().enumerate() {
            for (number, constant) in file.source.outline.constants.iter().enumerate() {
                let name = constants
                    .names
                    .entry(file.source.text[constant.name.clone()].to_owned())
                    .or_default();
                name.definitions.push((index, number));
                name.is_shared |= !constant.is_local;
                name.is_doubtful |= looping.is_possible_in(&file.source, &constant.span);
                name.is_public |= file.source.text[constant.span.start..constant.name.start]
                    .contains("pub const");
            }
        }
        let other_words = other_words();
        for (probe, (word, name)) in constants.names.iter_mut().enumerate() {
            name.probe = first_probe + probe;
            name.is_doubtful |= name.is_shared && other_words.contains(word);
            name.is_doubtful |= needed_to_fail.contains(word);
        }
        files.iter().enumerate().for_each(|(index, file)| constants.find_mentions(index, file));
        let mut load: HashMap<String, usize> = HashMap::new();
        for file in files {
            for candidate in &mut file.candidates {
                let Some(constant) = file.source.outline.mutants[candidate.index].constant else {
                    continue;
                };
                let own = &file.source.text[file.source.outline.constants[constant].name.clone()];
                let affected = constants.made_from(own);
                let fits = |word: &String| {
                    !constants.names[word].is_doubtful
                        && load.get(word).is_none_or(|&count| count < MOST_MUTANTS_OF_A_NAME)
                };
                if affected.iter().all(fits) {
                    affected.iter().for_each(|word| *load.entry(word.clone()).or_default() += 1);
                    constants.affected.insert(candidate.id, (own.to_owned(), affected));
                    candidate.strategy = Strategy::AtUses;
                }
            }
        }
        constants
    }

    pub fn probe_count(&self) -> usize {
        self.names.len()
    }

    /// The probe that notes a use of a mutant's constant, or of one made from it.
    pub fn probe_of(&self, mutant: MutantId) -> Option<usize> {
        Some(self.names[&self.affected.get(&mutant)?.0].probe)
    }

    fn made_from(&self, word: &str) -> BTreeSet<String> {
        let (mut found, mut waiting) = (BTreeSet::new(), vec![word]);
        while let Some(word) = waiting.pop() {
            if found.insert(word.to_owned()) {
                waiting.extend(self.names[word].dependents.iter().map(String::as_str));
            }
        }
        found
    }

    fn find_mentions(&mut self, index: usize, file: &SchemaFile) {
        let (text, constants) = (&file.source.text, &file.source.outline.constants);
        let leaves = leaves(text).unwrap_or_default();
        let token = |at: usize| leaves.get(at).map_or("", |leaf| &text[leaf.clone()]);
        let (mut in_import, mut end) = (false, 0);
        for (at, leaf) in leaves.iter().enumerate() {
            self.doubt_hidden_mentions(&text[end..leaf.start], token(at));
            end = leaf.end;
            in_import = token(at) == "use" && token(at + 1) != "<" || in_import && token(at) != ";";
            let Some(name) = self.names.get_mut(token(at)) else { continue };
            let mut first = at;
            while first >= 3
                && [token(first - 2), token(first - 1)] == [":", ":"]
                && is_word(token(first - 3))
            {
                first -= 3;
            }
            first -= usize::from(first > 0 && token(first - 1) == "$");
            let (before, after) = (token(first.wrapping_sub(1)), token(at + 1));
            let within = constants.iter().find(|constant| constant.span.contains(&leaf.start));
            let is_of_a_primitive = first < at && is_primitive(token(at - 3));
            let is_in_a_pattern = ["|", "@"].contains(&after) && token(at + 2) != "|"
                || [after, token(at + 2)] == ["=", ">"];
            match within {
                _ if is_of_a_primitive => {}
                _ if file.source.runs_at_build => name.is_doubtful = true,
                Some(constant) if constant.name == *leaf => {}
                Some(constant) => name.dependents.extend([text[constant.name.clone()].to_owned()]),
                None if in_import && after != "as" && before != "as" => {
                    name.imports.push((index, leaf.clone()))
                }
                None if in_import
                    || ["const", "static", "mut"].contains(&before) && after == ":" =>
                {
                    name.is_doubtful = true
                }
                None if (before, after) == (";", "]")
                    || is_in_a_pattern
                        && token(first.wrapping_sub(2)) != "("
                        && ["{", "}", ",", "|"].contains(&before) =>
                {
                    name.is_doubtful = true
                }
                None if !file
                    .source
                    .outline
                    .values
                    .iter()
                    .any(|place| place.contains(&leaf.start)) =>
                {
                    name.is_doubtful = true
                }
                None if before == ":" && token(first.wrapping_sub(2)) == ":" => {
                    name.is_doubtful = true
                }
                None => name.uses.push((index, leaves[first].start..leaf.end)),
            }
        }
    }

    /// Doctests, which may be made of strings, and format strings can use a constant without a token of its name.
    fn doubt_hidden_mentions(&mut self, comments: &str, token: &str) {
        let is_plain_comment = |line: &&str| {
            line.trim_start().strip_prefix("//").is_some_and(|rest| !rest.starts_with(['/', '!']))
        };
        // In a block comment, such a line may belong to a doctest.
        let is_block = comments.contains("/*");
        let docs = comments.lines().filter(|line| is_block || !is_plain_comment(line));
        let prose =
            docs.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_`".contains(c)));
        for word in prose {
            if let Some(name) = self.names.get_mut(word) {
                name.is_doubtful |= name.is_public;
            }
        }
        if token.ends_with(['"', '#']) {
            for word in token.split(|c: char| !c.is_alphanumeric() && c != '_') {
                if let Some(name) = self.names.get_mut(word) {
                    let may_be_code = token.contains("```") || token.contains(&format!("::{word}"));
                    name.is_doubtful |= name.is_public && may_be_code || token.contains('{');
                }
            }
        }
    }

    /// Adds one file's siblings and switches, for the mutants that still have them.
    pub fn splice(
        &self,
        index: usize,
        file: &SchemaFile,
        is_switched: &dyn Fn(MutantId) -> bool,
        splices: &mut Splices,
    ) {
        let mut mutants_of: BTreeMap<&str, Vec<MutantId>> = BTreeMap::new();
        for (&mutant, (_, affected)) in
            self.affected.iter().filter(|(mutant, _)| is_switched(**mutant))
        {
            affected.iter().for_each(|word| mutants_of.entry(word).or_default().push(mutant));
        }
        for (word, mutants) in mutants_of {
            let name = &self.names[word];
            let text = |text: &str, origin: usize| {
                let mut woven = Woven::default();
                woven.add(text, origin, Maker::Switch(mutants.as_slice().into()));
                woven
            };
            for &(_, constant) in name.definitions.iter().filter(|(own, _)| *own == index) {
                let span = &file.source.outline.constants[constant].span;
                let mut siblings = Woven::default();
                for &mutant in &mutants {
                    let sibling = self.sibling(file, span, mutant);
                    siblings
                        .add_variant(mutant, |text| text.add(&sibling, span.start, Maker::Other));
                }
                splices.insert(span.end, Layer::Entry, siblings);
            }
            for (_, span) in name.imports.iter().filter(|(own, _)| *own == index) {
                let siblings: String =
                    mutants.iter().map(|&mutant| format!(",{word}__{}", number(mutant))).collect();
                splices.wrap(
                    span,
                    Layer::Operator,
                    text("{", span.start),
                    text(&format!("{siblings}}}"), span.start),
                );
            }
            let probes: BTreeSet<_> =
                mutants.iter().filter_map(|&mutant| self.probe_of(mutant)).collect();
            // The compiler cannot make these stores, so a use that it evaluates is an error.
            let probes: String = probes.iter().map(|&probe| file.probe(probe)).collect();
            let others = super::switches::others(mutants.iter().map(|&mutant| number(mutant)));
            for (_, span) in name.uses.iter().filter(|(own, _)| *own == index) {
                let path = one_line(&file.source.text[span.clone()]);
                let arms: String = mutants
                    .iter()
                    .map(|&mutant| format!(",{0}=>{path}__{0}", number(mutant)))
                    .collect();
                let before = format!("(match {{{probes}{}}}{{{others}=>", file.active());
                splices.wrap(
                    span,
                    Layer::Operator,
                    text(&before, span.start),
                    text(&format!("{arms}}})"), span.start),
                );
            }
        }
    }

    /// A definition as it is under a mutant, with the names of the siblings.
    fn sibling(&self, file: &SchemaFile, span: &Span, id: MutantId) -> String {
        let own = file
            .candidates
            .iter()
            .find(|candidate| candidate.id == id)
            .map(|candidate| file.mutant(candidate));
        let source = &file.source.text;
        let text = match own.filter(|mutant| span.contains(&mutant.span.start)) {
            Some(mutant) => [
                &source[span.start..mutant.span.start],
                &mutant.replacement,
                &source[mutant.span.end..span.end],
            ]
            .concat(),
            None => source[span.clone()].to_owned(),
        };
        let mut text = without_documentation(one_line(&(text + "\n")));
        let leaves = leaves(&text).unwrap_or_default();
        for (at, leaf) in leaves.iter().enumerate().rev() {
            let is_of_a_primitive = at >= 3
                && &text[leaves[at - 1].clone()] == ":"
                && is_primitive(&text[leaves[at - 3].clone()]);
            if self.affected[&id].1.contains(&text[leaf.clone()]) && !is_of_a_primitive {
                text.insert_str(leaf.end, &format!("__{}", number(id)));
            }
        }
        text
    }
}

/// An item on one line, whose `#[doc = …]` would give each copy of it the same doctests.
fn without_documentation(mut item: String) -> String {
    let Ok(parsed) = syn::parse_str::<syn::ItemConst>(&item) else { return item };
    let spans =
        parsed.attrs.iter().map(|attribute| syn::spanned::Spanned::span(attribute).byte_range());
    for span in spans.rev() {
        if item[span.clone()].replace(' ', "").contains("doc=") {
            item.replace_range(span, "");
        }
    }
    item
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !["return", "in", "match", "if", "else", "break"].contains(&token)
}

fn is_primitive(token: &str) -> bool {
    let width = token.strip_prefix(['u', 'i', 'f']);
    token == "char"
        || width.is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}
