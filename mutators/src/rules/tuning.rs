//! Numbers that trade time for memory: capacities, buffer sizes, pauses and load factors.
//!
//! ```text
//! builder.cache_capacity(4 * 1024)      any size will do
//! ```

use syn::{BinOp, Expr};

use super::descent::Node;
use super::quantity::{self, Direction, direction, value};
use super::site::{Call, Site, has_word};
use super::{Certainty, Rule};
use crate::source::{bare, number};

pub(super) const RULE: Rule =
    Rule { name: "tuning", reason: "the number only tunes speed or memory", judge };

/// A smaller size is more likely to be part of the logic.
const LARGE: f64 = 256.0;

/// Words for room that the program keeps for itself.
const ROOM: [&str; 8] = ["capacity", "cap", "buf", "buffer", "cache", "chunk", "stack", "prealloc"];
/// Words for sizes, which may be room or a rule.
const SIZES: [&str; 7] = ["size", "len", "limit", "threshold", "batch", "workers", "threads"];
/// Words for time.
const WAITS: [&str; 6] = ["timeout", "interval", "delay", "backoff", "sleep", "jitter"];
/// Words that make a size a promise to the program's users.
const PROMISES: [&str; 12] = [
    "max", "min", "body", "request", "response", "upload", "payload", "file", "message", "frame",
    "header", "packet",
];

fn judge(site: &Site) -> Option<Certainty> {
    let sized = || {
        let hints = |call: &Call| call.is(&crate::noise::CAPACITY_HINTS);
        // A collection's own `reserve` promises a capacity, and unsafe code may rely on one.
        let promises = |(name, body): (String, &syn::Block)| {
            has_word(&name, &["reserve", "capacity", "shrink"])
                || site.text(body).contains("unsafe")
        };
        let is_a_hint = site.only_feeds(&hints) && !site.function().is_some_and(promises);
        let feeds_a_hint = is_a_hint.then_some(Certainty::Sure);
        feeds_a_hint.max(named_number(site)).max(pause(site))
    };
    load_factor(site).or_else(|| quantity::is_numeric(site).then(sized)?)
}

/// A fixed number that is given to a call, a field, a variable or a constant with a telling name.
fn named_number(site: &Site) -> Option<Certainty> {
    let amount = site.expressions().map_while(|expr| Some((expr, value(expr)?))).last()?;
    let nest = site
        .nests()
        .find(|it| matches!(it.node, Node::Expression(e) if std::ptr::eq(e, amount.0)))?;
    let name = match nest.outer?.node {
        Node::Field(field) => site.text(&field.member).to_owned(),
        Node::Statement(_) => site.binding()?.name,
        Node::Item(_) | Node::ImplItem(_) => site.constant()?.0,
        // The length of a buffer to read into.
        Node::Macro(_) if amount.1 >= LARGE && has_word(&site.binding()?.name, &ROOM) => {
            return Some(Certainty::sure_if(site.function_calls(&["read"])));
        }
        other => Call::at(other)?.name,
    };
    if ["channel", "sync_channel", "bounded"].contains(&name.as_str()) {
        return (amount.1 > 1.0).then_some(Certainty::sure_if(amount.1 >= 16.0));
    }
    let is_room = has_word(&name, &ROOM)
        && (has_word(&name, &SIZES) || has_word(&name, &["capacity"]))
        || has_word(&name, &["size", "memory"]) && has_word(&name, &["limit"]);
    if is_room && amount.1 >= LARGE {
        return Some(Certainty::sure_if(!has_word(&name, &PROMISES)));
    }
    let is_large_size = has_word(&name, &SIZES) && amount.1 >= LARGE;
    (amount.1 > 1.0 && (is_room || is_large_size || has_word(&name, &WAITS)))
        .then_some(Certainty::Unsure)
}

/// A literal duration. One that is only slept through changes no result.
fn pause(site: &Site) -> Option<Certainty> {
    let mut calls = site.calls();
    let duration = calls.next().filter(|call| call.owner() == "Duration")?;
    value(duration.arguments.first()?).filter(|&length| length > 0.0)?;
    let is_slept = calls.next().is_some_and(|call| call.is(&["sleep"]));
    Some(Certainty::sure_if(is_slept && site.edit.operator == "number"))
}

