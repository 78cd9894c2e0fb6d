//! The library, through its public face alone. These tests need no feature.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use polymac::{Dialect, ErrorKind, Expander, Includes, Limits, Severity, Source, SymbolInfo};

fn shipped(name: &str) -> Dialect {
    Dialect::shipped(name).unwrap()
}

fn files(entries: &[(&str, &str)]) -> HashMap<PathBuf, Vec<u8>> {
    entries.iter().map(|(path, text)| (path.into(), text.as_bytes().to_vec())).collect()
}

#[test]
fn definitions_and_includes_come_from_the_caller() {
    let (dialect, includes) = (shipped("config"), files(&[("parts/top", "@warning 'old'\n@{a} @{b}\n")]));
    let mut expander = Expander::new(&dialect);
    expander.define("a", "1").define("c", "3").undefine("c").load(Source::text("hidden\n@set b = 2\n"));
    expander.includes(&includes).include_folder("parts");
    let expansion = expander.expand(Source::text("@include 'top'\n@{default(c, 'none')}\n")).unwrap();
    assert_eq!(expansion.text, "1 2\nnone\n");
    assert_eq!(expansion.report.included, [Path::new("parts/top")]);
    let [warning] = &*expansion.report.warnings else { panic!("{expansion:?}") };
    assert_eq!((warning.severity(), warning.message()), (Severity::Warning, "old"));
    assert!(expander.expand(Source::text("@include 'Cargo.toml'\n")).is_err());
}

#[test]
fn each_expansion_starts_afresh() {
    let dialect = shipped("config");
    let mut expander = Expander::new(&dialect);
    expander.expand_to(Source::named("wide", b"\xff\xfea\0"), io::sink()).unwrap();
    expander.expand(Source::text("@set a = 1\n")).unwrap();
    let mut output = Vec::new();
    expander.expand_to(Source::text("@{default(a, 'none')}"), &mut output).unwrap();
    assert_eq!(output, b"none");
}

#[test]
fn errors_are_typed_and_placed_and_can_cross_threads() {
    fn sendable<T: std::error::Error + Send + Sync + 'static>(error: T) -> T {
        error
    }
    let source = Source::named("a.txt", "@macro m()\n@{x}\n@endmacro\n@m()\n@{1 / 0}\n");
    let error = sendable(Expander::new(&shipped("config")).expand(source).unwrap_err());
    let [undefined, division] = error.diagnostics() else { panic!("{error}") };
    assert_eq!((undefined.kind(), division.kind()), (ErrorKind::Undefined, ErrorKind::Value));
    assert_eq!(undefined.location().unwrap().to_string(), "a.txt:2:3");
    assert_eq!(undefined.backtrace().map(|(call, _)| call.line).collect::<Vec<_>>(), [4]);

    assert_eq!(Dialect::from_toml("format = 1\nnope = 1").unwrap_err().diagnostics()[0].kind(), ErrorKind::Dialect);
    assert_eq!(Source::file("no such file").unwrap_err().diagnostics()[0].kind(), ErrorKind::Io);
}

#[test]
fn one_dialect_serves_several_threads() {
    let dialect = shipped("config");
    let expand = |number: u32| Expander::new(&dialect).expand(Source::text(format!("@{{{number} * 2}}"))).unwrap().text;
    let texts = std::thread::scope(|scope| {
        [1, 2].map(|number| scope.spawn(move || expand(number))).map(|each| each.join().unwrap())
    });
    assert_eq!(texts, ["2", "4"]);
    let sent = std::thread::spawn(|| shipped("gas")).join().unwrap();
    assert_eq!(Expander::new(&sent).expand(Source::text(".rept 2\nnop\n.endr\n")).unwrap().text, "nop\nnop\n");
}

/// A file is read as text at first, and compiled once it has been read a few times.
#[test]
fn a_file_means_the_same_however_often_it_is_included() {
    let header = "# define A 1\n#  if A\nyes A\n#  else\nno\n# endif\n# undef A\nA\n";
    let (dialect, includes) = (shipped("cpp"), files(&[("h", header)]));
    let source = Source::text("#include \"h\"\n".repeat(10));
    assert_eq!(Expander::new(&dialect).includes(&includes).expand(source).unwrap().text, "yes 1\nA\n".repeat(10));
}

#[test]
fn limits_and_a_full_writer_end_a_runaway() {
    let (dialect, endless) = (shipped("config"), Source::text("@while 1\nline\n@endwhile\n"));
    let error = Expander::new(&dialect).expand_to(endless.clone(), &mut [0; 10][..]).unwrap_err();
    assert_eq!(error.diagnostics()[0].kind(), ErrorKind::Io);
    let mut limits = Limits::default();
    limits.steps = 1000;
    let error = Expander::new(&dialect).limits(limits).expand(endless).unwrap_err();
    assert_eq!(error.diagnostics()[0].kind(), ErrorKind::Limit);
}

#[test]
fn a_string_is_unicode_and_a_writer_gets_the_sources_encoding() {
    let (dialect, latin) = (shipped("config"), Source::named("a", b"caf\xe9 @{1 + 1}"));
    let (mut expander, mut output) = (Expander::new(&dialect), Vec::new());
    assert_eq!(expander.expand(Source::named("a", b"\xff\xfe\xe9\0")).unwrap().text, "é");
    assert_eq!(expander.expand(latin.clone()).unwrap_err().diagnostics()[0].kind(), ErrorKind::Io);
    assert!(expander.encoding("klingon").is_err());
    assert_eq!(expander.encoding("latin1").unwrap().expand(latin.clone()).unwrap().text, "café 2");
    expander.expand_to(latin, &mut output).unwrap();
    assert_eq!(output, b"caf\xe9 2");
}

