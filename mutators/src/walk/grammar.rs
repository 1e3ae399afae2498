//! Where the code stands in the arguments of well-known macros, and of those that the user names.
//!
//! A macro is known by its last name alone. If its arguments have another form, it is some other
//! macro, and is left alone.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Block, Expr, Ident, Pat, Stmt, Token, token};

/// A stretch of code among a macro's arguments.
pub(super) enum Part {
    /// Values that it evaluates.
    Operands(Vec<Expr>),
    /// An expression whose text or form may matter to it.
    Quoted(Expr),
    /// A condition under which a branch can be taken.
    Guard(Expr),
    /// A condition that it checks, and may quote.
    Check(Expr),
    /// What runs when a branch is taken, and the pattern whose variables that sees.
    Handler(Option<Pat>, Expr),
    /// Statements or items, which may run later and own what they name.
    Body(Vec<Stmt>),
    /// A static whose value is worked out at its first use.
    Lazy(Vec<Attribute>, Ident, Expr),
}

type Grammar = fn(ParseStream) -> syn::Result<Vec<Part>>;

/// The parts of a call, in the order of the source; `None` if nothing is known of it.
pub(super) fn parts(name: &str, arguments: &Group, named: &[String]) -> Option<Vec<Part>> {
    let tokens = without_for_await(arguments.stream());
    let known = well_known(name).and_then(|grammar| grammar.parse2(tokens.clone()).ok());
    known.or_else(|| {
        named.iter().any(|named| named == name).then_some(())?;
        let ends_a_statement = |last: TokenTree| match last {
            TokenTree::Punct(mark) => mark.as_char() == ';',
            _ => arguments.delimiter() == Delimiter::Brace,
        };
        let may_be_a_body = tokens.clone().into_iter().last().is_some_and(ends_a_statement);
        let as_a_body = may_be_a_body.then(|| body.parse2(tokens.clone()).ok()).flatten();
        as_a_body.or_else(|| anything.parse2(tokens).ok()).filter(|parts| !parts.is_empty())
    })
}

fn well_known(name: &str) -> Option<Grammar> {
    Some(match name {
        "select" | "select_biased" => branches,
        "join" | "try_join" | "ready" | "poll" | "pin" => operands,
        "smallvec" | "hashmap" | "hashset" | "btreemap" | "btreeset" | "indexmap" | "indexset" => {
            operands
        }
        "izip" | "iproduct" | "chain" => operands,
        "stream" | "try_stream" | "defer" => body,
        "ensure" => check,
        "bail" | "anyhow" | "eyre" | "format_err" => error,
        "json" => json,
        "thread_local" | "lazy_static" => statics,
        _ => return None,
    })
}

/// `for await x in xs` is a loop like any other.
fn without_for_await(tokens: TokenStream) -> TokenStream {
    let mut kept: Vec<TokenTree> = Vec::new();
    for tree in tokens {
        match (kept.last(), tree) {
            (Some(TokenTree::Ident(last)), TokenTree::Ident(word))
                if last == "for" && word == "await" => {}
            (_, TokenTree::Group(group)) => {
                kept.push(regrouped(&group, without_for_await(group.stream())))
            }
            (_, other) => kept.push(other),
        }
    }
    kept.into_iter().collect()
}

/// A group with other content, at the same place in the source.
pub(super) fn regrouped(group: &Group, content: TokenStream) -> TokenTree {
    let mut new = Group::new(group.delimiter(), content);
    new.set_span(group.span());
    new.into()
}

/// Takes a `,`, a `;` or a `=>`, if one is next.
fn separator(input: ParseStream) -> bool {
    input.parse::<Token![,]>().is_ok()
        || input.parse::<Token![;]>().is_ok()
        || input.parse::<Token![=>]>().is_ok()
}

/// An expression, and the separator after it unless it is the last.
fn separated(input: ParseStream) -> syn::Result<Expr> {
    match input.parse()? {
        // The macro then declares a variable, which must not end up inside a switch.
        Expr::Let(_) => Err(input.error("a declaration")),
        expr if input.is_empty() || separator(input) => Ok(expr),
        _ => Err(input.error("no separator")),
    }
}

fn expressions(input: ParseStream) -> syn::Result<Vec<Expr>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| separated(input))).collect()
}

/// `a, b` or `key => value, …` or `value; length`
fn operands(input: ParseStream) -> syn::Result<Vec<Part>> {
    Ok(vec![Part::Operands(expressions(input)?)])
}

fn body(input: ParseStream) -> syn::Result<Vec<Part>> {
    Ok(vec![Part::Body(Block::parse_within(input)?)])
}

/// `error`, or `"message", value, name = value`. The message is not mutated, like that of a panic.
fn error(input: ParseStream) -> syn::Result<Vec<Part>> {
    let values = expressions(input)?.into_iter().filter_map(|argument| match argument {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. }) => None,
        Expr::Assign(named) => Some(*named.right),
        value => Some(value),
    });
    Ok(vec![Part::Operands(values.collect())])
}

