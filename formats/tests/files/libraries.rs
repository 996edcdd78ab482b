use ferrite_formats::library::{LibraryError, Member, read, write};

#[test]
fn members_keep_their_order_and_their_equal_or_long_names() {
    let members = [("b.obj", "odd"), ("a-name-of-more-than-fifteen.obj", ""), ("b.obj", "even"), ("sub/c.obj", "x")]
        .map(|(name, text)| Member { name: name.into(), bytes: text.as_bytes() });
    assert_eq!(read(&write(&members)).unwrap(), members);
}

#[test]
fn a_header_has_the_columns_of_ar() {
    let archive = write(&[Member { name: "a.obj".into(), bytes: b"123" }]);
    assert_eq!(archive, b"!<arch>\na.obj/          0           0     0     644     3         `\n123\n");
    assert_eq!(read(&archive[..70]), Err(LibraryError::CutOff { name: "a.obj".into(), offset: 68 }));
    assert!(matches!(read(&archive[..40]), Err(LibraryError::Damaged { offset: 8, .. })));
}