#[test]
fn two_passes_and_echoes_can_be_asked_for() {
    let source = Source::text(" M\nM MACRO\n LDA X\n MEND\n");
    let expansion = Expander::new(&shipped("sicxe")).two_pass(true).echo_calls(false).expand(source).unwrap();
    assert_eq!(expansion.text, " LDA X\n");
}

#[test]
fn lines_carry_their_origins() {
    let (dialect, includes) = (shipped("gas"), files(&[("part", "\nincluded\n")]));
    let text = ".macro inner\r\nbody\r\n.endm\r\n.macro outer\r\ninner\r\n.endm\r\nouter\r\n.include \"part\"\r\nlast";
    let mut expander = Expander::new(&dialect);
    let lines = expander.includes(&includes).lines(Source::named("main", text)).unwrap().map(Result::unwrap);
    let seen: Vec<_> = lines
        .map(|line| format!("{} {} {:?}", line.text(), line.origin(), line.call().map(|call| call.line)))
        .collect();
    assert_eq!(seen, ["body main:2:1 Some(7)", " part:1:1 None", "included part:2:1 None", "last main:9:1 None"]);
}

#[test]
fn a_line_that_waited_for_the_end_of_a_deferred_block_still_knows_its_call() {
    let dialect = shipped("gas");
    let source = Source::text(".macro m\nnop\n.endm\n.if a - b\nm\n.endif\n");
    let mut expander = Expander::new(&dialect);
    let calls: Vec<_> =
        expander.lines(source).unwrap().map(|line| line.unwrap().call().map(|call| call.line)).collect();
    assert_eq!(calls, [None, Some(5), None]);
}

#[test]
fn lines_are_those_of_the_whole_expansion() {
    for (dialect, path) in [
        ("sicxe", "textbook/copy.sic"),
        ("c", "c/containers.c.in"),
        ("config", "config/nginx.conf.in"),
        ("gas", "assembly/x86-64-gas.s"),
        ("nasm", "assembly/x86-64-nasm.asm"),
    ] {
        let source = Source::file(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(path)).unwrap();
        let dialect = shipped(dialect);
        let mut expander = Expander::new(&dialect);
        let whole = expander.expand(source.clone()).unwrap().text;
        let lines: Vec<_> = expander.lines(source).unwrap().map(|line| line.unwrap().text().into_owned()).collect();
        assert_eq!(lines, whole.lines().collect::<Vec<_>>(), "{path}");
    }
}

#[test]
fn lines_do_no_work_ahead() {
    struct Counted(Cell<usize>);
    impl Includes for Counted {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            self.0.set(self.0.get() + 1);
            Ok(b"@while 1\nagain\n@endwhile\n".to_vec())
        }
    }
    let (dialect, reads) = (shipped("config"), Counted(Cell::new(0)));
    let mut expander = Expander::new(&dialect);
    let mut lines = expander.includes(&reads).lines(Source::text("first\n@include 'endless'\n")).unwrap();
    assert_eq!((&*lines.next().unwrap().unwrap().text(), reads.0.get()), ("first", 0));
    assert_eq!((&*lines.nth(2).unwrap().unwrap().text(), reads.0.get()), ("again", 1));
}

#[test]
fn lines_go_on_after_an_error() {
    let dialect = shipped("config");
    let mut expander = Expander::new(&dialect);
    let mut lines = expander.lines(Source::text("one\n@error 'no'\n@warning 'mind'\ntwo\n")).unwrap();
    assert_eq!(lines.by_ref().map(|line| line.is_ok()).collect::<Vec<_>>(), [true, false, true]);
    assert_eq!(lines.warnings()[0].message(), "mind");
}

#[test]
fn the_host_answers_with_what_it_has_learnt_so_far() {
    let (dialect, symbols) = (shipped("gas"), RefCell::new(HashMap::new()));
    let source = Source::text(".rept 2\n.ifndef seen\nunseen\n.elseif seen == 7\nseven\n.endif\n.endr\n");
    let mut symbol = SymbolInfo::default();
    symbol.value = Some(7);
    let mut seen = Vec::new();
    for line in Expander::new(&dialect).symbols(&symbols).lines(source).unwrap() {
        seen.push(line.unwrap().text().into_owned());
        symbols.borrow_mut().insert("seen".to_owned(), symbol.clone());
    }
    assert_eq!(seen, ["unseen", "seven"]);
}

#[test]
fn the_host_answers_for_attributes() {
    let mut table = SymbolInfo::default();
    (table.kind, table.length, table.size) = (Some("F".to_owned()), Some(3), Some(12));
    let symbols = HashMap::from([("TABLE".to_owned(), table)]);
    let source = Source::text("&T SET T'table\n&L SET L'table\n&S SET S'table\n DC &T,&L,&S\n");
    let expansion = Expander::new(&shipped("dhamdhere")).symbols(&symbols).expand(source).unwrap();
    assert_eq!(expansion.text, " DC F,3,12\n");
}
