//! What can end up under one of our names, and the honest files of other tools that use the same endings.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// What accidents leave in place of `file`, under any of our endings. Each comes with words of its message.
pub fn wrong(file: &[u8], ending: &str) -> Vec<(&'static str, Vec<u8>)> {
    let before = |start: &[u8]| [start, file].concat();
    let hex: String = file.iter().map(|byte| format!("{byte:02x}")).collect();
    let xxd = hex.as_bytes().chunks(32).enumerate().map(|(row, digits)| {
        format!("{:08x}: {}  ................\n", row * 16, String::from_utf8_lossy(digits))
    });
    let page = "<!DOCTYPE html>\n<html><head><title>Sign in</title></head></html>\n";
    let oid = |digit: &str| format!("oid sha256:{}\nsize 9\n", digit.repeat(64));
    let merged = format!(
        "version https://git-lfs.github.com/spec/v1\n<<<<<<< HEAD\n{}=======\n{}>>>>>>> b\n",
        oid("a"),
        oid("b")
    );
    vec![
        ("HTML page with the title \"Sign in\"", page.into()),
        ("HTML page", format!("\u{feff}{page}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        (
            "HTML page",
            format!("\n\n<?xml version=\"1.0\"?><!-- a --><HTML lang=en>{}", "<p>text".repeat(9000)).into(),
        ),
        ("HTML page", "<h1>502 Bad Gateway</h1>".into()),
        ("in XML", "<?xml version=\"1.0\"?>\n<Error><Code>AccessDenied</Code></Error>".into()),
        ("in JSON", r#"{"message":"Not Found","status":"404"}"#.into()),
        ("JSON description", r#"{"name":"a","download_url":"x","content":"AA=="}"#.into()),
        ("\"404: Not Found\"", "404: Not Found".into()),
        ("error message", "404 page not found\n".into()),
        ("HTTP response", [b"HTTP/1.1 200 OK\r\n\r\n", &file[..20]].concat()),
        ("in chunks", [&b"14\r\n\0"[..], &file[..19], b"\r\n0\r\n\r\n"].concat()),
        ("upload", [b"--x\r\nContent-Disposition: form-data\r\n\r\n\0", &file[..20]].concat()),
        ("gzip", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0".into()),
        ("xz", b"\xfd7zXZ\0\0\x04\xe6\xd6\xb4\x46".into()),
        ("zstd", b"\x28\xb5\x2f\xfd\x24\0\x01\0\0".into()),
        ("bzip2", b"BZh9\x17\x72\x45\x38\x50\x90\0\0\0\0".into()),
        ("zip archive", [&b"PK\x05\x06"[..], &[0; 18]].concat()),
        ("tar archive", [&b"a"[..], &[0; 256], b"ustar", &[0; 1786]].concat()),
        ("base64", STANDARD.encode(file).as_bytes().chunks(76).collect::<Vec<_>>().join(&b'\n')),
        ("hexadecimal", xxd.collect::<String>().into()),
        ("hexadecimal", hex.into()),
        ("decimal", file.iter().map(|byte| format!("{byte}\r\n")).collect::<String>().into()),
        ("uuencoded", "begin 644 a\n#86)C\n`\nend\n".into()),
        ("git-annex pointer", format!("/annex/objects/SHA256E-s9--{:064}.{ending}\n", 7).into()),
        ("git-annex link", "../.git/annex/objects/Xy/Zw/MD5E-s9--ab/MD5E-s9--ab".into()),
        ("git-fat", format!("#$# git-fat {:040} 9\n", 7).into()),
        ("DVC", "outs:\n- md5: 0123\n  path: a\n".into()),
        ("Git LFS pointer", merged.into()),
        ("git-crypt", b"\0GITCRYPT\0\x91\x02".into()),
        ("symbolic link to \"../v2/", format!("../v2/my words.{ending}").into()),
        ("symbolic link to \"b.", format!("b.{ending}").into()),
        ("Cygwin", b"!<symlink>\xff\xfea\0\0\0".into()),
        ("iCloud", b"bplist00\xd3\x01\x02\x03\x04\x05\x06\\NSURLNameKey".into()),
        ("AppleDouble", b"\0\x05\x16\x07\0\x02\0\0".into()),
        ("nothing but zeros", vec![0; 700]),
        ("at both ends with zeros", vec![0; 70_000]),
        ("0xFF", vec![0xff; 700]),
        ("image/png", before(b"\x89PNG\r\n\x1a\n")[..24].into()),
        ("application/pdf", "%PDF-1.7\n".into()),
    ]
}

/// Made up in the manner of each tool.
pub const HONEST: [(&str, &[u8]); 22] = [
    ("fasta.fsa", b">contig1 not found elsewhere\nACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGT\n"),
    ("bare.fsa", b"ACGTACGTAAAAAAAAAAAAAAAAACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGT\n"),
    ("trace.fsa", b"ABIF\0\x65tdir\0\0\0\x01\x03\xff\0\x1c"),
    ("morfologik.fsa", b"\\fsa\xc6\0\x07\x01"),
    ("openfst.fsa", b"0 1 5\n1 2 6\n2 0 0\n0 0 0 0\n2\n"),
    ("automaton.fsa", br#"{"states": [0, 1], "start": 0}"#),
    ("routing.tables", b"# reserved values\n255\tlocal\n254\tmain\n"),
    ("markup.tables", b"<?xml version=\"1.0\"?>\n<tables/>\n"),
    ("login.exp", b"#!/usr/bin/expect\nspawn ssh host\n"),
    ("symbols.exp", b"open_file\nclose_file\n"),
    ("library.exp", b"\x64\x86\x02\0\x12\x34\x56\x78\x40\x02\0\0"),
    ("output.exp", b"null\n"),
    ("failure.exp", br#"{"error": "unexpected token", "line": 3}"#),
    ("lookup.exp", b"not found\n"),
    ("directory.exp", b"/usr/local"),
    ("empty.exp", b""),
    ("pack.idx", b"\xfftOc\0\0\0\x02\0\0\0\0\0\0\0\0"),
    ("latex.idx", b"\\indexentry{word}{3}\n"),
    ("search.idx", b"SQLite format 3\0\x10\0\x01\x01"),
    ("small.idx", b"\0\0\x01\0\0\0\0\x02"),
    ("count.idx", b"\0\0\0\0"),
    ("map.rgn", b"KpGr\x64\0\x02\0\0\0D"),
];
