//! The graph languages DOT and Mermaid.

use std::fmt::Write;

use super::{Drawing, Role};

impl Drawing<'_> {
    /// For Graphviz.
    pub fn dot(&self) -> String {
        let quoted = |lines: &[String], end: &str| {
            // Graphviz reads HTML entities even in plain strings.
            let escape = |line: &String| {
                line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
            };
            format!("\"{}\"", Vec::from_iter(lines.iter().map(escape)).join(end))
        };
        let mut text =
            String::from("digraph lattice {\n  rankdir=BT;\n  labelloc=t;\n  labeljust=l;\n");
        let caption = [self.caption(), vec![String::new()]].concat();
        let _ = writeln!(text, "  label={};", quoted(&caption, r"\l"));
        text += "  node [shape=box, style=\"rounded,filled\", fontname=Courier];\n  edge [fontsize=10];\n";
        for point in 0..self.lattice.points.len() {
            let (_, fill, outline) = self.role(point).style();
            let _ = writeln!(
                text,
                "  n{point} [label={}, tooltip={}, fillcolor=\"{fill}\", color=\"{outline}\"];",
                quoted(&self.node_lines(point), r"\n"),
                quoted(&self.node_details(point), r"\n"),
            );
        }
        for &(from, to) in &self.lattice.edges {
            let label = quoted(&[self.edge_label((from, to))], "");
            let _ = writeln!(text, "  n{from} -> n{to} [label={label}];");
        }
        text + "}\n"
    }

    /// A Mermaid flowchart.
    pub fn mermaid(&self) -> String {
        let mut text = String::from("flowchart BT\n");
        let _ = writeln!(text, "  caption[{}]:::caption", mermaid_label(&self.caption()));
        for point in 0..self.lattice.points.len() {
            let (label, (class, ..)) =
                (mermaid_label(&self.node_lines(point)), self.role(point).style());
            let _ = writeln!(text, "  n{point}({label}):::{class}");
        }
        for &(from, to) in &self.lattice.edges {
            let label = mermaid_label(&[self.edge_label((from, to))]);
            let _ = writeln!(text, "  n{from} -->|{label}| n{to}");
        }
        for (class, fill, outline) in Role::ALL.map(Role::style) {
            let _ = writeln!(text, "  classDef {class} fill:{fill},stroke:{outline},color:#0f172a");
        }
        text + "  classDef caption fill:none,stroke:none\n"
    }
}

/// Mermaid reads HTML, Markdown and directives in a label, so all punctuation goes by its code.
fn mermaid_label(lines: &[String]) -> String {
    let escape = |character: char| match character {
        ' ' | ',' => character.to_string(),
        // Even by their codes, two of these in a row would open a formula.
        '$' => "#36;#8203;".to_owned(),
        _ if character.is_ascii_punctuation() => format!("#{};", u32::from(character)),
        _ => character.to_string(),
    };
    let lines = lines.iter().map(|line| String::from_iter(line.chars().map(escape)));
    format!("\"{}\"", Vec::from_iter(lines).join("<br>"))
}
