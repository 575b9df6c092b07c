//! The runtime's text, against what C's `printf`, Python's `repr` and OCaml give.

use lwc_runtime::{Output, escape, number};

fn written(write: impl FnOnce(Output)) -> String {
    let mut text = Vec::new();
    write(&mut |piece| text.extend(piece));
    String::from_utf8(text).unwrap()
}

#[test]
fn ints_of_every_length() {
    let powers = (0..19).flat_map(|power| [10_i64.pow(power) - 1, 10_i64.pow(power)]);
    for value in powers.flat_map(|value| [value, -value]).chain([i64::MIN, i64::MAX]) {
        assert_eq!(written(|output| number::int(value, output)), value.to_string());
    }
}

#[test]
fn shortest_floats() {
    let texts = "1.0 -0.0 0.1 0.30000000000000004 1e+300 1e+16 1000000000000000.0 0.0001 1e-05 1.5e-07 123.456 5e-324 \
        1.7976931348623157e+308 nan inf -inf 1125899906842624.2 5.960464477539063e-08 2.9802322387695312e-08";
    for text in texts.split(' ') {
        assert_eq!(written(|output| number::float(text.parse().unwrap(), output)), text);
    }
}

#[test]
fn formatted_floats() {
    for (letter, precision, value, text) in [
        (b'f', 2, 2.675, "2.67"),
        (b'f', 0, 0.5, "0"),
        (b'f', 0, 2.5, "2"),
        (b'f', 1, 0.25, "0.2"),
        (b'f', -1, -1.0, "-1.000000"),
        (b'e', 6, 12345.678, "1.234568e+04"),
        (b'e', 0, 2.5, "2e+00"),
        (b'e', 2, 0.0, "0.00e+00"),
        (b'g', 6, 0.0, "0"),
        (b'g', 6, 100000.0, "100000"),
        (b'g', 6, 999999.5, "1e+06"),
        (b'g', 0, 15.0, "2e+01"),
        (b'g', 6, 0.00012345678, "0.000123457"),
    ] {
        assert_eq!(written(|output| number::format_float(letter, precision, value, output)), text);
    }
    assert_eq!(written(|output| number::format_float(b'f', 70_000, f64::MAX, output)).len(), 70_310);
}

#[test]
fn parsed_numbers() {
    for (text, value) in [("1_0.5", 10.5), ("1.", 1.0), (" -2e3", -2e3), ("0x1.8p3", 12.0), ("-0xf", -15.0)] {
        assert_eq!(number::parse_float(text.as_bytes()), Some(value));
    }
    for text in ["", "1 ", "e5", "0x", "0x1p", "--1", "_"] {
        assert_eq!(number::parse_float(text.as_bytes()), None, "{text}");
    }
    for (text, size) in
        [("512M", Some(512 << 20)), ("2GiB", Some(2 << 30)), ("7\n", Some(7)), ("M", None), ("1X", None)]
    {
        assert_eq!(number::parse_size(text.as_bytes()), size);
    }
}

#[test]
fn escapes() {
    assert_eq!(written(|output| escape::string_literal("é\"'\n\\\x01".as_bytes(), output)), r#""é\"'\n\\\001""#);
    for (byte, text) in [(b'\'', r"'\''"), (b'"', "'\"'"), (200, r"'\200'"), (8, r"'\b'")] {
        assert_eq!(written(|output| escape::char_literal(byte, output)), text);
    }
}
