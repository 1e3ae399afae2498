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
            ("if n «>» 9 { warn!(\"many\"); return; }", ">="),
            ("«ledger.record(\"user\", id);» g();", ""),
        ]);
    }
}
