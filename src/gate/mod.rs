//! Judges a record against thresholds. No I/O.

mod baseline;
mod later_kinds;
mod threshold;

pub use baseline::Baseline;
pub use threshold::{Percent, Scope, Threshold};

use std::collections::HashSet;

use crate::record::{MutantId, Record, Shard};
use crate::space::{Tally, Verdicts};
use crate::text::count;

/// What a run must meet.
#[derive(Debug, Default)]
pub struct Gate {
    /// The limits, each on the whole run or a part of it.
    pub thresholds: Vec<Threshold>,
    /// Survivors that `max-survivors` does not count.
    pub baseline: Option<Baseline>,
}

/// How to treat a record that is one shard of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoneShard {
    /// The others are missing, so it cannot pass.
    Fails,
    /// It must meet its share of each limit. If every shard does, the whole run would pass.
    MeetsItsShare,
}

/// What the gate found.
#[derive(Debug, Default)]
pub struct Judgement {
    /// One for each rule.
    pub findings: Vec<Finding>,
    /// What a reader should know of the run, whether or not it passes.
    pub notes: Vec<String>,
}

/// Whether one rule holds.
#[derive(Debug)]
pub struct Finding {
    /// Whether it does.
    pub holds: bool,
    /// The rule, and the figures that decide it.
    pub message: String,
    /// The survivors that count against a rule that fails.
    pub to_kill: Vec<MutantId>,
}

impl Judgement {
    /// Whether every rule holds.
    pub fn passes(&self) -> bool {
        self.findings.iter().all(|finding| finding.holds)
    }
}

impl Gate {
    /// Whether any rule was asked for.
    pub fn has_rules(&self) -> bool {
        !self.thresholds.is_empty() || self.baseline.is_some()
    }

    /// Checks every rule.
    pub fn judge(&self, record: &Record, verdicts: &Verdicts, lone: LoneShard) -> Judgement {
        let shard = record.run.shard.filter(|shard| shard.count > 1);
        let tally = verdicts.tally();
        if let Some(message) = unfit(record, &tally, shard, lone) {
            let findings = vec![Finding { holds: false, message, to_kill: Vec::new() }];
            return Judgement { findings, notes: Vec::new() };
        }
        let mut judgement = Judgement::default();
        if let Some(Shard { index, count }) = shard {
            judgement.notes.push(format!(
                "this judges shard {index}/{count} alone. For the whole run, `cargo mbt merge` the \
                 shards and `cargo mbt gate` the result"
            ));
        }
        judgement.notes.extend(record.run.partial.iter().map(|p| format!("this judges only {p}")));
        if record.run.is_filtered && record.run.partial.is_none() {
            judgement
                .notes
                .push("this judges only the mutants that the run's filters chose".into());
        }
        if record.run.chosen_by_diff && tally.inactive > 0 {
            let mutants = count(tally.inactive, "mutant");
            judgement
                .notes
                .push(format!("`cfg` leaves out changed code with {mutants}. Check `--features`"));
        }
        if tally.scored() == 0 {
            let what = if shard.is_some() { "this shard" } else { "the diff" };
            let message = match record.mutants.len() {
                0 => format!("no mutants to judge: {what} has nothing to mutate"),
                _ => format!(
                    "no mutants to judge: none of {what} can be tested ({})",
                    untested(&tally)
                ),
            };
            judgement.findings.push(Finding { holds: true, message, to_kill: Vec::new() });
            return judgement;
        }
        let limits_all = |t: &Threshold| t.scope.is_everything() && t.max_survivors.is_some();
        let implied = (self.baseline.is_some() && !self.thresholds.iter().any(limits_all))
            .then(|| Threshold { max_survivors: Some(0), ..Threshold::default() });
        let unknown = self.baseline.as_ref().map(|it| it.could_not_know(record, verdicts));
        let unknown = unknown.unwrap_or_default();
        for threshold in self.thresholds.iter().chain(&implied) {
            self.check(threshold, (record, verdicts), &unknown, &mut judgement);
        }
        if !unknown.is_empty() {
            judgement.notes.push(format!(
                "the baseline is older than mutants inside macros and error values, so it accepts {} of \
                 those kinds. To count new ones, renew it from a whole run: `cargo mbt gate --save-baseline FILE`",
                count(unknown.len(), "survivor")
            ));
        }
        judgement.notes.extend(self.baseline.iter().flat_map(|b| b.progress(record, verdicts)));
        judgement
    }

