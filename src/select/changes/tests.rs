use std::process::Command;

use super::*;

struct Tree(tempfile::TempDir);

impl Tree {
    fn new() -> Tree {
        Tree(tempfile::tempdir().unwrap())
    }

    fn repository() -> Tree {
        let tree = Tree::new();
        tree.git("init --initial-branch=main");
        tree
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    fn write(&self, relative: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), content).unwrap();
    }

    fn git(&self, arguments: &str) -> Vec<u8> {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
        git.args(arguments.split(' ')).env("GIT_CONFIG_GLOBAL", self.path("none"));
        let output = git.current_dir(self.0.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    fn commit(&self) {
        self.git("add --all");
        self.git("commit --message=step");
    }

    fn read(&self, diff: impl AsRef<[u8]>, workspace: &str) -> Result<Changes> {
        Changes::in_diff(diff.as_ref(), "the diff", &self.path(workspace))
    }

    /// Which of a file's lines count as changed.
    fn lines(&self, changes: &Changes, file: &str) -> Vec<u32> {
        let count = decode(&fs::read(self.path(file)).unwrap()).lines().count() as u32;
        let changed = changes.of(&self.path(file));
        (1..=count).filter(|&line| changed.is_some_and(|c| c.touch(line..=line))).collect()
    }
}

fn numbered(name: &str) -> String {
    (1..=12).map(|line| format!("let {name}{line} = \"é\";\n")).collect()
}

const ODD: &str = "ws/src/a b \"é\".rs";

/// A workspace in `ws/`, and a staged change of every kind.
fn busy_repository() -> Tree {
    let tree = Tree::repository();
    for (file, name) in
        [("ws/src/lib.rs", "a"), ("ws/src/old.rs", "b"), (ODD, "c"), ("ws/gone.rs", "d")]
    {
        tree.write(file, numbered(name));
    }
    tree.write("src/lib.rs", numbered("outside"));
    tree.write("ws/src/moved.rs", numbered("m"));
    tree.write("ws/mode.rs", numbered("x"));
    tree.write("ws/logo.png", b"\0\x01");
    tree.commit();
    // As lines of a diff, these two look like a file's header.
    tree.write("ws/src/lib.rs", numbered("a").replace("let a5", "-- x\n++ y").trim_end());
    tree.write("ws/src/new.rs", numbered("b").replace("b2", "two"));
    tree.write(ODD, numbered("c").replace("c7", "seven").replace('\n', "\r\n"));
    tree.write(".gitattributes", "a*.rs text\n");
    tree.write("src/lib.rs", numbered("outside").replace("outside9", "nine"));
    tree.write("ws/logo.png", b"\0\x02");
    tree.write("ws/notes.txt", b"caf\xe9\n");
    tree.git("mv ws/src/moved.rs ws/src/same.rs");
    tree.git("rm ws/src/old.rs ws/gone.rs");
    tree.git("add --all");
    tree.git("update-index --chmod=+x ws/mode.rs");
    tree
}

#[track_caller]
fn check_busy(tree: &Tree, changes: &Changes) {
    let files = ["ws/src/lib.rs", "ws/src/new.rs", ODD, "ws/src/same.rs", "ws/mode.rs"];
    let expected: [&[u32]; 5] = [&[5, 6, 13], &[2], &[7], &[], &[]];
    assert_eq!(files.map(|file| tree.lines(changes, file)), expected);
}

#[test]
#[cfg(unix)]
fn every_form_of_a_diff_gives_the_same_lines() {
    let tree = busy_repository();
    check_busy(&tree, &Changes::since("main", &tree.path("ws")).unwrap());
    for form in [
        "diff --cached",
        "diff --cached --no-prefix",
        "diff --cached --unified=0 --binary",
        "diff --cached --stat --patch --color=always",
        "-C ws diff --cached --relative",
        "-c diff.mnemonicPrefix=true -c core.quotePath=false diff --cached",
        "-c diff.suppressBlankEmpty=true diff --cached --function-context",
    ] {
        check_busy(&tree, &tree.read(tree.git(form), "ws").expect(form));
    }
    let text = String::from_utf8_lossy(&tree.git("diff --cached")).replace('\n', "\r\n");
    // Windows PowerShell reads git's bytes in the console's code page, and writes UTF-16.
    let garbled = format!("\u{feff}{}", text.replace('é', "├⌐"));
    let wide: Vec<u8> = garbled.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [text.as_bytes(), garbled.as_bytes(), &wide, &wide[2..]] {
        check_busy(&tree, &tree.read(saved, "ws").unwrap());
    }
    assert_eq!(repository_prefix(&tree.path("ws")), "ws/");
    assert_eq!(repository_prefix(&tree.path("")), "");
}

#[test]
fn random_edits_are_found_line_for_line() {
    let (tree, mut random) = (Tree::new(), fastrand::Rng::with_seed(6));
    for _ in 0..100 {
        let old: Vec<String> = (0..20).map(|line| format!("old {line}\n")).collect();
        let mut new = Vec::new();
        for line in &old {
            new.extend((random.u8(..5) == 0).then(|| format!("+ new {}\n", new.len())));
            new.extend((random.u8(..5) > 0).then(|| line.clone()));
        }
        let (old_text, new_text) = (old.concat(), new.concat());
        tree.write("src/a.rs", &new_text);
        let diff = similar::TextDiff::from_lines(&old_text, &new_text);
        let mut diff = diff.unified_diff();
        diff.context_radius(random.usize(..4)).header("old/src/a.rs", "src/a.rs\t2024-01-01 10:00");
        let expected = new.iter().zip(1..).filter(|(line, _)| line.starts_with('+'));
        let changes = tree.read(diff.to_string(), "").unwrap();
        assert_eq!(tree.lines(&changes, "src/a.rs"), Vec::from_iter(expected.map(|(_, n)| n)));
    }
}

#[test]
fn a_deletion_touches_only_what_spans_it() {
    let tree = Tree::new();
    tree.write("a.rs", "1\n2\n3\n4\n");
    let changes = tree.read("--- a/a.rs\n+++ b/a.rs\n@@ -3 +2,0 @@\n-gone\n", "").unwrap();
    let file = changes.of(&tree.path("a.rs")).unwrap();
    assert_eq!([1..=2, 2..=3, 3..=4].map(|lines| file.touch(lines)), [false, true, false]);
}

#[test]
fn a_diff_that_cannot_be_trusted_is_refused() {
    let tree = Tree::new();
    tree.write("src/a.rs", "one\ntwo\n");
    let of = |file: &str, hunk: &str| format!("--- a/{file}\n+++ b/{file}\n{hunk}");
    for (diff, said) in [
        (of("src/a.rs", "@@ -1 +1 @@\n-one\n+uno\n"), r#"src/a.rs:1 is "one", where the diff has"#),
        (of("src/a.rs", "@@ -2,0 +3 @@\n+three\n"), "past the file's end"),
        (of("src/b.rs", "@@ -0,0 +1 @@\n+one\n"), r#"no file "src/b.rs""#),
        (of("src/a.rs", "@@ -1,2 +1,2 @@\n one\n"), "cut short"),
        (of("src/a.rs", "@@ -1 +0 @@\n one\n"), "damaged"),
        (of("src/a.rs", "@@ -1,2 +4294967295,2 @@\n one\n two\n"), "damaged"),
        (of("src/a.rs", ""), "cut short"),
        ("@@ -1 +1 @@\n-a\n+b\n".to_owned(), "hunk of no file"),
        ("diff --cc src/a.rs\n".to_owned(), "combined diff"),
        ("src/a.rs\n".to_owned(), "not a unified diff"),
    ] {
        let message = tree.read(&diff, "").unwrap_err().message;
        assert!(message.contains(said) && message.contains("git diff"), "{diff}: {message}");
    }
    for empty in ["", "\r\n", "\u{feff}"] {
        assert!(tree.read(empty, "").unwrap().files.is_empty());
    }
}

#[test]
fn since_starts_at_the_merge_base_and_sees_unsaved_work() {
    let tree = Tree::repository();
    tree.write("a.rs", numbered("a"));
    tree.write("hidden.rs", "1\n");
    tree.write(".gitignore", "ignored.rs\n");
    tree.write(".gitattributes", "hidden.rs -diff\n");
    tree.commit();
    tree.git("branch topic");
    tree.write("a.rs", numbered("a").replace("a1 ", "on_main "));
    tree.commit();
    tree.git("checkout topic");
    tree.write("a.rs", numbered("a").replace("a4", "committed"));
    tree.commit();
    tree.write("a.rs", numbered("a").replace("a4", "committed").replace("a8", "unsaved"));
    for file in ["new/untracked.rs", "ignored.rs", "hidden.rs"] {
        tree.write(file, "1\n2\n");
    }
    let index = fs::read(tree.path(".git/index")).unwrap();
    let changes = Changes::since("main", &tree.path("")).unwrap();
    let lines =
        ["a.rs", "new/untracked.rs", "ignored.rs", "hidden.rs"].map(|f| tree.lines(&changes, f));
    assert_eq!(lines, [vec![4, 8], vec![1, 2], vec![], vec![1, 2]]);
    assert_eq!(fs::read(tree.path(".git/index")).unwrap(), index);
}

#[test]
fn a_base_that_is_not_there_is_an_error_with_the_cure() {
    let tree = Tree::repository();
    for step in ["1", "2", "3"] {
        tree.write("a.rs", step);
        tree.commit();
        tree.git(&format!("branch step{step}"));
    }
    tree.git("clone --no-local --depth=1 --no-single-branch . shallow");
    let refusal = |revision, folder: &Path| Changes::since(revision, folder).unwrap_err().message;
    let shallow = tree.path("shallow");
    assert!(refusal("HEAD~2", &shallow).contains("fetch-depth: 0"));
    assert!(refusal("origin/step1", &shallow).contains("no commit in common. This is a shallow"));
    assert!(refusal("step1", &shallow).contains("`--since origin/step1`"));
    assert!(refusal("--output=x", &tree.path("")).contains("knows no commit"));
    assert!(refusal("main", &Tree::new().path("")).contains("needs a git repository"));
}

#[test]
fn a_reversed_diff_never_hides_new_lines() {
    let tree = Tree::repository();
    tree.write("a.rs", numbered("a"));
    tree.commit();
    tree.write("a.rs", numbered("a") + "last();\n");
    let error = tree.read(tree.git("diff -R"), "").unwrap_err();
    assert!(error.message.contains("seems reversed"), "{}", error.message);

    tree.write("a.rs", numbered("a").replace("let a3 ", "third();\nlet a3 "));
    tree.write("b.rs", "first();\n");
    tree.git("add b.rs");
    let changes = tree.read(tree.git("diff -R -U0 HEAD"), "").unwrap();
    assert_eq!([tree.lines(&changes, "a.rs"), tree.lines(&changes, "b.rs")], [[3], [1]]);
}

#[test]
fn deleting_one_of_many_equal_lines_is_not_reversed() {
    let tree = Tree::repository();
    for end in ["", "end();\n"] {
        tree.write("a.rs", "same();\n".repeat(12) + end);
        tree.commit();
        tree.write("a.rs", "same();\n".repeat(11) + end);
        assert_eq!(tree.lines(&tree.read(tree.git("diff"), "").unwrap(), "a.rs"), [0; 0]);
    }
}

#[test]
fn lines_may_end_in_a_carriage_return_alone() {
    let tree = Tree::new();
    tree.write("a.rs", "new();\n");
    let diff = "diff --git a/a.rs b/a.rs\r--- a/a.rs\r+++ b/a.rs\r@@ -1 +1 @@\r-old();\r+new();\r";
    assert_eq!(tree.lines(&tree.read(diff, "").unwrap(), "a.rs"), [1]);
}
