use std::fs;

use super::*;
use crate::report;
use crate::space::{ByOutcome, Status, Verdicts};

fn import(content: impl AsRef<[u8]>) -> Result<Imported> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    read(file.path())
}

/// Each mutant as `key=status:killer+killer`.
fn kills(record: &Record) -> String {
    let verdicts = Verdicts::new(record, &ByOutcome);
    let mutants = record.mutant_ids().map(|id| {
        let tests: Vec<_> = verdicts.killed_by(id).iter().map(|&t| &*record[t].name).collect();
        match verdicts.status(id) {
            Status::Killed => format!("{}={}", record[id].key, tests.join("+")),
            status => format!("{}:{status:?}", record[id].key),
        }
    });
    mutants.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn refused(content: impl AsRef<[u8]>, cause: &str) {
    let message = import(content).unwrap_err().message;
    assert!(message.contains(cause), "no `{cause}` in: {message}");
}

#[test]
fn csv_reads_the_same_however_it_was_saved() {
    let clean = "test,m1,m2,m3\ncafé,1,0,0\nb,1,1,0\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let texts = [
        clean.to_owned(),
        format!("\u{feff}{clean}"),
        clean.trim_end().replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(',', ";"),
        clean.replace(',', "\t"),
        clean.replace(',', " , "),
        clean.replace('\n', ",\n\n,,,,\n"),
        format!("Kill matrix, second try\n\n{clean}"),
        format!("Tests, all\n{clean}"),
        format!("sep=;\nResults, March;;;\n{}", clean.replace(',', ";")),
        clean.replace("test", ""),
        clean.replace(",1", ",TRUE").replace(",0", ",false"),
        clean.replace(",1", ",1E+00").replace(",0", ",\"0,0\""),
        clean.replace(",1", ",x").replace(",0", ","),
        "\"test\", \"m1\", \"m2\", \"m3\"\r\n\"café\",\"1\",0,\"0\"\r\nb,1,1,0".to_owned(),
        "Mutant ID,café,b\nm1,1,1\nm2,0,1\nm3,0,0\n".to_owned(),
        "mutant,café,b\nm1,X,X\nm2,,X\nm3,,\n".to_owned(),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t"))),
        utf16(clean),
        b"test,m1,m2,m3\ncaf\xe9,1,0,0\nb,1,1,0\n".to_vec(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let imported = import(bytes).unwrap_or_else(|error| panic!("{error} in {shown:?}"));
        assert_eq!(kills(&imported.record), "m1=café+b m2=b m3:Survived", "{shown:?}");
    }
}

#[test]
fn ambiguous_csv_is_refused_with_its_line() {
    refused("test,a,b\n\nt1,1,0\r\n\r\nt2,1\r\n", "line 5: the row has 2 cells");
    refused("test,a,b\nt1,1,0,1\n", "line 2: the row has 4 cells");
    refused("test,a,b\nt1,,x,\nt2,x,\n", "line 2: the row has 4 cells");
    refused("Title\ntest,a,b\nt1,2,0", "line 3: the cell under `a` is `2`");
    refused("test,a,b\n\"t\n1\",1,0\nt2,\x1b[2J,0", "line 4: the cell under `a` is `\u{fffd}[2J`");
    refused("test,a,a\nt1,1,0\n", "line 1: mutant `a` is repeated");
    refused("test,a,b\nt1,1,0\nt1 ,0,0\n", "line 3: test `t1` is repeated");
    refused("test,a,,b\nt1,1,0,1\n", "line 1: column 3 has no name");
    refused("test,a,b\n,1,0\n", "line 2: the row has no name");
    refused("test,a,b\nt1,1,0\nExported today,,\n", "line 3: `Exported today` has only empty");
    refused("test,a,b\nt0,0,0\n\"t1,1,0\nt2,0,1\n", "line 3: a quote is never closed");
    refused("t1,1,0\nt2,0,1\n", "no header");
    refused("", "no header");
    refused("test,a,b\n", "no rows");
    refused(b"PK\x03\x04\x14\0", "Save the sheet as CSV");
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let names: Vec<_> = (0..=MAX_TESTS).map(|number| format!("t{number}")).collect();
    refused(format!("mutant,{}\n", names.join(",")), "limit of 200000 tests");
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(read(sparse.path()).unwrap_err().message.contains("limit of 2 GiB"));
}

#[test]
fn a_written_matrix_reads_back_with_its_names_as_text() {
    let names = [
        "=1+1", "@a", "-x", "'q", "12e4", "0012", "TRUE", "a;b;c;d", "a,\"b\"", "é", "test", "1",
        "x",
    ];
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (tests, mutants) = (random.usize(1..8), random.usize(..8));
        let mut row =
            || (0..tests as u32).filter(|_| random.bool()).map(crate::record::TestId).collect();
        let mut record = Matrix::from_kills(tests, Vec::from_iter((0..mutants).map(|_| row())));
        let mut names = names.map(String::from);
        random.shuffle(&mut names);
        record.tests.iter_mut().zip(&names).for_each(|(test, name)| test.name.clone_from(name));
        random.shuffle(&mut names);
        record.mutants.iter_mut().zip(names).for_each(|(mutant, name)| mutant.key = name);
        record.run.first_kill = seed % 5 == 0;
        let text = report::csv::render(&record, &Verdicts::new(&record, &ByOutcome));
        let converted = |cell: &str| cell.starts_with(['=', '@', '-']) || cell == "12e4";
        assert!(!text.split([',', '\n']).any(converted), "{text}");
        assert_eq!(import(&text).unwrap().record, record, "{text}");
    }
}

