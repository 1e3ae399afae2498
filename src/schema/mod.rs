//! Weaves all mutants into one program, and drops those that rustc rejects.
//!
//! A mutant starts with the cheapest [`Strategy`] that syntax allows, and takes the next when rustc
//! objects to its switch. It is unviable only on an error that the plain edit would have too.

mod access;
mod apart;
mod certainty;
mod comparison;
mod compile_fail;
mod constants;
mod copy;
mod diagnostics;
mod evaluated;
mod evaluation;
mod fallback;
mod file;
mod inlining;
mod macros;
mod operands;
mod plain;
mod plan;
mod positions;
mod proof;
mod scripts;
mod switches;
#[cfg(test)]
mod tests;
mod weave;
mod words;
mod woven;

use std::collections::{BTreeSet, HashMap, HashSet};

use cargo_mbt_mutators::tokens::leaves;
use cargo_mbt_mutators::{Mutant, Outline};

pub(crate) use comparison::Equal;
pub(crate) use constants::Versions;
pub(crate) use plan::Plan;
pub(crate) use weave::MARKER;
pub(crate) use woven::Woven;

use crate::record::{Engine, MutantId, Purpose, Record, State};
use crate::workspace::{OtherCode, SourceFile};

/// The program with all its switches.
pub(crate) struct Schema {
    pub files: Vec<SchemaFile>,
    /// For each mutant of the record, its file and its place among that file's candidates.
    places: HashMap<MutantId, (usize, usize)>,
    /// Whether every region gets a probe, and not only those with a mutant.
    probes_everything: bool,
    constants: constants::Constants,
    next_cut: fallback::NextCut,
    /// The mutants that a doctest may name without their switches.
    pub missed_by_doctests: HashSet<MutantId>,
    /// The mutants that may change what a build script does. No switch or probe holds for them.
    pub changing_scripts: HashSet<MutantId>,
}

/// One file of the program.
pub(crate) struct SchemaFile {
    pub source: SourceFile,
    pub woven: Woven,
    candidates: Vec<Candidate>,
    treatments: Vec<Treatment>,
    /// The `const fn`s that have a plain copy for the compiler.
    doubled: BTreeSet<usize>,
    operands: HashMap<usize, operands::Operand>,
    /// The offsets of the calls that give the program their line.
    line_calls: Vec<usize>,
    /// Whether the baseline is over, so that only the entries of functions are still probed.
    is_lean: bool,
    /// Whether it is woven for an optimised build.
    is_optimised: bool,
    /// Whether any function is left alone, for an error that could not be placed.
    is_abandoned: bool,
    /// Whether a build script is compiled from it too.
    is_in_a_script: bool,
    /// The numbers, in the whole program, of its first function, region and `cfg` predicate.
    first_function: usize,
    first_region: usize,
    first_cfg: usize,
}

struct Candidate {
    id: MutantId,
    /// An index into the outline's mutants.
    index: usize,
    strategy: Strategy,
    /// Whether it has no cell to run, and so needs no switch.
    is_idle: bool,
}

/// How a mutant gets into a program.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Strategy {
    /// By its own switch.
    InPlace,
    /// In a copy of its function's body.
    BodyCopy,
    /// By a switch at each use of its constant or static, or of those that its function builds.
    AtUses,
    /// By a build of its own, unless the compiler finds that its constant has a value that is known.
    Compared,
    /// By a build of its own.
    Rebuild,
    /// Not at all, for this error.
    Unviable(String),
}

/// How much is woven into a function.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
enum Treatment {
    Full,
    /// Only its entry, its steps, and copies of its body.
    EntryOnly,
    Untouched,
}

/// What the baseline can tell of a mutant's infection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Infection {
    /// The runtime marks it.
    Watched,
    /// It gives another value whenever it is reached.
    Certain,
    /// Only reach is known.
    Unknown,
}

/// The number by which the runtime knows a mutant.
pub(crate) fn number(mutant: MutantId) -> u32 {
    mutant.0 + 1
}

/// A module without mutants gets nothing but the switches at its uses of constants.
fn without_functions(source: SourceFile) -> SourceFile {
    let Outline { constants, evaluated, values, cfgs, .. } = source.outline;
    let outline = Outline { constants, evaluated, values, cfgs, ..Outline::default() };
    SourceFile { outline, ..source }
}

