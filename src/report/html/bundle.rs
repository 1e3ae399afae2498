//! Joins the files of `page` and the data of a run into one document.

macro_rules! page_files {
    ($($path:literal),* $(,)?) => { &[$(include_str!(concat!("page/", $path))),*] };
}

const STYLES: &[&str] = page_files![
    "styles/base.css",
    "styles/frame.css",
    "styles/widgets.css",
    "styles/code.css",
    "styles/overview.css",
    "styles/views.css",
];

/// Each comes after those that it imports. They end up in one scope, so their top-level names differ.
const MODULES: &[&str] = page_files![
    "dom.js",
    "run.js",
    "route.js",
    "parts/widgets.js",
    "parts/filters.js",
    "parts/long-list.js",
    "parts/highlight.js",
    "parts/code.js",
    "parts/diff.js",
    "parts/mutant-panel.js",
    "views/tree.js",
    "views/overview.js",
    "views/marks.js",
    "views/source.js",
    "views/mutants.js",
    "views/tests.js",
    "views/heat-map.js",
    "views/matrix.js",
    "views/graph.js",
    "views/graph-picture.js",
    "views/lattice.js",
    "views/localization.js",
    "main.js",
];

/// The document that shows `json`.
pub fn page(json: &str) -> String {
    let script: String = MODULES.iter().map(|module| without_imports(module)).collect();
    include_str!("page/index.html")
        .replacen("/* styles */", &STYLES.concat(), 1)
        .replacen("/* script */", &script, 1)
        // Last, so that no text of the run is taken for a placeholder. Without `<`, none can end
        // the element or open a comment.
        .replacen("/* data */", &json.replace('<', "\\u003c"), 1)
}

fn without_imports(module: &str) -> String {
    let mut is_in_import = false;
    let is_kept = |line: &&str| {
        let is_import = is_in_import || line.starts_with("import ");
        is_in_import = is_import && !line.trim_end().ends_with(';');
        !is_import
    };
    module.split_inclusive('\n').filter(is_kept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn imports_go_however_they_are_wrapped() {
        let module = "// a\nimport { a } from \"a\";\nimport {\n  b,\n} from \"b\";\r\nb(a);\n";
        assert_eq!(without_imports(module), "// a\nb(a);\n");
    }

    #[test]
    fn data_cannot_leave_its_element() {
        let texts = ["</script><!--<script>", "/* script */", "/* styles */"];
        let page = page(&serde_json::to_string(&texts).unwrap());
        let data = page.split_once("id=\"report\">").unwrap().1.split_once('<').unwrap().0;
        assert_eq!(serde_json::from_str::<Vec<String>>(data).unwrap(), texts);
    }
}
