//! What is only there to be read by whoever debugs: logs, spans and their fields, and `Debug` output.
//!
//! ```text
//! let left = total - done;      nothing reads `left` but the log
//! debug!(left, "working");
//! ```

use super::site::{Call, Site};
use super::{Certainty, Rule};

pub(super) const RULE: Rule =
    Rule { name: "tracing", reason: "it only changes what is logged or traced", judge };

const EVENTS: [&str; 7] = ["trace!", "debug!", "info!", "warn!", "error!", "event!", "log!"];
const SPANS: [&str; 6] =
    ["span!", "trace_span!", "debug_span!", "info_span!", "warn_span!", "error_span!"];

fn judge(site: &Site) -> Option<Certainty> {
    let is_log = |call: &Call| call.is(&EVENTS) || call.is(&SPANS);
    let records = |expr: &syn::Expr| matches!(expr, syn::Expr::MethodCall(call) if call.method == "record" && is_span(site, &call.receiver));
    let deletes_a_record = site.edit.operator == "statement"
        && matches!(site.nest.node, super::descent::Node::Statement(syn::Stmt::Expr(call, _)) if records(call));
    if site.calls().any(|call| is_log(&call))
        || site.only_decides(&is_log)
        || site.only_feeds(&is_log)
        || site.expressions().any(records)
        || deletes_a_record
    {
        return Some(Certainty::Sure);
    }
    site.implementation()
        .filter(|(implemented, _)| implemented == "Debug")
        .map(|_| Certainty::Unsure)
}

/// Other crates have spans too, but they do not `record`.
fn is_span(site: &Site, receiver: &syn::Expr) -> bool {
    let text = site.text(receiver);
    (text.ends_with("span") || text.ends_with("Span::current()"))
        && site.file.source.0.contains("tracing")
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn what_only_a_log_reads_is_noise() {
        skips(
            &RULE,
            &[
                ("let left = total «-» done; debug!(left, \"working\");", "+"),
                (
                    "let ms = t.elapsed().as_secs() * «1000»; let _s = info_span!(\"job\", %ms);",
                    "1001",
                ),
                ("if n «>» 9 { warn!(\"many\"); } else { debug!(\"few\"); }", ">="),
                ("tracing::Span::current().record(«\"user\"», id); g();", "\"\""),
                ("use tracing::Span; «span.record(\"user\", id);» g();", ""),
            ],
        );
    }

    #[test]
    fn debug_output_is_seldom_promised() {
        doubts(
            &RULE,
            &[("impl Debug for T { fn fmt(&self, f: F) -> R { f.write_str(«\"T\"») } }", "\"\"")],
        );
    }

    #[test]
    fn what_other_code_reads_matters() {
        keeps(&[
            ("let left = total «-» done; debug!(left); g(left);", "+"),
            ("let sent = send(n «+» 1); debug!(sent);", "-"),
            ("let sent = format!(\"{}\", send(n «+» 1)); debug!(sent);", "-"),
            ("if n «>» 9 { warn!(\"many\"); return; }", ">="),
            ("«ledger.record(\"user\", id);» g();", ""),
        ]);
    }

    #[test]
    fn every_level_of_event_and_span_is_a_log() {
        for log in [
            "trace",
            "debug",
            "info",
            "warn",
            "error",
            "event",
            "log",
            "span",
            "trace_span",
            "debug_span",
            "info_span",
            "warn_span",
            "error_span",
        ] {
            skips(&RULE, &[(&format!("let left = total «-» done; {log}!(left);"), "+")]);
        }
    }

    #[test]
    fn only_a_span_of_the_tracing_crate_records_for_a_log() {
        skips(&RULE, &[("use tracing::Span; «job_span.record(\"user\", id);» g();", "")]);
        keeps(&[
            ("use tracing::Span; «ledger.record(\"user\", id);» g();", ""),
            ("«span.record(\"user\", id);» g();", ""),
        ]);
    }

    #[test]
    fn a_value_for_a_log_may_be_computed_by_methods_without_effects() {
        for method in [
            "min(9)",
            "max(9)",
            "abs()",
            "pow(2)",
            "div_ceil(8)",
            "next_power_of_two()",
            "to_string()",
            "clone()",
            "clamp(1, 9)",
        ] {
            skips(&RULE, &[(&format!("let shown = (a «-» b).{method}; debug!(shown);"), "+")]);
        }
        skips(
            &RULE,
            &[
                ("let shown = v[i «-» 1].size_hint(); debug!(shown);", "+"),
                ("let shown = v[i «-» 1].capacity(); debug!(shown);", "+"),
                ("let shown = v[i «-» 1].display(); debug!(shown);", "+"),
                ("let shown = last.unwrap_or(a «-» b); debug!(shown);", "+"),
                ("let shown = format!(\"{}\", a «-» b); debug!(shown);", "+"),
                ("let shown = n «-» if c { a } else { b }; debug!(shown);", "+"),
            ],
        );
    }

    #[test]
    fn a_field_of_the_same_name_is_no_use_of_a_variable_but_the_end_of_a_range_is() {
        skips(&RULE, &[("let left = total «-» done; debug!(left); g(self.left);", "+")]);
        keeps(&[("let left = total «-» done; debug!(left); g(0..left);", "+")]);
    }

    #[test]
    fn several_logs_are_as_much_noise_as_one() {
        skips(
            &RULE,
            &[
                ("let left = total «-» done; debug!(left); info!(\"working\");", "+"),
                ("if n «>» 9 { warn!(\"many\") } else { debug!(\"few\") }", ">="),
                ("if n «>» 9 { warn!(\"many\"); } else if n > 0 { debug!(\"few\"); }", ">="),
            ],
        );
        keeps(&[("if n «>» 9 { warn!(\"many\"); } else if n > 0 { g(); }", ">=")]);
    }
}
