//! Jobs that are shaped like real sources, each written in several tools' syntax.

use fastrand::Rng;
use serde_json::json;

use crate::workloads::Syntax;

const SEED: u64 = 11;

const SICXE_NESTED: &str = "\
bump MACRO &reg,&by
 add &reg,&by
 MEND
fill MACRO &to,&count,&step=4
 GBL &seen
&seen SET &seen+1
 mov ecx,&count
$again mov [&to],eax
 IF (&step EQ 1)
 inc &to
 ELSE
 bump &to,&step
 ENDIF
 loop $again
 dd &seen
 MEND
";

const GAS_NESTED: &str = r".intel_syntax noprefix
.set seen, 0
.macro bump reg, by
 add \reg,\by
.endm
.macro fill to, count, step=4
 .set seen, seen+1
 mov ecx,\count
again\@: mov [\to],eax
 .if \step == 1
 inc \to
 .else
 bump \to,\step
 .endif
 loop again\@
 .long seen
.endm
";

const NASM_NESTED: &str = "\
bits 64
%assign seen 0
%macro bump 2
 add %1,%2
%endmacro
%macro fill 2-3 4
 %assign seen seen+1
 mov ecx,%2
%%again: mov [%1],eax
 %if %3 == 1
 inc %1
 %else
 bump %1,%3
 %endif
 loop %%again
 dd seen
%endmacro
";

const M4_NESTED: &str = "\
define(`seen',0)dnl
define(`bump',` add $1,$2')dnl
define(`fill',`define(`seen',incr(seen)) mov ecx,$2
again`'seen: mov [$1],eax
ifelse($3,1,` inc $1',`bump($1,ifelse($3,,4,$3))')
 loop again`'seen
 dd seen')dnl
";

pub fn nested(syntax: Syntax, calls: usize) -> Option<String> {
    let (definitions, label_end, keyword) = match syntax {
        Syntax::Sicxe => (SICXE_NESTED, "", "step="),
        Syntax::Gas => (GAS_NESTED, ":", "step="),
        Syntax::Nasm => (NASM_NESTED, ":", ""),
        Syntax::M4 => (M4_NESTED, ":", ""),
        _ => return None,
    };
    let mut random = Rng::with_seed(SEED);
    let mut text = definitions.to_owned();
    text.extend((0..calls).map(|call| {
        let label = if call % 5 == 0 { format!("at{call}{label_end}") } else { String::new() };
        let mut arguments = format!("{},{}", ["rdi", "rsi", "rbx"][random.usize(..3)], random.u32(1..999));
        if let Some(step) = [None, Some(1), Some(8)][random.usize(..3)] {
            arguments += &format!(",{keyword}{step}");
        }
        match syntax {
            Syntax::M4 => format!("{label} fill({arguments})\n"),
            _ => format!("{label} fill {arguments}\n"),
        }
    }));
    Some(text)
}

const GAS_RECURSE: &str = r".macro table first, rest:vararg
 .long \first*4
 .ifnb \rest
 table \rest
 .endif
.endm
";

const NASM_RECURSE: &str = "\
%macro table 1-*
%rep %0
 dd %1*4
%rotate 1
%endrep
%endmacro
";

const M4_RECURSE: &str = "\
define(`table',` .long $1*4
ifelse($#,1,,`table(shift($@))')')dnl
";

const ARGUMENTS_PER_CALL: usize = 50;

pub fn recurse(syntax: Syntax, calls: usize) -> Option<String> {
    let (definition, before, after) = match syntax {
        Syntax::Gas => (GAS_RECURSE, " table ", ""),
        Syntax::Nasm => (NASM_RECURSE, " table ", ""),
        Syntax::M4 => (M4_RECURSE, "table(", ")dnl"),
        _ => return None,
    };
    let mut random = Rng::with_seed(SEED);
    let mut text = definition.to_owned();
    text.extend((0..calls).map(|_| {
        let arguments = [(); ARGUMENTS_PER_CALL].map(|()| random.u32(..9999).to_string());
        format!("{before}{}{after}\n", arguments.join(","))
    }));
    Some(text)
}

const CPP_XMACRO: &str = "\
#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
#define THIRD(a, b, c, n, ...) n
#define COUNT(...) THIRD(__VA_ARGS__, 3, 2, 1, 0)
#define EACH1(f, t, a) f(t, a)
#define EACH2(f, t, a, ...) f(t, a) EACH1(f, t, __VA_ARGS__)
#define EACH3(f, t, a, ...) f(t, a) EACH2(f, t, __VA_ARGS__)
#define EACH(f, t, ...) JOIN(EACH, COUNT(__VA_ARGS__))(f, t, __VA_ARGS__)
#define OFFSET(t, m) ((unsigned long)&((struct t *)0)->m)
#define FIELD(t, m) { #m, OFFSET(t, m), JOIN(get_, m) },
#define RECORD(t, ...) static const struct field t##_fields[] = { EACH(FIELD, t, __VA_ARGS__) };
";

pub fn xmacro(syntax: Syntax, records: usize) -> Option<String> {
    let Syntax::Cpp = syntax else {
        return None;
    };
    let mut random = Rng::with_seed(SEED);
    let mut fields = ["id", "size", "next", "flags"];
    let mut text = CPP_XMACRO.to_owned();
    text.extend((0..records).map(|record| {
        random.shuffle(&mut fields);
        format!("RECORD(r{record}, {})\n", fields[..=record % 3].join(", "))
    }));
    Some(text)
}

const CONFIG_HOSTS: &str = r#"@macro listen(port, tls)
@if tls
listen @{port + 443} ssl;
@else
listen @{port};
@endif
@endmacro
@for host in hosts
server @{upper(host.name)} {
    @{listen(host.port, host.tls)}
    tags @{join(host.tags, ",")};
    @for tag in host.tags
    @if tag != "eu"
    location /@{tag} { proxy @{host.name}:@{host.port}; }
    @endif
    @endfor
}
@endfor
"#;

const JINJA_HOSTS: &str = r#"{% macro listen(port, tls) -%}
{% if tls %}listen {{ port + 443 }} ssl;{% else %}listen {{ port }};{% endif %}
{%- endmacro -%}
{% for host in hosts -%}
server {{ host.name | upper }} {
    {{ listen(host.port, host.tls) }}
    tags {{ host.tags | join(",") }};
{%- for tag in host.tags %}{% if tag != "eu" %}
    location /{{ tag }} { proxy {{ host.name }}:{{ host.port }}; }
{%- endif %}{% endfor %}
}
{% endfor %}"#;

pub fn hosts_template(syntax: Syntax) -> Option<String> {
    match syntax {
        Syntax::Config => Some(CONFIG_HOSTS.to_owned()),
        Syntax::Jinja => Some(JINJA_HOSTS.to_owned()),
        _ => None,
    }
}

pub fn hosts_json(count: usize) -> String {
    let mut random = Rng::with_seed(SEED);
    let mut tags = ["api", "web", "db", "eu"];
    let hosts: Vec<_> = (0..count)
        .map(|n| {
            random.shuffle(&mut tags);
            json!({ "name": format!("node-{n}"), "port": 8000 + n % 900, "tls": n % 3 == 0, "tags": tags[..2] })
        })
        .collect();
    json!({ "hosts": hosts }).to_string()
}