#[test]
fn major_is_read_from_its_three_files_and_its_log() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("kill.csv", "MutantNo,[FAIL | TIME | EXC | LIVE]\n1,FAIL\n2,LIVE\n3,UNCOV\n4,EXC\n");
    write("testMap.csv", "TestNo,TestName\r\n1,a\r\n2,b\r\n3,b\r\n");
    assert!(read(folder.path()).unwrap_err().message.contains("no killMap.csv"));
    write("killMap.csv", "TestNo,MutantNo,[FAIL | TIME | EXC]\n1,1,FAIL\n\n3,1,TIME\n2,4,EXC\n");
    write("mutants.log", "1:ROR:<(int,int):<=(int,int):p.A$B@f(int):12:345:a < b |==> a <= b\n");
    let record = read(folder.path()).unwrap().record;
    assert_eq!(kills(&record), "1=a+b #3 2:Survived 3:Unreached 4=b #2");
    let first = &record.mutants[0];
    assert_eq!((&*first.file, first.start.line), ("p/A.java", 12));
    assert_eq!(first.function.as_deref(), Some("A$B::f"));
    assert_eq!(first.description, "replace `a < b` with `a <= b`");
    for (row, cause) in
        [("9,1", "test 9 is not in"), ("1,2", "a test kills mutant `2`"), ("1,x", "`x` is not")]
    {
        write("killMap.csv", &format!("TestNo,MutantNo\n\n{row}\n"));
        let message = read(folder.path()).unwrap_err().message;
        assert!(message.contains(&format!("killMap.csv: line 3: {cause}")), "{message}");
    }
}

#[test]
fn stryker_is_read_with_what_it_says_of_bailing() {
    let report = r#"{"config": {"disableBail": true}, "files": {"a.js": {"source": "", "mutants": [
        {"id": "0", "status": "Killed", "killedBy": ["1", "0"]}, {"id": 1, "status": "Survived"},
        {"id": "2", "status": "NoCoverage"}, {"id": "3", "status": "CompileError"},
        {"id": "4", "status": "Timeout", "killedBy": null}, {"id": "5", "status": "Ignored"}]}},
        "testFiles": {"a.test.js": {"tests": [{"id": "0", "name": "a"}, {"id": "1", "name": "b"}]}}}"#;
    let Imported { record, caveats } = import(format!("\u{feff}{report}")).unwrap();
    assert_eq!(kills(&record), "0=a+b 1:Survived 2:Unreached 3:Unviable 4= 5:Skipped");
    assert!(record.require_whole_rows().is_ok());
    assert!(caveats[0].contains("no test is named for 1 killed mutant"));
    assert!(import(report.replace("true", "false")).unwrap().record.require_whole_rows().is_err());
    refused(&report[..150], "line 2");
    refused("// note\n{\"schemaVersion\": \"2\"}", "other text stands before");
}

