//! The workspace's Rust code, cut into the pieces that cells depend on.

mod file;
mod implementing;
mod piece;
mod survey;
mod test_code;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use cargo_mbt_mutators::{Function, Returns, Span};
use rayon::prelude::*;

use crate::doctest::{self, Name};
use crate::record::Test;
use crate::record::inputs::Layout;
use crate::record::inputs::{Body, Digest};
use crate::workspace::{SourceFile, with_slashes};
use file::{Module, Split};
use piece::Piece;
use test_code::TestCode;

/// Where the compiler starts.
pub(super) struct Target {
    pub package: String,
    /// As [`Test::target`] has it.
    pub name: String,
    pub file: PathBuf,
    /// The folder of its package.
    pub folder: PathBuf,
}

/// Every file that the targets' `mod` declarations lead to.
#[derive(Default)]
pub(super) struct Code {
    /// By their paths from the root.
    pub texts: BTreeMap<String, String>,
    pub layouts: BTreeMap<String, Layout>,
    /// Files and folders that its strings name, and that are there.
    pub named_paths: BTreeSet<PathBuf>,
    /// Of all files, byte for byte.
    pub exact: Digest,
    frames: BTreeMap<String, Piece>,
    bodies: HashMap<String, Vec<Piece>>,
    test_code: HashMap<(String, String), TestCode>,
}

struct Read {
    path: String,
    text: String,
    split: Split,
}

impl Code {
    /// `root` has no links in its path. The texts of `mutated` stand in for those on disk.
    pub fn read(root: &Path, targets: &[Target], mutated: &[SourceFile]) -> Code {
        let by_path = mutated.iter().map(|file| (file.path.as_str(), file)).collect();
        let of_target = |target: &Target| {
            let is_test = target.name.starts_with("test:") || target.name.starts_with("bench:");
            let module = Module { test_module: is_test.then(String::new), ..Module::default() };
            read_from(module.owning_folder(target.file.clone()), root, &by_path)
        };
        let mut code = Code::default();
        for (target, files) in
            targets.iter().zip(Vec::from_par_iter(targets.par_iter().map(of_target)))
        {
            let parts = files.into_iter().flat_map(|file| code.add(file, root, &target.folder));
            let test_code = TestCode::new(parts.collect());
            code.test_code.insert((target.package.clone(), target.name.clone()), test_code);
        }
        // A module that a macro declares has no known path, so its tests count as other code.
        for file in mutated {
            if !code.frames.contains_key(&file.path)
                && let Some(mut split) =
                    file::split(&file.text, &Module::default(), &outermost_bodies(file))
            {
                let tests = std::mem::take(&mut split.test_code).into_iter().enumerate();
                code.frames
                    .extend(tests.map(|(n, part)| (format!("{}\0{n}", file.path), part.piece)));
                code.add(
                    Read { path: file.path.clone(), text: file.text.clone(), split },
                    root,
                    root,
                );
            }
        }
        code.exact = Digest::of(&code.texts);
        code
    }

    /// Returns the file's test code.
    fn add(&mut self, file: Read, root: &Path, package: &Path) -> Vec<test_code::Part> {
        let Read { path, text, split } = file;
        let beside = root.join(&path).with_file_name("");
        for named in &split.upward_paths {
            let from_package = named.trim_start_matches("{}").trim_start_matches('/');
            let meanings = [beside.join(named), package.join(from_package)];
            self.named_paths.extend(meanings.iter().filter_map(|path| path.canonicalize().ok()));
        }
        self.frames.extend(split.frame.map(|frame| (path.clone(), frame)));
        self.bodies.insert(path.clone(), split.bodies);
        self.layouts.insert(path.clone(), split.layout);
        self.texts.insert(path, text);
        split.test_code
    }

    /// Of all that is neither test code nor the body of a mutated function.
    pub fn frame(&self) -> Digest {
        Digest::of(Vec::from_iter(
            self.frames.iter().map(|(path, frame)| (path, self.digest(frame))),
        ))
    }

    /// One for each test, and for the other code of each test module.
    pub fn test_pieces(&self) -> BTreeSet<Digest> {
        self.test_code.values().flat_map(TestCode::pieces).map(|it| it.digest.clone()).collect()
    }

    /// Where a crate is built only with its unit tests, their `impl`s can make a mutant compile.
    pub fn implemented_by_unit_tests(&self) -> Digest {
        let own = self.test_code.iter().filter(|((_, target), _)| !target.starts_with("test:"));
        let pieces = own.flat_map(|(_, code)| code.pieces()).filter(|it| it.acts_at_a_distance);
        Digest::of(BTreeSet::from_iter(pieces.map(|piece| &piece.digest)))
    }