/// `condition`, and then an [`error`].
fn check(input: ParseStream) -> syn::Result<Vec<Part>> {
    let condition = Part::Check(separated(input)?);
    Ok([condition].into_iter().chain(error(input)?).collect())
}

/// The branches of tokio's, futures' and crossbeam's `select!`:
///
/// ```text
/// pattern = future, if condition => handler,
/// recv(channel) -> pattern => handler,
/// else => handler,
/// ```
fn branches(input: ParseStream) -> syn::Result<Vec<Part>> {
    let mut parts = Vec::new();
    if input.peek(Ident) && input.peek2(Token![;]) {
        input.parse::<Ident>()?;
        input.parse::<Token![;]>()?;
    }
    while !input.is_empty() {
        let pattern = awaited(input, &mut parts)?;
        if input.parse::<Option<Token![,]>>()?.is_some() {
            input.parse::<Token![if]>()?;
            parts.push(Part::Guard(input.parse()?));
        }
        input.parse::<Token![=>]>()?;
        let is_block = input.peek(token::Brace) && !input.peek2(Token![.]);
        let handler = if is_block { Expr::Block(input.parse()?) } else { input.parse()? };
        parts.push(Part::Handler(pattern, handler));
        input.parse::<Option<Token![,]>>()?;
    }
    Ok(parts)
}

/// What a branch waits for. Returns the pattern that takes the result.
fn awaited(input: ParseStream, parts: &mut Vec<Part>) -> syn::Result<Option<Pat>> {
    let ahead = input.fork();
    let binds = Pat::parse_multi_with_leading_vert(&ahead).is_ok() && ahead.peek(Token![=]);
    if binds && !ahead.peek(Token![=>]) {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        input.parse::<Token![=]>()?;
        parts.push(Part::Operands(vec![input.parse()?]));
        return Ok(Some(pattern));
    }
    let word = <Ident as syn::ext::IdentExt>::parse_any(input)?.to_string();
    if !["else", "default", "complete", "recv", "send"].contains(&word.as_str()) {
        return Err(input.error("no branch"));
    }
    if input.peek(token::Paren) {
        let arguments;
        syn::parenthesized!(arguments in input);
        parts.extend(operands(&arguments)?);
    }
    let arrow = input.parse::<Option<Token![->]>>()?;
    arrow.map(|_| Pat::parse_multi_with_leading_vert(input)).transpose()
}

/// The values of a document. Its keys are left alone, like the names of fields.
fn json(input: ParseStream) -> syn::Result<Vec<Part>> {
    let mut values = Vec::new();
    json_value(input, &mut values)?;
    Ok(vec![Part::Operands(values)])
}

fn json_value(input: ParseStream, values: &mut Vec<Expr>) -> syn::Result<()> {
    let has_keys = input.peek(token::Brace);
    if !has_keys && !input.peek(token::Bracket) {
        values.push(input.parse()?);
        return Ok(());
    }
    let entries = |entries: ParseStream| {
        while !entries.is_empty() {
            while has_keys && !takes_a_lone_colon(entries) {
                entries.parse::<TokenTree>()?;
            }
            json_value(entries, values)?;
            if !entries.is_empty() {
                entries.parse::<Token![,]>()?;
            }
        }
        Ok(())
    };
    entries.parse2(input.parse::<Group>()?.stream())
}

fn takes_a_lone_colon(input: ParseStream) -> bool {
    input.parse::<Token![::]>().is_err() && input.parse::<Token![:]>().is_ok()
}

/// `static NAME: Type = value;`, with `ref` in `lazy_static!`.
fn statics(input: ParseStream) -> syn::Result<Vec<Part>> {
    let mut parts = Vec::new();
    while !input.is_empty() {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<syn::Visibility>()?;
        input.parse::<Token![static]>()?;
        input.parse::<Option<Token![ref]>>()?;
        let name = input.parse()?;
        input.parse::<Token![:]>()?;
        input.parse::<syn::Type>()?;
        input.parse::<Token![=]>()?;
        parts.push(Part::Lazy(attributes, name, separated(input)?));
    }
    Ok(parts)
}

/// For a macro that the user names: each expression between separators, and the blocks in what is no
/// expression.
fn anything(input: ParseStream) -> syn::Result<Vec<Part>> {
    let mut parts = Vec::new();
    while !input.is_empty() {
        if separated(&input.fork()).is_ok() {
            parts.push(match separated(input)? {
                code @ Expr::Block(_) => Part::Handler(None, code),
                code @ (Expr::Async(_) | Expr::Closure(_)) => Part::Operands(vec![code]),
                value => Part::Quoted(value),
            });
            continue;
        }
        while !input.is_empty() && !separator(input) {
            let tree = TokenStream::from(input.parse::<TokenTree>()?);
            parts.extend(syn::parse2(tree).map(|block| Part::Handler(None, Expr::Block(block))));
        }
    }
    Ok(parts)
}
