//! No lost data: what `-o` may replace, and what `--sandbox` may read.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::support::scratch::Scratch;
use crate::support::{process, tools};

#[test]
fn a_failed_run_leaves_the_folder_as_it_was() {
    let scratch = Scratch::with(&[("a.txt", "@repeat 100000\nline\n@endrepeat\n@error 'no'\n"), ("out", "old")]);
    scratch.assert_says("a.txt -o out --depfile out.d", 1, &["no"]);
    scratch.assert_says("a.txt -o new", 1, &["no"]);
    assert_eq!(scratch.read("out"), "old");
    assert_eq!(fs::read_dir(scratch.folder()).unwrap().count(), 2);
}

/// A folder whose `a.txt` waits at an include of `pipe`.
fn with_pipe() -> Option<Scratch> {
    let scratch = Scratch::with(&[("a.txt", "first\n@include 'pipe'\nlast\n"), ("out", "old")]);
    process::succeed(Command::new(tools::require("mkfifo")?).arg(scratch.path("pipe"))).unwrap();
    Some(scratch)
}

/// Returns once the child has opened the other end.
fn meet_at_pipe(scratch: &Scratch) -> File {
    File::options().write(true).open(scratch.path("pipe")).unwrap()
}

fn drafts(scratch: &Scratch) -> usize {
    let names = fs::read_dir(scratch.folder()).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".polymac")).count()
}

/// A child inherits an ignored signal from whatever runs the tests, but not one that has a handler.
fn spawn_heeding(signal: i32, command: &mut Command) -> Child {
    signal_hook::flag::register_conditional_default(signal, Arc::new(AtomicBool::new(true))).unwrap();
    command.spawn().unwrap()
}

fn send(signal: i32, child: &Child) {
    process::succeed(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id()))).unwrap();
}

#[test]
fn a_signal_removes_the_draft_and_is_the_cause_of_death() {
    let Some(scratch) = with_pipe() else { return };
    for signal in [SIGINT, SIGTERM].into_iter().chain(cfg!(target_os = "linux").then_some(SIGHUP)) {
        for arguments in ["a.txt -o out", "explore a.txt -o out"] {
            let mut child = spawn_heeding(signal, &mut scratch.command(arguments));
            let _held_open = meet_at_pipe(&scratch);
            assert_eq!(drafts(&scratch), 1);
            send(signal, &child);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!((drafts(&scratch), &*scratch.read("out")), (0, "old"));
        }
    }
}