    /// One for each function of `mutated`, probed as far as syntax tells.
    pub fn bodies(&self, mutated: &[SourceFile]) -> Vec<Body> {
        let (mut bodies, mut count) = (Vec::new(), 0);
        let implementing = implementing::Macros::of(mutated);
        for file in mutated {
            for (index, nest) in nests(file).into_iter().enumerate() {
                let (outer, piece) = (&nest[0], self.bodies.get(&file.path).map(|all| &all[index]));
                let is_probed = outer.entry.is_some()
                    && outer.returns == Returns::Named
                    && outer.can_be_copied
                    && !outer.in_macro
                    && !implementing.are_called_in(&file.text[outer.body.clone()]);
                let before_name = file.text[..outer.span.start].rsplit(['}', ';']).next();
                let is_async = before_name.is_some_and(|text| text.contains("async "));
                let is_sealed =
                    is_probed && !is_async && !outer.may_be_const && !file.runs_at_build;
                let digest = piece.map_or(self.exact.clone(), |piece| self.digest(piece));
                bodies.extend((0..nest.len() as u32).map(|inner| Body {
                    position: (count, inner),
                    digest: digest.clone(),
                    is_probed,
                    is_sealed,
                }));
                count += 1;
            }
        }
        bodies
    }

    /// Of a test's name and the test code that it can run, wherever that stands.
    pub fn test(&self, test: &Test) -> Digest {
        let (package, target) = (test.package.clone(), test.target.clone());
        let known = match self.test_code.get(&(package, target)) {
            Some(code) => {
                let pieces = code.pieces_of(&test.name).into_iter();
                let mut digests: Vec<_> = pieces.map(|piece| self.digest(piece)).collect();
                digests.sort();
                Some(Digest::of((&test.name, digests)))
            }
            None => self.doctest(&test.name).filter(|_| test.is_doctest()),
        };
        let own = known.unwrap_or_else(|| Digest::of((&test.name, &self.exact)));
        Digest::of((&test.package, &test.target, own))
    }

    fn doctest(&self, name: &str) -> Option<Digest> {
        let Name { file, item, line } = Name::parse(name)?;
        let (_, last) = self.fence(name)?;
        let lines = self.texts[file].lines().take(last as usize).skip(line as usize - 1);
        let lines: Vec<_> = lines.filter_map(doctest::content).collect();
        let (code, mut tokens) = (lines[1..lines.len() - 1].join("\n"), Vec::new());
        piece::flatten(code.parse().ok()?, &code, &mut tokens);
        let piece = Piece::new(&tokens, 0..code.len(), &[]);
        Some(Digest::of((file, item, lines, self.digest(&piece))))
    }

    /// The first and last line of the doctest of this name, if that is sure.
    pub fn fence(&self, name: &str) -> Option<(u32, u32)> {
        let name = Name::parse(name)?;
        name.fence(self.texts.get(name.file)?)
    }

    /// Code that may look at the sources changes with every byte of them.
    fn digest(&self, piece: &Piece) -> Digest {
        let is_ours = |name: &String| self.texts.keys().any(|path| Path::new(path).ends_with(name));
        if piece.sees_sources || piece.named_files.iter().any(is_ours) {
            return self.exact.clone();
        }
        piece.digest.clone()
    }
}

fn read_from(start: Module, root: &Path, mutated: &HashMap<&str, &SourceFile>) -> Vec<Read> {
    let read = |module: &Module| {
        let real = module.file.canonicalize().ok()?;
        let path = real.strip_prefix(root).map_or(real.to_string_lossy().into(), with_slashes);
        let (text, bodies) = match mutated.get(path.as_str()) {
            Some(file) => (file.text.clone(), outermost_bodies(file)),
            None => (fs::read_to_string(&real).ok()?, Vec::new()),
        };
        Some(Read { split: file::split(&text, module, &bodies)?, path, text })
    };
    let (mut waiting, mut files, mut seen) = (vec![start], Vec::new(), HashSet::new());
    while let Some(module) = waiting.pop() {
        let Some(mut file) = read(&module) else { continue };
        let modules = std::mem::take(&mut file.split.modules);
        // Files may declare each other in a circle.
        if seen.insert((file.path.clone(), module.test_module)) {
            waiting.extend(modules);
        }
        files.push(file);
    }
    files
}

/// Each outermost function, followed by those inside it.
fn nests(file: &SourceFile) -> Vec<&[Function]> {
    let (mut rest, mut nests) = (&file.outline.functions[..], Vec::new());
    while let Some((outer, others)) = rest.split_first() {
        let inside = others.iter().take_while(|other| outer.body.contains(&other.span.start));
        let (nest, after) = rest.split_at(1 + inside.count());
        nests.push(nest);
        rest = after;
    }
    nests
}

fn outermost_bodies(file: &SourceFile) -> Vec<Span> {
    nests(file).iter().map(|nest| nest[0].body.clone()).collect()
}
