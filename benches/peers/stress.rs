//! Inputs that are large in one respect, where a careless algorithm turns quadratic.

use crate::workloads::Syntax;

pub struct Stress {
    pub name: &'static str,
    pub dialect: Syntax,
    /// The larger of the two sizes that are compared.
    pub full_size: usize,
    pub generate: fn(usize) -> Program,
}

pub struct Program {
    pub source: String,
    pub expansion: String,
}

pub const STRESSES: [Stress; 8] = [
    Stress { name: "definitions", dialect: Syntax::Gas, full_size: 100_000, generate: many_definitions },
    Stress { name: "arguments", dialect: Syntax::Gas, full_size: 100_000, generate: arguments_by_recursion },
    Stress { name: "arguments", dialect: Syntax::Nasm, full_size: 100_000, generate: arguments_by_rotation },
    Stress {
        name: "long-line",
        dialect: Syntax::Config,
        full_size: 50_000_000,
        generate: |bytes| one_line("", "@{HOST}", bytes),
    },
    Stress {
        name: "long-line",
        dialect: Syntax::Cpp,
        full_size: 50_000_000,
        generate: |bytes| one_line("#define HOST example\n", "HOST", bytes),
    },
    Stress { name: "nested-calls", dialect: Syntax::Sicxe, full_size: 10_000, generate: nested_calls },
    Stress { name: "nested-conditions", dialect: Syntax::Gas, full_size: 10_000, generate: nested_conditions },
    Stress { name: "nested-brackets", dialect: Syntax::Cpp, full_size: 100_000, generate: nested_brackets },
];

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn number_list(count: usize) -> String {
    let numbers: Vec<_> = (0..count).map(|number| number.to_string()).collect();
    numbers.join(", ")
}

fn many_definitions(count: usize) -> Program {
    let definitions = numbered(count, |n| format!(".macro put{n} value\n .long \\value, {n}\n.endm\n"));
    Program {
        source: definitions + &numbered(count, |n| format!(" put{n} 1\n")),
        expansion: numbered(count, |n| format!(" .long 1, {n}\n")),
    }
}

fn arguments_by_recursion(count: usize) -> Program {
    let walk = ".macro walk first, rest:vararg
 .long \\first
.ifnb \\rest
 walk \\rest
.endif
.endm";
    Program {
        source: format!("{walk}\n walk {}\n", number_list(count)),
        expansion: numbered(count, |n| format!(" .long {n}\n")),
    }
}

fn arguments_by_rotation(count: usize) -> Program {
    let walk = "%macro walk 1-*
%rep %0
 dd %1
%rotate 1
%endrep
%endmacro";
    Program {
        source: format!("{walk}\n walk {}\n", number_list(count)),
        expansion: numbered(count, |n| format!(" dd {n}\n")),
    }
}

fn one_line(definition: &str, reference: &str, bytes: usize) -> Program {
    let filler = "listen 8080; retry 3; ".repeat(4);
    let count = bytes / (filler.len() + reference.len() + 1);
    let line = |word: &str| format!("{filler}{word} ").repeat(count) + "\n";
    Program { source: definition.to_owned() + &line(reference), expansion: line("example") }
}

fn nested_calls(depth: usize) -> Program {
    let count_up = "UP MACRO &N
 IF (&N GT 0)
&BELOW SET &N-1
 UP &BELOW
 ENDIF
 WORD &N
 MEND";
    Program {
        source: format!("{count_up}\n UP {}\n", depth - 1),
        expansion: numbered(depth, |n| format!(" WORD {n}\n")),
    }
}

fn nested_conditions(depth: usize) -> Program {
    let openings = numbered(depth, |n| format!(".if {n} < {depth}\n .long {n}\n"));
    Program {
        source: openings + &".else\n nop\n.endif\n".repeat(depth),
        expansion: numbered(depth, |n| format!(" .long {n}\n")),
    }
}

fn nested_brackets(depth: usize) -> Program {
    let nest = format!("{}0{}", "(1, ".repeat(depth), ")".repeat(depth));
    Program { source: format!("#define first(a, b) a\nfirst({nest}, 2)\n"), expansion: nest }
}
