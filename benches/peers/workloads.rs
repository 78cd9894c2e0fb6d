//! The jobs that are raced, each written in several tools' syntax so that all give the same text.

use fastrand::Rng;

use crate::{common_spelling, everyday};

/// The name that the plain workload uses. Tools that can take it from outside the file do so.
pub const VARIABLE_NAME: &str = "HOST";
pub const VARIABLE_VALUE: &str = "example";

const NESTED_CALLS: usize = 100_000;
const RECURSIVE_CALLS: usize = 2_000;
const RECORDS: usize = 20_000;
const HOSTS: usize = 50_000;
const CALLS: usize = 200_000;
const LOOP_TURNS: usize = 200_000;
const PLAIN_LINES: usize = 500_000;
const SEED: u64 = 7;

#[derive(Clone, Copy)]
pub enum Syntax {
    Sicxe,
    Gas,
    Nasm,
    Cpp,
    Config,
    M4,
    Gpp,
    Envsubst,
    Jinja,
}

impl Syntax {
    /// For those that polymac reads, this is the dialect's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sicxe => "sicxe",
            Self::Gas => "gas",
            Self::Nasm => "nasm",
            Self::Cpp => "cpp",
            Self::Config => "config",
            Self::M4 => "m4",
            Self::Gpp => "gpp",
            Self::Envsubst => "envsubst",
            Self::Jinja => "jinja",
        }
    }
}

#[derive(Clone, Copy)]
pub enum Workload {
    /// 100,000 calls, some labelled, of a macro with a default, a unique label, a test on an
    /// argument, a counter and a call of another macro.
    Nested,
    /// 2,000 calls of a macro that walks 50 arguments, by recursion or rotation.
    Recurse,
    /// 20,000 uses of nested C macros with `#`, `##` and variable arguments.
    Xmacro,
    /// A template that loops over 50,000 records of a data file, with a macro, tests and functions.
    Hosts,
    /// 200,000 calls of a macro with two parameters and four lines.
    Calls,
    /// One loop of 200,000 turns, each with arithmetic, a condition and a line of output.
    Loop,
    /// 20 MB of ordinary text, in which one line in a hundred uses a macro.
    Plain,
    /// One definition and one call, for start-up time.
    Tiny,
}

impl Workload {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nested => "nested",
            Self::Recurse => "recurse",
            Self::Xmacro => "xmacro",
            Self::Hosts => "hosts",
            Self::Calls => "calls",
            Self::Loop => "loop",
            Self::Plain => "plain",
            Self::Tiny => "tiny",
        }
    }

    /// The workload at `scale` times its usual size. Panics if it has no form in that syntax.
    pub fn text(self, syntax: Syntax, scale: usize) -> String {
        match self {
            Self::Nested => everyday::nested(syntax, NESTED_CALLS * scale),
            Self::Recurse => everyday::recurse(syntax, RECURSIVE_CALLS * scale),
            Self::Xmacro => everyday::xmacro(syntax, RECORDS * scale),
            Self::Hosts => everyday::hosts_template(syntax),
            Self::Calls => calls(syntax, CALLS * scale),
            Self::Loop => counting_loop(syntax, LOOP_TURNS * scale),
            Self::Plain => plain_text(syntax, PLAIN_LINES * scale),
            Self::Tiny => calls(syntax, scale),
        }
        .unwrap_or_else(|| panic!("{} is not written for {}", self.name(), syntax.name()))
    }

    /// The JSON that the workload reads beside its text, if any.
    pub fn data(self) -> Option<String> {
        matches!(self, Self::Hosts).then(|| everyday::hosts_json(HOSTS))
    }

    /// A tool's output, in the form in which it should agree with another's.
    pub fn comparable(self, output: Vec<u8>) -> Vec<u8> {
        match self {
            Self::Nested => common_spelling::respell(&output),
            _ => output,
        }
    }
}

