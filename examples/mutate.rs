//! Prints the mutants that a crate's tests miss: `cargo run --example mutate -- Cargo.toml`.

use cargo_mbt::job::{self, Cancel, Event, Mutate};
use cargo_mbt::space::{ByOutcome, Verdicts};

fn main() -> Result<(), job::Error> {
    // Cargo starts this program again during a build. This call does that work, and then exits.
    job::act_as_shim();

    let manifest = std::env::args().nth(1).unwrap_or("Cargo.toml".to_owned());
    let on_event = |event| {
        if let Event::Warning(message) = event {
            eprintln!("warning: {message}");
        }
    };
    let record = Mutate::new(manifest).first_kill(true).run(&on_event, &Cancel::new())?.record;

    let verdicts = Verdicts::new(&record, &ByOutcome);
    for id in record.mutant_ids().filter(|&id| verdicts.status(id).is_missed()) {
        let mutant = &record[id];
        println!("{}:{}: {}", mutant.file, mutant.start.line, mutant.description);
    }
    Ok(())
}
