use std::fs;
use std::sync::Arc;

use crate::record::*;

fn random_record(seed: u64) -> Record {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut record = Record { tests: vec![Test::default(); 6], ..Record::default() };
    for number in 0..random.usize(1..8) {
        let mut row = Row::new(State::Complete);
        for test in record.test_ids() {
            let message = format!("line\n\"{}\"", random.u8(..3));
            let behaviour = Behaviour {
                outcome: if random.bool() { Outcome::Pass } else { Outcome::Hang },
                output: random.bool().then(|| message.as_str().into()),
                failure: random.bool().then(|| Arc::new(Failure { message, place: None })),
                steps: random.bool().then(|| random.u64(..)),
                micros: random.u64(..),
                peak_kib: random.u32(..),
            };
            row.cells.extend(random.bool().then(|| Cell {
                test,
                behaviour,
                unstable: random.bool(),
            }));
        }
        record.mutants.push(Mutant { key: number.to_string(), row, ..Mutant::default() });
    }
    record
}

#[test]
fn a_saved_run_reads_back_whole() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        random_record(seed).save(folder.path()).unwrap();
        assert_eq!(Record::open(folder.path()).unwrap(), random_record(seed));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3, "header, rows and lock");
}

#[test]
fn rows_cut_off_at_any_byte_still_open() {
    let (folder, record) = (tempfile::tempdir().unwrap(), random_record(1));
    record.save(folder.path()).unwrap();
    let path = folder.path().join("rows-1.jsonl");
    let bytes = fs::read(&path).unwrap();
    for length in (0..bytes.len()).step_by(7) {
        fs::write(&path, &bytes[..length]).unwrap();
        for (read, whole) in
            Record::open(folder.path()).unwrap().mutants.iter().zip(&record.mutants)
        {
            assert!(read.row == whole.row || read.row.state == State::Pending);
        }
    }
}

#[test]
fn rolling_back_restores_the_last_good_run() {
    let folder = tempfile::tempdir().unwrap();
    random_record(1).save(folder.path()).unwrap();
    let mut writer = Writer::lock(folder.path()).unwrap();
    writer.begin(&random_record(2)).unwrap();
    assert_eq!(Record::open(folder.path()).unwrap(), random_record(2));
    writer.roll_back();
    assert_eq!(Record::open(folder.path()).unwrap(), random_record(1));
}

#[test]
fn a_folder_in_use_or_of_other_files_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let _first = Writer::lock(&folder.path().join("run")).unwrap();
    let refusal = |path| Writer::lock(path).err().unwrap().message;
    let run = folder.path().join("run");
    assert!(refusal(&run).contains("already running"));
    assert!(refusal(folder.path()).contains("not a run"));
}

#[test]
fn a_newer_format_asks_for_an_upgrade() {
    let folder = tempfile::tempdir().unwrap();
    let header = r#"{"format":"cargo-mbt run","format_version":99,"generation":1,"record":7}"#;
    fs::write(folder.path().join("run.json"), header).unwrap();
    assert!(Record::open(folder.path()).unwrap_err().message.contains("Upgrade"));
}
