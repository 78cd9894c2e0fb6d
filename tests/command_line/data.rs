//! `--data`.

use crate::support::scratch::Scratch;

#[test]
fn toml_and_json_give_the_same_values_in_their_own_order_and_spelling() {
    let json = r#"{"n": 16, "version": 1.10, "big": 18446744073709551616, "on": true, "off": false, "word": "true",
        "hosts": [{"z": "a", "a": 1}]}"#;
    let toml = "n = 0x10\nversion = 1.10\nbig = 18446744073709551616\non = true\noff = false\nword = 'true'\n\
        [[hosts]]\nz = 'a'\na = 1\n";
    let template = "@{n + 1} @{version} @{big} @{json(on)} @{json(word)} @{off ? 'y' : 'n'} @{json(hosts)}";
    let scratch =
        Scratch::with(&[("d.json", json), ("d.toml", toml), ("json", json), ("toml", toml), ("a.txt", template)]);
    for file in ["d.json", "d.toml", "json", "toml"] {
        let output = scratch.output(&format!("--data {file} a.txt")).replace(": ", ":").replace(", ", ",");
        assert_eq!(output, r#"17 1.10 18446744073709551616 true "true" n [{"z":"a","a":1}]"#, "{file}");
    }
}

#[test]
fn dates_and_null_are_spelt_as_given_and_a_later_file_wins() {
    let scratch = Scratch::with(&[
        ("d.toml", "day = 2024-02-29 07:30:00\nnone = 1"),
        ("d.json", r#"{"none": null}"#),
        ("a.txt", "@{day} @{json(none)}"),
    ]);
    assert_eq!(scratch.output("--data d.toml --data d.json a.txt"), "2024-02-29 07:30:00 null");
}

#[test]
fn json_records_keep_their_own_keys_and_the_later_of_a_repeated_one() {
    let json =
        r#"{"r": [{"a": 1, "b": 2}, {"b": 3, "a": 4}, {"a": 5, "b": 6, "a": 7}, {"\u0061": "x\ty", "b": -0.50}]}"#;
    let scratch = Scratch::with(&[("d.json", json), ("a.txt", "@for each in r\n@{each.a} @{each.b}\n@endfor\n")]);
    assert_eq!(scratch.output("--data d.json a.txt"), "1 2\n4 3\n7 6\nx\ty -0.50\n");
}

#[test]
fn errors_point_into_the_file() {
    let scratch = Scratch::with(&[
        ("d.toml", "a = 1\nb = nope\n"),
        ("d.json", "{\n\"é\": nope}"),
        ("list.json", "[1]"),
        ("a.txt", ""),
    ]);
    scratch.assert_says("--data d.toml a.txt", 1, &["not valid TOML", "d.toml:2:5"]);
    scratch.assert_says("--data d.json a.txt", 1, &["not valid JSON", "d.json:2:7"]);
    scratch.assert_says("--data list.json a.txt", 1, &["expected a map"]);
}

#[test]
fn deep_nesting_is_an_error_not_a_crash() {
    let nested = "[".repeat(100_000);
    let scratch = Scratch::with(&[("a.txt", "")]);
    scratch.write("d.json", format!("{{\"a\": {nested}"));
    scratch.write("d.toml", format!("a = {nested}"));
    scratch.write("keys.toml", format!("{}a = 1", "a.".repeat(100_000)));
    for file in ["d.json", "d.toml", "keys.toml"] {
        scratch.assert_says(&format!("--data {file} a.txt"), 1, &["not valid"]);
    }
}