/// `if used * 4 >= slots * 3 { grow() }`. Growing sooner is harmless, but later may be too late.
fn load_factor(site: &Site) -> Option<Certainty> {
    let branch = site.deciding().filter(|branch| branch.else_branch.is_none())?;
    let calls = branch.then_branch.stmts.iter().map(|statement| match statement {
        // A place in the table is looked up again once it has grown.
        syn::Stmt::Expr(Expr::Assign(assignment), _) => Call::of(&assignment.right),
        _ => Call::of_statement(statement),
    });
    let first = calls.collect::<Option<Vec<_>>>()?.into_iter().next()?;
    let Expr::Binary(comparison) = bare(&branch.cond) else { return None };
    let (used, room) = match comparison.op {
        BinOp::Gt(_) | BinOp::Ge(_) => (&*comparison.left, &*comparison.right),
        BinOp::Lt(_) | BinOp::Le(_) => (&*comparison.right, &*comparison.left),
        _ => return None,
    };
    if !has_word(&first.name, &["grow", "rehash", "resize", "reserve"]) {
        return None;
    }
    let share = factor(room) / factor(used);
    if !(share > 0.0 && share < 1.0)
        || value(used).or(value(room)).is_some()
        || !(quantity::is_numeric(site) || quantity::moves_a_boundary(site))
    {
        return None;
    }
    let is_sooner = direction(site, used) == Some(Direction::Up)
        || direction(site, room) == Some(Direction::Down);
    // Vectors, images and windows are resized too, and there it shows.
    let is_of_a_table = !has_word(&first.name, &["resize"])
        || ["capacity", "slots", "buckets"].iter().any(|it| site.text(room).contains(it));
    Some(Certainty::sure_if(is_of_a_table && (is_sooner || quantity::moves_a_boundary(site))))
}