    fn check(
        &self,
        threshold: &Threshold,
        (record, verdicts): (&Record, &Verdicts),
        unknown_to_baseline: &HashSet<MutantId>,
        to: &mut Judgement,
    ) {
        let Threshold { scope, min_score, max_survivors } = threshold;
        let within = || record.mutant_ids().filter(|&mutant| scope.holds(&record[mutant]));
        let tally: Tally = within().map(|mutant| verdicts.status(mutant)).collect();
        if tally.scored() == 0 {
            return to.notes.push(format!("this run has no mutants to judge{scope}"));
        }
        let missed: Vec<_> = within().filter(|&m| verdicts.status(m).is_missed()).collect();
        let mut find = |lacking: usize, message: String, to_kill: Vec<MutantId>| {
            to.findings.push(match lacking {
                0 => Finding { holds: true, message, to_kill: Vec::new() },
                _ => Finding {
                    holds: false,
                    message: format!("{message}; kill {lacking} more"),
                    to_kill,
                },
            });
        };
        if let Some(least) = *min_score {
            let (killed, scored) = (tally.killed, tally.scored());
            let score = Percent::rounded_down(killed, scored);
            let message = format!(
                "min-score {least}{scope}: the score is {score} ({killed} of {scored} killed)"
            );
            find(least.of(scored).saturating_sub(killed), message, missed.clone());
        }
        if let Some(most) = *max_survivors {
            let is_accepted = |m| {
                unknown_to_baseline.contains(&m)
                    || self.baseline.as_ref().is_some_and(|b| b.accepts(&record[m]))
            };
            let (old, new): (Vec<_>, Vec<_>) = missed.iter().partition(|&&m| is_accepted(m));
            let share = record.run.shard.map_or(most, |shard| share_of(most, shard));
            let here =
                if share == most { String::new() } else { format!(" ({share} in this shard)") };
            let message = match self.baseline {
                Some(_) => format!(
                    "baseline{}{here}{scope}: {}, besides {} in the baseline",
                    if most == 0 { String::new() } else { format!(" with max-survivors {most}") },
                    count(new.len(), "new survivor"),
                    old.len()
                ),
                None => format!(
                    "max-survivors {most}{here}{scope}: {} not killed ({} survived, {} unreached)",
                    count(tally.missed(), "mutant"),
                    tally.survived,
                    tally.unreached
                ),
            };
            find(new.len().saturating_sub(share), message, new);
        }
    }
}

/// The shares of all shards add up to `limit`.
fn share_of(limit: usize, shard: Shard) -> usize {
    let count = shard.count.max(1) as usize;
    limit / count + usize::from((shard.index as usize) < limit % count)
}

/// Why no figure of this record can be trusted to pass.
fn unfit(record: &Record, tally: &Tally, shard: Option<Shard>, lone: LoneShard) -> Option<String> {
    if let (Some(Shard { index, count }), LoneShard::Fails) = (shard, lone) {
        return Some(format!(
            "this is only shard {index}/{count}, and the other shards are missing. Join them with \
             `cargo mbt merge`, and judge the result"
        ));
    }
    if tally.pending > 0 {
        return Some(format!(
            "the run was interrupted, with {} of {} pending. Run `cargo mbt mutate` again to \
             finish it",
            tally.pending,
            count(record.mutants.len(), "mutant")
        ));
    }
    (tally.scored() == 0 && !record.run.chosen_by_diff && shard.is_none()).then(|| {
        format!("no mutants were tested ({}). Check the filters and the features", untested(tally))
    })
}

fn untested(Tally { unviable, inactive, skipped, .. }: &Tally) -> String {
    format!("{unviable} unviable, {inactive} inactive, {skipped} skipped")
}

#[cfg(test)]
mod tests;