impl Schema {
    /// Plans switches for the pending mutants of `record`, which must come from `sources`.
    pub fn new(mut sources: Vec<SourceFile>, record: &Record, other: &OtherCode) -> Schema {
        let pending = record.mutant_ids().filter(|&id| record[id].row.state == State::Pending);
        let ids: HashMap<&str, MutantId> =
            pending.map(|id| (record[id].key.as_str(), id)).collect();
        let (mut files, mut places) = (Vec::new(), HashMap::new());
        let (mut first_function, mut first_cfg) = (0, 0);
        let mut first_region = sources.iter().map(|source| source.outline.functions.len()).sum();
        let telling = positions::Telling::of(&sources);
        let has_constants = record.run.engine == Engine::Schema
            && ids.values().any(|&id| record[id].operator == "constant");
        let modules = if has_constants { other.modules(&sources) } else { Vec::new() };
        let is_tested = |module: &&SourceFile| other.is_tested(&module.package);
        let needed = compile_fail::Needed::of(
            sources.iter().chain(modules.iter().filter(is_tested)),
            &other.root,
        );
        let guests = constants::guests(&sources, modules);
        let looping = evaluation::Looping::of(sources.iter().chain(&guests));
        sources.extend(guests.into_iter().map(without_functions));
        sources.sort_by(|a, b| a.path.cmp(&b.path));
        for source in sources {
            let probes_everything = record.run.purpose == Purpose::Localize;
            let treatment = |function| {
                let is_spared =
                    !probes_everything && evaluation::has_nothing_to_switch(&source, function);
                let is_needed = needed.covers(&source, &source.outline.functions[function]);
                if source.runs_at_build || is_spared || is_needed {
                    Treatment::Untouched
                } else {
                    Treatment::Full
                }
            };
            let treatments = (0..source.outline.functions.len()).map(treatment).collect();
            let (woven, candidates) = (Woven::default(), Vec::new());
            let mut file = SchemaFile {
                operands: operands::of(&source),
                line_calls: telling.calls_in(&source.text),
                source,
                woven,
                candidates,
                treatments,
                doubled: BTreeSet::new(),
                is_lean: false,
                is_optimised: false,
                is_abandoned: false,
                is_in_a_script: false,
                first_function,
                first_region,
                first_cfg,
            };
            for (index, mutant) in file.source.outline.mutants.iter().enumerate() {
                if let Some(&id) = ids.get(mutant.id.as_str()) {
                    places.insert(id, (files.len(), file.candidates.len()));
                    file.candidates.push(Candidate {
                        id,
                        index,
                        strategy: file.first_strategy(mutant, &looping),
                        is_idle: false,
                    });
                }
            }
            first_function += file.source.outline.functions.len();
            first_region += file.source.outline.regions.len();
            first_cfg += file.source.outline.cfgs.len();
            files.push(file);
        }
        let constants = constants::Constants::new(
            &mut files,
            first_region,
            (looping, needed.names),
            other,
            record.run.purpose == Purpose::Mutate,
        );
        Schema {
            files,
            places,
            constants,
            next_cut: fallback::NextCut::default(),
            missed_by_doctests: HashSet::new(),
            changing_scripts: HashSet::new(),
            probes_everything: record.run.purpose == Purpose::Localize,
        }
    }

    /// Keeps only the probes. Those of a constant are part of its switches.
    pub fn drop_switches(&mut self) {
        self.files
            .iter_mut()
            .flat_map(|file| &mut file.candidates)
            .filter(|candidate| candidate.strategy != Strategy::AtUses)
            .for_each(|candidate| candidate.strategy = Strategy::Rebuild);
    }

    /// From now on leaves out what only the baseline needs, and the switches of idle mutants.
    pub fn make_lean(&mut self, is_idle: impl Fn(MutantId) -> bool) {
        for file in &mut self.files {
            file.is_lean = true;
            file.candidates
                .iter_mut()
                .for_each(|candidate| candidate.is_idle = is_idle(candidate.id));
        }
    }

    /// Weaves every file anew. `flavour` goes into the text, so that a change of it rebuilds.
    pub fn weave(&mut self, flavour: &str, is_optimised: bool) {
        crate::parsing::on_one_thread(|| self.weave_files(flavour, is_optimised));
    }

    fn weave_files(&mut self, flavour: &str, is_optimised: bool) {
        for index in 0..self.files.len() {
            self.files[index].is_optimised = is_optimised;
            let (file, constants) = (&self.files[index], &self.constants);
            let add_constants = |copier: &copy::Copier, splices: &mut weave::Splices| {
                let is_switched = |mutant| self.strategy(mutant) == Some(&Strategy::AtUses);
                constants::Siblings { constants, index, file, copier }
                    .splice(&is_switched, splices);
                comparison::splice(file, copier, splices);
            };
            let calls = constants.calls_in(index).map(|calls| &calls.in_constants);
            self.files[index].woven =
                weave::file(file, self.probes_everything, calls, add_constants, flavour);
        }
    }

    /// How many probes the runtime needs room for.
    pub fn probe_count(&self) -> usize {
        self.files.last().map_or(0, |last| last.first_region + last.source.outline.regions.len())
            + self.constants.probe_count()
    }

    /// How a mutant gets into a program.
    pub fn strategy(&self, mutant: MutantId) -> Option<&Strategy> {
        self.find(mutant).map(|(_, candidate)| &candidate.strategy)
    }