/// The product of the literals that scale a quantity.
fn factor(expr: &Expr) -> f64 {
    match bare(expr) {
        Expr::Cast(cast) => factor(&cast.expr),
        Expr::Binary(binary) => match binary.op {
            BinOp::Mul(_) => factor(&binary.left) * factor(&binary.right),
            BinOp::Div(_) => factor(&binary.left) / factor(&binary.right),
            _ => 1.0,
        },
        other => number(other).unwrap_or(1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn room_and_pauses_are_tuning() {
        skips(
            &RULE,
            &[
                ("builder.cache_capacity(4 «*» 1024);", "+"),
                ("builder.size_limit(Some(«2» * (1 << 20)));", "3"),
                ("const READ_BUFFER_SIZE: usize = «8192»;", "8193"),
                ("g(Options { chunk_size: «4096» });", "4095"),
                ("let room = a.len() «+» 1; g(Vec::with_capacity(room));", "-"),
                ("let mut buf = vec![0; «4096»]; file.read(&mut buf);", "4097"),
                ("g(mpsc::channel(«32»));", "33"),
                ("sleep(Duration::from_millis(«50»));", "51"),
                ("if used * 4 «>=» slots * 3 { self.grow(); }", ">"),
                ("if used > slots * «3» / 4 { self.grow(); }", "2"),
            ],
        );
    }

    #[test]
    fn a_limit_may_be_a_promise() {
        doubts(
            &RULE,
            &[
                ("app.body_size_limit(2 «*» 1024);", "+"),
                ("const MAX_BUFFER_SIZE: usize = «8192»;", "8193"),
                ("cache.set_capacity(«8»);", "9"),
                ("let mut buf = vec![0; «512»]; file.read_exact(&mut buf);", "511"),
                ("client.timeout(Duration::from_secs(«30»));", "31"),
                ("if used > slots * «3» / 4 { self.grow(); }", "4"),
            ],
        );
    }

    #[test]
    fn other_numbers_are_logic() {
        keeps(&[
            (
                "fn reserve(&mut self, n: usize) { let more = n «-» self.free; self.v.reserve(more); }",
                "+",
            ),
            ("query.limit(«10»);", "11"),
            ("cache.set_capacity(n «+» 1);", "-"),
            ("const HEADER_LEN: usize = «12»;", "13"),
            ("g(sync_channel(«0»));", "1"),
            ("let n = a «+» 1; g(Vec::with_capacity(n), n);", "-"),
            ("sleep(Duration::from_millis(base «*» 2));", "+"),
            ("if len «>=» slots { self.grow(); }", ">"),
            ("if «used * 4 >= slots * 3» { self.grow(); }", "false"),
        ]);
    }

    #[test]
    fn a_name_tells_room_from_a_promise() {
        for name in ["RING_CAP_SIZE", "CACHE_SIZE", "STACK_SIZE", "PREALLOC_LEN", "MEMORY_LIMIT"] {
            skips(&RULE, &[(&format!("const {name}: usize = «4096»;"), "4097")]);
        }
        for word in [
            "MIN", "REQUEST", "RESPONSE", "UPLOAD", "PAYLOAD", "FILE", "MESSAGE", "FRAME",
            "HEADER", "PACKET",
        ] {
            doubts(&RULE, &[(&format!("const {word}_BUFFER_SIZE: usize = «4096»;"), "4097")]);
        }
        skips(&RULE, &[("let chunk_size = «4096»; g(chunk_size);", "4097")]);
    }

    #[test]
    fn a_large_size_or_a_wait_may_be_tuning() {
        for name in ["line_len", "row_limit", "threshold", "batch", "workers", "threads"] {
            doubts(&RULE, &[(&format!("g(Options {{ {name}: «1000» }});"), "1001")]);
        }
        for name in ["timeout", "interval", "delay", "backoff", "sleep_ms", "jitter"] {
            doubts(&RULE, &[(&format!("g(Options {{ {name}: «2» }});"), "3")]);
        }
        keeps(&[("g(Options { timeout: «1» });", "2")]);
    }

    #[test]
    fn a_size_is_large_from_256_on_however_it_is_written() {
        for size in
            ["«2» * 128", "«2» + 254", "258 - «2»", "512 / «2»", "«2» << 7", "(«2» * 128) as usize"]
        {
            skips(&RULE, &[(&format!("b.cache_capacity({size});"), "3")]);
        }
        for size in ["«2» * 127", "«2» + 253", "257 - «2»", "510 / «2»", "«2» << 6"] {
            doubts(&RULE, &[(&format!("b.cache_capacity({size});"), "3")]);
        }
        skips(&RULE, &[("let mut buf = vec![0; «256»]; file.read(&mut buf);", "255")]);
        doubts(&RULE, &[("query.limit(«256»);", "255")]);
        keeps(&[
            ("query.limit(«255»);", "254"),
            ("let mut buf = vec![0; «255»]; file.read(&mut buf);", "254"),
            ("let mut table = vec![0; «256»]; file.read(&mut table);", "255"),
        ]);
    }

    #[test]
    fn the_shorter_a_channel_the_more_its_length_matters() {
        skips(&RULE, &[("g(sync_channel(«16»));", "17"), ("g(bounded(«16»));", "17")]);
        doubts(&RULE, &[("g(bounded(«15»));", "16"), ("g(bounded(«2»));", "3")]);
        keeps(&[("g(bounded(«1»));", "2")]);
    }

    #[test]
    fn a_function_that_is_named_for_capacity_promises_it() {
        for name in ["with_capacity", "shrink_to"] {
            keeps(&[(
                &format!("fn {name}(n: usize) {{ let room = n «+» 1; v.reserve(room); }}"),
                "-",
            )]);
        }
    }

    #[test]
    fn a_duration_is_only_sure_if_it_is_slept_through() {
        skips(&RULE, &[("sleep(Duration::new(«1», 0));", "2")]);
        doubts(&RULE, &[("let d = Duration::from_secs(«30»); g(d);", "31")]);
        keeps(&[("sleep(Duration::from_secs(«0»));", "1")]);
    }

    #[test]
    fn a_table_may_grow_sooner() {
        for grow in ["rehash", "resize", "reserve_more"] {
            skips(&RULE, &[(&format!("if used * 4 «>=» slots * 3 {{ self.{grow}(n); }}"), ">")]);
        }
        skips(
            &RULE,
            &[
                ("if slots * 3 «<=» used * 4 { self.grow(); }", "<"),
                ("if used * 4 «>=» slots * 3 { self.grow(); self.reindex(); }", ">"),
                ("if used * 4 «>=» slots * 3 { self.grow(); at = self.find(key); }", ">"),
                ("if (used + 1) * 4 «>» slots * 3 { self.grow(); }", ">="),
                ("if used «>» (slots as f64 * 0.75) as usize { self.grow(); }", ">="),
                ("if used > slots * 3 / «4» { self.grow(); }", "5"),
                ("if used * 4 >= slots «*» 3 { self.grow(); }", "+"),
                ("if used * 4 >= slots «*» 3 { self.grow(); }", "/"),
            ],
        );
        doubts(&RULE, &[("if used * 4 >= 3 «*» slots { self.grow(); }", "+")]);
    }

    #[test]
    fn other_comparisons_are_no_load_factor() {
        keeps(&[
            ("if used * 4 «>=» slots * 3 { self.evict(); }", ">"),
            ("if used * 4 «>=» slots * 3 { self.grow(); } else { g(); }", ">"),
            ("if used + 1 «>» slots { self.grow(); }", ">="),
            ("if missing «>» 0 { self.grow(); }", ">="),
            ("if v.len() «<» 8 { v.resize(8, 0); }", "<="),
            ("if used * 4 «>=» slots * 3 { self.grow(); return Err(Full); }", ">"),
        ]);
        doubts(&RULE, &[("if width * 2 «>» height { image.resize(height); }", ">=")]);
    }
}
