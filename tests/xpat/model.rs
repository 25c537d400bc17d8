//! The model, its fields and its dump.

use fmtlint::formats::xpat::{self, FileType, Stream};
use fmtlint::formats::{DumpOptions, Outline};
use fmtlint::{Context, Format};
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{Dictionary, File};

fn dump(file: &File, limit: u64) -> String {
    let (bytes, mut text, mut options) = (file.bytes(), String::new(), DumpOptions::default());
    options.limit = limit;
    let model = Format::Xpat.decode(&bytes, &Context::default()).model.unwrap();
    model.dump(&mut Outline::new(&mut text, options)).unwrap();
    text
}

fn fields(specimen: &Specimen) -> Vec<String> {
    let model = specimen.with_context(|context| Format::Xpat.decode(&specimen.bytes, context)).model.unwrap();
    let line = |field: &fmtlint::formats::Field| {
        let mut data = Vec::new();
        field.read(&model, &mut data);
        let place = data[0].span.map(|span| format!(" {}+{}", span.offset, span.length));
        format!("{} {:?}{}", field.name, data[0].value, place.unwrap_or_default())
    };
    Format::Xpat.fields().iter().map(line).collect()
}

#[test]
fn fields_give_the_header_and_the_counts() {
    let file = File { reserved1: 5, reserved2: 6, ..File::new(1, &[1, 2, 3, 4, 5]).big_endian() };
    assert_eq!(
        fields(&file.named("a.exp")),
        [
            "file_type Integer(1) 0+4",
            "byte_order Text(\"big\") 4+4",
            "reserved1 Integer(5) 8+4",
            "reserved2 Integer(6) 12+4",
            "reserved3 Integer(0) 16+4",
            "version Integer(50300) 20+4",
            "compressed Integer(0) 24+4",
            "download_check Integer(168626688) 28+4",
            "payload_size Integer(20)",
            "pointers Integer(4)",
            "regions Integer(2)",
            "order_checked Boolean(true)",
        ]
    );
}

#[test]
fn counts_and_order_are_known_only_where_they_can_be() {
    let of_type = |file_type| File::new(file_type, &[0, 1]);
    for (specimen, pointers, regions, ordered) in [
        (of_type(1).named("a.rgn"), "Integer(2)", "Integer(1)", false),
        (of_type(4).named("a.exp"), "Integer(2)", "Unknown", true),
        (of_type(3).named("a.exp"), "Integer(2)", "Unknown", false),
        (Dictionary::default().specimen("db.idx", &of_type(0), b"ab"), "Integer(2)", "Unknown", true),
        (of_type(8).named("a.ffc"), "Unknown", "Unknown", false),
        (File { compressed: 1, ..of_type(1) }.named("a.exp"), "Unknown", "Unknown", false),
    ] {
        let expected = [
            format!("pointers {pointers}"),
            format!("regions {regions}"),
            format!("order_checked Boolean({ordered})"),
        ];
        assert_eq!(fields(&specimen)[9..], expected);
    }
}

#[test]
fn only_decode_keeps_the_pointers() {
    let bytes = File::new(0, &[7, 2]).bytes();
    assert_eq!(bytes[512..516], 0x0FDB_C091_u32.wrapping_mul(7).to_le_bytes());
    let model = xpat::decode(&bytes, &Context::default()).model.unwrap();
    assert_eq!(model.header.kind(), Some(FileType::MainIndex));
    assert_eq!((model.pointers().collect::<Vec<_>>(), model.regions().count()), (vec![7, 2], 0));

    let mut stream = Stream::new(&Context::default());
    stream.feed(&bytes);
    let streamed = std::thread::spawn(move || stream.finish()).join().unwrap().model.unwrap();
    assert_eq!((streamed.pointer_count, streamed.pointers().count()), (Some(2), 0));
}

#[test]
fn the_dump_lists_the_header_and_regions_up_to_the_limit() {
    let file = File { version: 51_230, ..File::regions(&[[0, 4], [9, 7], [10, 11]]) };
    assert_eq!(
        dump(&file, 2),
        "\
00000000  header
00000000    file_type: 1 (regions)
00000004    swapped: little-endian
00000008    reserved1: 1
0000000c    reserved2: 0
00000010    reserved3: 0
00000014    version_number: 51230 (5.12.30)
00000018    compressed: 0
0000001c    download_check: 0x0A0D0A00
00000200  regions: 3
00000200    0..4
00000208    9..7
            ... 1 more
"
    );
}

#[test]
fn the_dump_shows_other_payloads_as_far_as_they_are_known() {
    assert!(
        dump(&File::new(0, &[7, 2]), 2).ends_with("00000200  pointers: 2\n00000200    7\n00000204    2\n")
    );
    assert!(dump(&File::new(9, &[7, 2]), 2).ends_with("00000200  payload: 8 bytes, not decoded\n"));
    assert!(dump(&File::new(2, &[]), 2).ends_with("download_check: 0x0A0D0A00\n"));
}

#[test]
fn a_note_says_that_an_auxiliary_payload_went_unchecked() {
    let findings = crate::check(&File { tail: vec![0xff; 5], ..File::new(10, &[]) }.named("P.fri"));
    assert_eq!(findings.kept(), []);
    assert_eq!(
        findings.notes(),
        ["only the header was checked: the layout of a fast-region index is unknown"]
    );
}