    /// Whether a mutant's switch holds for every test but the doctests.
    pub fn is_unswitched_in_doctests(&self, mutant: MutantId) -> bool {
        self.strategy(mutant) == Some(&Strategy::AtUses)
            && self.missed_by_doctests.contains(&mutant)
    }

    /// The index of a mutant's file, and the mutant as the operators made it.
    pub fn source_of(&self, mutant: MutantId) -> Option<(usize, &Mutant)> {
        self.find(mutant).map(|(file, candidate)| (self.places[&mutant].0, file.mutant(candidate)))
    }

    /// The paths of the woven files that have the word `unsafe` in their code.
    pub fn unsafe_files(&self) -> HashSet<String> {
        let is_unsafe = |text: &str| {
            text.contains("unsafe")
                && leaves(text).unwrap_or_default().into_iter().any(|word| &text[word] == "unsafe")
        };
        let sources = self.files.iter().map(|file| &file.source);
        sources.filter(|it| is_unsafe(&it.text)).map(|it| it.path.clone()).collect()
    }

    /// Whether the compiler saw the mutant's code, given the markers that it reported.
    pub fn is_active(&self, mutant: MutantId, markers: &HashSet<usize>) -> bool {
        self.find(mutant).is_some_and(|(file, candidate)| {
            markers.contains(&(file.first_cfg + file.mutant(candidate).cfg))
        })
    }

    /// What the markers show of the constants that the compiler has compared.
    pub fn equalities(&self, markers: &HashSet<usize>) -> HashMap<MutantId, Equal> {
        self.files.iter().flat_map(|file| comparison::answers(file, markers)).collect()
    }

    /// The number of the probe that a test must reach for the mutant to matter.
    pub fn probe_of(&self, mutant: MutantId) -> Option<usize> {
        let (file, candidate) =
            self.find(mutant).filter(|_| !self.changing_scripts.contains(&mutant))?;
        // Constants of one name share a probe, so a function's own goes by the function's entry.
        let is_entered = |function: usize| {
            file.source.outline.functions[function].can_be_copied && file.is_always_woven(function)
        };
        match candidate.strategy {
            Strategy::AtUses if !file.mutant(candidate).function.is_some_and(is_entered) => {
                self.constants.probe_of(mutant)
            }
            // Constants call its plain copy, which no probe sees.
            _ if file.mutant(candidate).function.is_some_and(|it| file.doubled.contains(&it)) => {
                None
            }
            _ => file.probe_number(file.mutant(candidate).region?),
        }
    }

    /// The function, as the record numbers it, in any call of which the mutant may matter even so.
    pub fn function_that_it_changes(&self, mutant: MutantId) -> Option<u32> {
        let (file, candidate) = self.find(mutant)?;
        let mutant = Some(file.mutant(candidate)).filter(|it| it.matters_unreached)?;
        Some((file.first_function + mutant.function?) as u32)
    }

    /// Each probe's number, file and lines.
    pub fn probes(&self) -> impl Iterator<Item = (usize, &str, &[u32])> {
        let of_constants = self.files.iter().flat_map(|file| {
            let switched =
                file.candidates.iter().filter(|candidate| candidate.strategy == Strategy::AtUses);
            switched.filter_map(|candidate| {
                Some((self.constants.probe_of(candidate.id)?, file.source.path.as_str(), &[][..]))
            })
        });
        let of_regions = self.files.iter().flat_map(|file| {
            file.probed_regions(self.probes_everything).into_iter().filter_map(|region| {
                Some((
                    file.probe_number(region)?,
                    file.source.path.as_str(),
                    &file.source.outline.regions[region].lines[..],
                ))
            })
        });
        of_regions.chain(of_constants)
    }

    /// What the baseline can tell of a mutant.
    pub fn infection(&self, mutant: MutantId) -> Infection {
        match self.find(mutant) {
            _ if self.changing_scripts.contains(&mutant) => Infection::Unknown,
            Some((file, candidate)) if candidate.strategy == Strategy::InPlace => {
                file.infection(candidate)
            }
            _ => Infection::Unknown,
        }
    }

    /// For each function of the record, whether all calls that matter to a test are noted.
    pub fn entries_probed(&self) -> Vec<bool> {
        let each = |file: &SchemaFile| {
            let functions = file.source.outline.functions.iter().enumerate();
            let is_noted = |at| file.is_always_woven(at) && !file.is_in_a_script;
            Vec::from_iter(functions.map(|(at, it)| it.entry.is_some() && is_noted(at)))
        };
        self.files.iter().flat_map(each).collect()
    }

    fn find(&self, mutant: MutantId) -> Option<(&SchemaFile, &Candidate)> {
        let &(file, candidate) = self.places.get(&mutant)?;
        Some((&self.files[file], &self.files[file].candidates[candidate]))
    }
}