#[test]
fn a_signal_removes_every_draft() {
    let Some(scratch) = with_pipe() else { return };
    scratch.write("a.txt", "text\n");
    // The source map is opened last, and waits for a reader that never comes.
    let mut child = spawn_heeding(SIGTERM, &mut scratch.command("a.txt -o out --depfile out.d --source-map pipe"));
    while drafts(&scratch) < 2 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    send(SIGTERM, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!((drafts(&scratch), &*scratch.read("out"), scratch.path("out.d").exists()), (0, "old", false));
}

#[test]
fn input_that_a_signal_cut_short_is_not_committed() {
    let Some(scratch) = with_pipe() else { return };
    let mut child = spawn_heeding(SIGINT, &mut scratch.command("a.txt -o out"));
    let pipe = meet_at_pipe(&scratch);
    send(SIGINT, &child);
    drop(pipe);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
    assert_eq!((drafts(&scratch), &*scratch.read("out")), (0, "old"));
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored() {
    let Some(scratch) = with_pipe() else { return };
    let mut shell = Command::new("sh");
    shell.current_dir(scratch.folder()).args(["-c", "trap '' HUP INT TERM; exec \"$0\" a.txt -o out"]);
    let mut child = shell.arg(scratch.command("").get_program()).spawn().unwrap();
    let pipe = meet_at_pipe(&scratch);
    [SIGHUP, SIGINT, SIGTERM].into_iter().for_each(|signal| send(signal, &child));
    drop(pipe);
    assert!(child.wait().unwrap().success());
    assert_eq!(scratch.read("out"), "first\nlast\n");
}

#[test]
fn a_file_is_replaced_whole_and_keeps_its_permissions() {
    let scratch = Scratch::with(&[("a.txt", "new"), ("out", "old")]);
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o777;
    fs::set_permissions(scratch.path("out"), Permissions::from_mode(0o750)).unwrap();
    let open_before = File::open(scratch.path("out")).unwrap();
    scratch.output("a.txt -o out");
    assert_eq!((&*scratch.read("out"), mode("out")), ("new", 0o750));
    assert_eq!(std::io::read_to_string(open_before).unwrap(), "old");
    scratch.output("a.txt -o fresh");
    assert_eq!(mode("fresh"), mode("a.txt"));
}

#[test]
fn links_are_followed_even_to_a_file_that_is_not_there_yet() {
    let scratch = Scratch::with(&[("a.txt", "new"), ("real/old", "old")]);
    for name in ["old", "absent"] {
        symlink(name, scratch.path(&format!("real/to-{name}"))).unwrap();
        symlink(format!("real/to-{name}"), scratch.path(name)).unwrap();
        scratch.output(&format!("a.txt -o {name}"));
        assert!(scratch.path(name).is_symlink());
        assert_eq!(scratch.read(&format!("real/{name}")), "new");
    }
    symlink("loop", scratch.path("loop")).unwrap();
    for unwritable in ["loop", "real", "folder/", "no/such/file"] {
        scratch.assert_says(&format!("a.txt -o {unwritable}"), 1, &["cannot write"]);
    }
}

#[test]
fn no_kind_of_input_is_overwritten() {
    let files = [
        ("a.txt", "@include 'part'\n"),
        ("part", "text\n"),
        ("loaded", "text\n"),
        ("data.toml", "a = 1"),
        ("dialect.toml", "format = 1\nextends = 'parent.toml'"),
        ("parent.toml", "format = 1\nextends = 'base'"),
    ];
    let scratch = Scratch::with(&files);
    symlink("a.txt", scratch.path("soft")).unwrap();
    fs::hard_link(scratch.path("a.txt"), scratch.path("hard")).unwrap();
    let job = "-d dialect.toml --load loaded --data data.toml a.txt";
    for name in files.iter().map(|(name, _)| *name).chain(["./a.txt", "soft", "hard"]) {
        scratch.assert_says(&format!("{job} -o {name}"), 2, &["would overwrite the input"]);
        scratch.assert_says(&format!("{job} -o out --depfile {name}"), 2, &["would overwrite the input"]);
    }
    scratch.assert_says(&format!("{job} -o out --depfile ./out"), 2, &["two different outputs"]);
    let redirected = scratch.command("-d config -o a.txt").stdin(File::open(scratch.path("a.txt")).unwrap()).output();
    assert_eq!(redirected.unwrap().status.code(), Some(2));
    files.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), *text));
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_pipe_is_written_directly() {
    let Some(mkfifo) = tools::require("mkfifo") else { return };
    let scratch = Scratch::with(&[("a.txt", "text")]);
    let pipe = scratch.path("pipe");
    process::succeed(Command::new(mkfifo).arg(&pipe)).unwrap();
    let reader = std::thread::spawn(|| fs::read_to_string(pipe).unwrap());
    scratch.output("a.txt -o pipe");
    assert!(fs::metadata(scratch.path("pipe")).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), "text");
}

#[test]
fn a_name_for_standard_output_does_not_replace_the_file_behind_it() {
    let scratch = Scratch::with(&[("a.txt", "new\n"), ("log", "old\n")]);
    for name in ["-", "/dev/stdout"] {
        let log = File::options().append(true).open(scratch.path("log")).unwrap();
        assert!(scratch.command("a.txt -o").arg(name).stdout(log).status().unwrap().success());
    }
    assert_eq!(scratch.read("log"), "old\nnew\nnew\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::with(&[("a.txt", "text")]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = scratch.command("a.txt").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    let scratch = Scratch::with(&[("a.txt", "@while 1\nline\n@endwhile\n")]);
    let mut child = scratch.command("a.txt").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

#[test]
fn the_sandbox_confines_includes_with_links_resolved() {
    let scratch = Scratch::with(&[
        ("site/a.txt", "@include name\n"),
        ("site/parts/own", "own"),
        ("shared/common", "common"),
        ("site-private/notes", "notes"),
    ]);
    symlink("../site-private/notes", scratch.path("site/file")).unwrap();
    symlink("../site-private", scratch.path("site/folder")).unwrap();
    let include = |name: &str| format!("site/a.txt -I shared -D name={name}");
    for (name, text) in [("parts/own", "own"), ("parts/../parts/own", "own"), ("common", "common")] {
        assert_eq!(scratch.output(&format!("--sandbox {}", include(name))).trim(), text);
    }
    for name in ["../site-private/notes", "file", "folder/notes"] {
        assert_eq!(scratch.output(&include(name)).trim(), "notes");
        scratch.assert_says(&format!("--sandbox {}", include(name)), 1, &["`--sandbox` allows only"]);
    }
    let absolute = format!("name={}", scratch.path("site-private/notes").display());
    let refused = process::run(scratch.command("--sandbox site/a.txt -D").arg(absolute)).unwrap();
    assert_eq!((refused.status.code(), &*refused.stdout), (Some(1), &b""[..]));
}

#[test]
fn an_include_that_never_ends_is_an_error() {
    Scratch::with(&[("a.txt", "@include '/dev/zero'\n")]).assert_says("a.txt", 1, &["does not seem to end"]);
}