#[test]
fn whatever_strykers_schema_allows_is_read_with_a_warning() {
    let killed =
        |id: &str, by: &str| format!(r#"{{"id":"{id}","status":"Killed","killedBy":[{by}]}}"#);
    let one = r#"{"id":"t","name":"one"}"#;
    for (mutants, tests, expected, warning) in [
        (killed("1", r#""t","u""#), one.into(), "1=one+u", "1 killing test that `testFiles` lacks"),
        (killed("1", r#""t""#), [one; 2].join(","), "1=one", "1 test with the id of another"),
        (
            ["1", "1 #2", "1"].map(|id| killed(id, r#""t""#)).join(","),
            one.into(),
            "1=one 1 #2=one 1 #3=one",
            "1 mutant with the id of another",
        ),
        (
            killed("1", r#""t""#).replace("Killed", "Survived"),
            one.into(),
            "1:Survived",
            "the status is believed",
        ),
        (killed("1", ""), String::new(), "1=", "does not say which tests"),
        (String::new(), one.into(), "", "has no mutants"),
    ] {
        let report = format!(
            r#"{{"files":{{"a":{{"mutants":[{mutants}]}}}},"testFiles":{{"b":{{"tests":[{tests}]}}}}}}"#
        );
        let Imported { record, caveats } = import(&report).unwrap();
        assert_eq!(kills(&record), expected, "{report}");
        assert!(matches!(&caveats[..], [only] if only.contains(warning)), "{caveats:?}");
    }
}

#[test]
fn strykers_odd_numbers_texts_and_places_are_read() {
    let report = r#"{"files": {"a": {"source": "abc", "mutants": [
        {"id": "1", "status": "Survived", "replacement": "\ud83d \ud83d\ude00 \\ud83d",
         "location": {"start": {"line": 1.0, "column": "3"}, "end": {"line": 1e0, "column": 1}}}]}}}"#;
    let record = import(report).unwrap().record;
    assert_eq!(record.mutants[0].replacement, "\u{fffd} \u{1f600} \\ud83d");
    assert_eq!((record.mutants[0].start.line, record.span(crate::record::MutantId(0))), (1, None));
}

#[test]
fn a_test_that_may_be_the_unnamed_killer_is_not_called_idle() {
    let report = r#"{"config": {"disableBail": true}, "files": {"a": {"mutants": [
        {"id": "1", "status": "Killed", "killedBy": ["a"], "coveredBy": ["a", "b", "c"]},
        {"id": "2", "status": "Timeout", "coveredBy": ["b"]}]}}}"#;
    let record = import(report).unwrap().record;
    let analysis = crate::space::Analysis::new(&record, &Verdicts::new(&record, &ByOutcome));
    assert_eq!(analysis.unwrap().suite.idle, [crate::record::TestId(2)]);
}

#[test]
fn pit_is_read_only_with_its_full_matrix() {
    let report = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<mutations partial=\"true\">\n\
        <mutation detected='true' status='KILLED'><sourceFile>A.java</sourceFile>\
        <mutatedClass>p.q.A</mutatedClass><mutatedMethod>&lt;init&gt;</mutatedMethod>\
        <indexes><index>4</index></indexes><killingTests>a&amp;b|<![CDATA[c<d]]></killingTests>\
        <succeedingTests>e</succeedingTests></mutation>\n\
        <mutation status='SURVIVED'><killingTests/></mutation>\n\
        <mutation status='NO_COVERAGE'><killingTests></killingTests></mutation>\n</mutations>\n";
    let record = import(report).unwrap().record;
    assert_eq!(kills(&record), "1=a&b+c<d 2:Survived 3:Unreached");
    assert_eq!((record.tests.len(), &*record.mutants[0].file), (3, "p/q/A.java"));
    assert_eq!(record.mutants[0].function.as_deref(), Some("A::<init>"));
    refused(
        report.replace("killingTests", "killingTest"),
        "line 3: the report names only the first",
    );
    refused(report.replace("</mutations>", ""), "ends before");
    refused("<html></html>", "not part of PIT's report");
}

#[test]
fn damaged_files_are_read_or_refused_in_one_line() {
    let samples = [
        "Title\r\ntest;\"m;1\";m2\r\né;1;0\r\nb;x;\r\n",
        r#"{"files":{"a":{"mutants":[{"id":"0","status":"Killed","killedBy":["1"]}]}}}"#,
        "<mutations><mutation status='KILLED'><killingTests>é&lt;|b</killingTests></mutation></mutations>",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut bytes = random.choice(samples).unwrap().as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            let others = random.choose_multiple(*b"\0\n\r\",;<>&\xff\xfe1", at % 3);
            bytes.splice(at..=at, others);
        }
        match import(&bytes) {
            Ok(imported) => {
                assert!(!imported.record.tests.is_empty() || !kills(&imported.record).is_empty())
            }
            Err(error) => {
                assert!(error.exit == crate::Exit::Usage && !error.message.contains('\n'))
            }
        }
    }
}
