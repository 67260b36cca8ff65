//! Text is the same however it was saved.

use std::borrow::Cow;

use grass_kit::text::{decode, read};

#[test]
fn unicode_is_read_in_every_form() {
    let text = "Größe 23° Ж\n";
    for source in [text.to_owned(), format!("\u{feff}{text}")] {
        let little: Vec<u8> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = source.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [source.as_bytes(), &little, &big] {
            assert_eq!(decode(bytes).unwrap(), text);
        }
    }
    assert_eq!(decode(b"\xff\xfe\0\0o\0\0\0k\0\0\0").unwrap(), "ok");
    assert!(matches!(decode(text.as_bytes()), Ok(Cow::Borrowed(_))));
}

#[test]
fn code_pages_are_recognised() {
    for (encoding, text) in [
        (encoding_rs::WINDOWS_1252, "N 23°14’12” W"),
        (encoding_rs::WINDOWS_1252, "Müller"),
        (encoding_rs::WINDOWS_1252, "Modèle numérique d'élévation"),
        (encoding_rs::WINDOWS_1251, "Цифровая модель рельефа"),
        (encoding_rs::SHIFT_JIS, "これは標高のモデルです"),
    ] {
        assert_eq!(decode(&encoding.encode(text).0).unwrap(), text);
    }
}

#[test]
fn a_stray_byte_does_not_spoil_utf8() {
    assert_eq!(decode(&["Größe für 5".as_bytes(), b"\xb0"].concat()).unwrap(), "Größe für 5°");
}

#[test]
fn all_line_ends_become_line_feeds() {
    assert_eq!(decode(b"a\r\nb\rc\n\x1a").unwrap(), "a\nb\nc\n");
}

#[test]
fn what_is_not_text_is_an_error() {
    assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").unwrap_err().to_string().contains("binary"));
    assert!(decode(b"\xff\xfea\0b").unwrap_err().to_string().contains("cut short"));
    assert!(read("no/such/file").unwrap_err().to_string().contains("no/such/file"));
}
