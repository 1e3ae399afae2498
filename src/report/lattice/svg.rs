//! A lattice as a picture that needs no other program.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::layout::Layout;
use super::{Drawing, MAX_BITS, Role, visible};
use crate::{Error, Result};

const MAX_NODES: usize = 3000;
const MAX_SLOTS: usize = 200_000;

const MARGIN: f64 = 20.0;
/// Of a character of the 12px monospace font.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 16.0;
const PADDING: f64 = 8.0;

/// The edges of each test. The first five are told apart with any kind of colour blindness.
const COLOURS: [&str; MAX_BITS] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7c3aed", "#be123c",
    "#4d7c0f", "#78350f", "#0f766e", "#1e1b4b",
];
const SEVERAL_TESTS: &str = "#94a3b8";

impl Drawing<'_> {
    /// An SVG document, unless the lattice is too large to draw.
    pub fn svg(&self) -> Result<String> {
        let (points, edges) = (&self.lattice.points, &self.lattice.edges);
        let labels = Vec::from_iter((0..points.len()).map(|point| self.node_lines(point)));
        let widths = Vec::from_iter(labels.iter().map(|lines| text_width(lines) + 2.0 * PADDING));
        let layout = (points.len() <= MAX_NODES).then(|| Layout::new(&widths, edges, MAX_SLOTS));
        let layout = layout.flatten().ok_or_else(|| {
            Error::usage(format!(
                "{} positions with {} edges are too many for one picture. Narrow it with --file, \
                 --function or --test, or use `--format json`",
                points.len(),
                edges.len()
            ))
        })?;

        let caption = self.caption();
        let key =
            "Blue is the origin, amber is minimal. An edge leads up by adding tests.".to_owned();
        let node_height = labels.iter().map(Vec::len).max().unwrap_or(1) as f64 * LINE + PADDING;
        // Edges across a wide picture need height to be followed.
        let pitch = node_height + (layout.width / 14.0).clamp(56.0, 260.0);
        let top = MARGIN + (caption.len() + 2) as f64 * LINE;
        let inner =
            layout.width.max(text_width(&caption)).max(text_width(std::slice::from_ref(&key)));
        let width = inner + 2.0 * MARGIN;
        let height = top + (layout.layers - 1) as f64 * pitch + node_height + MARGIN;
        let centre = |slot: usize| {
            let (slot, left) = (&layout.slots[slot], (width - layout.width) / 2.0);
            (
                left + slot.x,
                top + (layout.layers - 1 - slot.layer) as f64 * pitch + node_height / 2.0,
            )
        };

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"12\">\n\
             <title>{}</title>\n<style>path:hover {{ stroke-width: 4 }}</style>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n",
            escape(&caption[0])
        );
        for (index, line) in caption.iter().chain([&key]).enumerate() {
            let colour =
                if (1..caption.len()).contains(&index) { COLOURS[index - 1] } else { "#0f172a" };
            let y = MARGIN + (index as f64 + 0.5) * LINE;
            let _ = writeln!(
                svg,
                "<text x=\"{MARGIN}\" y=\"{y}\" fill=\"{colour}\">{}</text>",
                escape(line)
            );
        }
        for (&edge, route) in edges.iter().zip(&layout.routes) {
            let stops = route.iter().map(|&slot| centre(slot));
            let ends =
                stops.flat_map(|(x, y)| [(x, y + node_height / 2.0), (x, y - node_height / 2.0)]);
            let corners = Vec::from_iter(ends.map(|(x, y)| format!("{x:.0} {y:.0}")));
            self.write_edge(&mut svg, edge, &corners[1..corners.len() - 1].join("L"));
        }
        for (point, lines) in labels.iter().enumerate() {
            self.write_node(&mut svg, point, lines, centre(point), (widths[point], node_height));
        }
        Ok(svg + "</svg>\n")
    }

    fn write_edge(&self, svg: &mut String, edge: (usize, usize), path: &str) {
        let (label, tests) = (self.lattice.label(edge), &self.lattice.tests);
        let is_coloured = label.len() == 1 && tests.len() <= MAX_BITS;
        let bit = is_coloured.then(|| tests.iter().position(|&test| test == label[0])).flatten();
        let _ = writeln!(
            svg,
            "<path class=\"edge\" d=\"M{path}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.3\">\
             <title>adds {}</title></path>",
            bit.map_or(SEVERAL_TESTS, |bit| COLOURS[bit]),
            escape(visible(&self.names.some_of(&label))),
        );
    }

    fn write_node(
        &self,
        svg: &mut String,
        point: usize,
        lines: &[String],
        (x, y): (f64, f64),
        (width, height): (f64, f64),
    ) {
        let role = self.role(point);
        let (name, fill, outline) = role.style();
        let (ink, dashes) =
            if role == Role::Empty { ("#64748b", "3") } else { ("#0f172a", "none") };
        let details = [vec![name.to_owned()], self.node_details(point)].concat().join("\n");
        let _ = write!(
            svg,
            "<g class=\"node {name}\" text-anchor=\"middle\" fill=\"{ink}\"><title>{}</title>\
             <rect x=\"{:.0}\" y=\"{:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"6\" \
             fill=\"{fill}\" stroke=\"{outline}\" stroke-dasharray=\"{dashes}\"/>",
            escape(details),
            x - width / 2.0,
            y - height / 2.0,
        );
        for (index, line) in lines.iter().enumerate() {
            let baseline = y + (index as f64 + 0.75 - lines.len() as f64 / 2.0) * LINE;
            let weight = if index == 0 { " font-weight=\"bold\"" } else { "" };
            let _ = write!(
                svg,
                "<text x=\"{x:.0}\" y=\"{baseline:.0}\"{weight}>{}</text>",
                escape(line)
            );
        }
        svg.push_str("</g>\n");
    }
}

/// Of the longest line. East Asian scripts take two cells a character.
fn text_width(lines: &[String]) -> f64 {
    let cells =
        |line: &String| line.chars().map(|c| if c >= '\u{2e80}' { 2 } else { 1 }).sum::<usize>();
    lines.iter().map(cells).max().unwrap_or(0) as f64 * CHARACTER
}