fn calls(syntax: Syntax, count: usize) -> Option<String> {
    let body = |a: &str, b: &str, between: &str| {
        [
            format!("    mov eax, {a}"),
            format!("    add eax, {b}"),
            "    shl eax, 2".to_owned(),
            format!("    xor eax, {a}"),
        ]
        .join(between)
    };
    let mut text = match syntax {
        Syntax::Sicxe => format!("mix MACRO &a,&b\n{}\n    MEND\n", body("&a", "&b", "\n")),
        Syntax::Gas => format!(".intel_syntax noprefix\n.macro mix a, b\n{}\n.endm\n", body("\\a", "\\b", "\n")),
        Syntax::Nasm => format!("%macro mix 2\n{}\n%endmacro\n", body("%1", "%2", "\n")),
        Syntax::Cpp => format!("#define mix(a, b){};\n", body("a", "b", ";")),
        Syntax::M4 => format!("define(`mix', `{}')dnl\n", body("$1", "$2", "\n")),
        Syntax::Gpp => format!("#define mix(a,b) {}\n", body("a", "b", "\\\n")),
        Syntax::Config | Syntax::Envsubst | Syntax::Jinja => return None,
    };
    let mut random = Rng::with_seed(SEED);
    text.extend((0..count).map(|_| {
        let (a, b) = (random.u32(..100_000), random.u32(..100_000));
        match syntax {
            Syntax::Sicxe => format!("    mix {a},{b}\n"),
            Syntax::Gas | Syntax::Nasm => format!("    mix {a}, {b}\n"),
            Syntax::Gpp => format!("mix({a},{b})\n"),
            _ => format!("mix({a}, {b})\n"),
        }
    }));
    Some(text)
}

const SICXE_LOOP: &str = "\
t MACRO
&i SET 0
 WHILE (&i LT TURNS)
&v SET &i*7+3
 IF (&v/2*2 EQ &v)
 WORD &v
 ELSE
 WORD &i
 ENDIF
&i SET &i+1
 ENDW
 MEND
 t
";

const NASM_LOOP: &str = "\
%assign i 0
%rep TURNS
%assign v i*7+3
%if v/2*2 == v
 dd v
%else
 dd i
%endif
%assign i i+1
%endrep
";

const M4_LOOP: &str = "\
define(`t',`ifelse($1,TURNS,,`u($1,eval($1*7+3))t(incr($1))')')dnl
define(`u',` WORD ifelse(eval($2/2*2==$2),1,$2,$1)
')dnl
t(0)dnl
";

fn counting_loop(syntax: Syntax, turns: usize) -> Option<String> {
    let program = match syntax {
        Syntax::Sicxe => SICXE_LOOP,
        Syntax::Nasm => NASM_LOOP,
        Syntax::M4 => M4_LOOP,
        _ => return None,
    };
    Some(program.replace("TURNS", &turns.to_string()))
}

const WORDS: [&str; 12] = [
    "listen", "server", "upstream", "timeout", "buffer", "worker", "cache", "header", "route", "limit", "retry", "pool",
];

fn plain_text(syntax: Syntax, lines: usize) -> Option<String> {
    let (mut text, reference) = match syntax {
        Syntax::Cpp | Syntax::Gpp => (format!("#define {VARIABLE_NAME} {VARIABLE_VALUE}\n"), VARIABLE_NAME.to_owned()),
        Syntax::Config => (String::new(), format!("@{{{VARIABLE_NAME}}}")),
        Syntax::Envsubst => (String::new(), format!("${{{VARIABLE_NAME}}}")),
        _ => return None,
    };
    let mut random = Rng::with_seed(SEED);
    text.extend((0..lines).map(|line| {
        let [group, key, value, unit] = [(); 4].map(|()| WORDS[random.usize(..WORDS.len())]);
        let setting = format!("    {group}_{key} {value}{}", random.u32(..999));
        if line % 100 == 0 {
            format!("{setting} {reference};\n")
        } else {
            format!("{setting} {unit} {};\n", random.u16(..))
        }
    }));
    Some(text)
}
