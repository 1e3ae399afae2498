//! Ranks stored runs again, and counts the faults that come early.

use std::path::PathBuf;

use cargo_mbt::localize::{Focus, Localization, Method, Signal, Suspect};
use cargo_mbt::record::Record;
use cargo_mbt::space::ByFailure;

use crate::fit::Fit;
use crate::{Fault, Result};

const CUTS: [f64; 4] = [1.0, 3.0, 5.0, 10.0];

pub fn run(cases: &[PathBuf]) -> Result<()> {
    let methods = Method::ALL.map(|method| format!("`{}`", method.name()));
    let ablations = Signal::ALL.map(|signal| format!("`combined` without {signal:?}"));
    let mut rows: Vec<_> =
        methods.into_iter().chain(ablations).map(|name| (name, vec![])).collect();
    let records = cases.iter().map(|case| Record::open(&case.join("run")));
    let (records, mut faults) = (records.collect::<std::result::Result<Vec<_>, _>>()?, Vec::new());
    for (case, record) in cases.iter().zip(&records) {
        let fault: Fault = serde_json::from_slice(&std::fs::read(case.join("fault.json"))?)?;
        let localization = Localization::new(record, &ByFailure, &Focus::default())?;
        for method in Method::ALL.into_iter().filter(|&method| !localization.is_settled(method)) {
            eprintln!("warning: {} lacks cells that {} needs", case.display(), method.name());
        }
        let rankings = (Method::ALL.map(|method| localization.ranking(method)).into_iter())
            .chain(Signal::ALL.map(|signal| localization.ranking_without(signal)));
        let ranks = rankings.map(|ranking| expected_rank(&ranking, &fault));
        rows.iter_mut().zip(ranks).for_each(|((_, all), rank)| all.push(rank));
        faults.push((localization, fault));
    }
    let packages = faults.iter().map(|(it, _)| &*it.record()[it.failing()[0]].package).collect();
    let ranks_with = |weights| {
        faults.iter().map(|(it, fault)| expected_rank(&it.ranking_with(weights), fault)).collect()
    };
    let mut fit = Fit::new(packages, &ranks_with);
    let left_out = fit.left_out();
    for ((case, fitted), left_out) in cases.iter().zip(&rows[0].1).zip(&left_out) {
        eprintln!("{fitted:6.1}, left out {left_out:6.1}  {}", case.display());
    }
    eprintln!("best for all: {:?}", fit.best_for_all());
    rows.insert(0, ("`combined`, each crate left out of the fitting".to_owned(), left_out));
    println!(
        "| Of {} faults | First | Top 3 | Top 5 | Top 10 |\n|---|--:|--:|--:|--:|",
        cases.len()
    );
    for (name, ranks) in rows {
        let hits = CUTS.map(|cut| ranks.iter().filter(|&&rank| rank <= cut).count().to_string());
        println!("| {name} | {} |", hits.join(" | "));
    }
    Ok(())
}

/// How many lines one reads up to the first faulty one, on average, with ties in random order.
fn expected_rank(ranking: &[Suspect], fault: &Fault) -> f64 {
    let mut faulty = ranking.iter().filter(|Suspect { line, .. }| {
        fault.lines.get(line.file).is_some_and(|lines| lines.contains(&line.number))
    });
    let Some(best) = faulty.next() else { return f64::INFINITY };
    let faulty_in_tie = 1 + faulty.filter(|other| other.rank == best.rank).count();
    (best.rank - 1) as f64 + (best.tied + 1) as f64 / (faulty_in_tie + 1) as f64
}
