use ferrite_formats::debug::record::Record;
use ferrite_formats::image::Image;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::{Address, H6000, Machine, S370};
use ferrite_formats::module::{Module, OriginRelocation};
use ferrite_formats::object::Field;
use ferrite_formats::program::{Label, Program, Section, SectionKind};

const MACHINES: &[Machine] = &[S370, H6000];

fn module() -> Module {
    let mut text = vec![0; 5 * 100_000];
    H6000.push_unit(&mut text, 0o123456_654321);
    let program = Program {
        debug: vec![Record { anchors: vec![Some(-8), None], body: vec![1, 2, 3] }],
        machine: H6000,
        text,
        entry: Address(3),
        sections: vec![Section { name: "BIG".into(), offset: Address(2), length: 99_999, kind: SectionKind::Common }],
        symbols: vec![Label { name: "LOOP".into(), offset: Address(8) }],
    };
    let relocations = vec![OriginRelocation { offset: Address(100_000), field: Field::UPPER_HALF, times: -1 }];
    Module::new(program, 2, relocations)
}

#[test]
fn a_module_reads_back_and_its_zeros_take_no_room() {
    let bytes = module().write();
    assert!(bytes.len() < 2000);
    assert_eq!(FileKind::of(&bytes), Some(FileKind::Module));
    assert_eq!(Module::read(&bytes, MACHINES), Ok(module()));
    assert!(Module::read(&bytes, &[S370]).unwrap_err().problem.contains("unknown machine, h6000"));
}

#[test]
fn an_image_reads_back_and_names_its_places() {
    let image = Image { origin: Address(64), program: module().program, links: Vec::new() };
    assert_eq!(Image::read(&image.write(), MACHINES).as_ref(), Ok(&image));
    assert_eq!(
        [65, 66, 75].map(|at| image.place(Address(at))),
        [None, Some("BIG+000000".into()), Some("BIG+000011".into())]
    );
    assert_eq!([71, 75].map(|at| image.place_by_entry(Address(at))), [None, Some("LOOP+000003".into())]);
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let bytes = module().write();
    assert!((0..bytes.len()).all(|length| Module::read(&bytes[..length], MACHINES).is_err()));
}

#[test]
fn only_optional_chunks_may_be_unknown() {
    let with_chunk = |tag: &[u8]| {
        let mut bytes = module().write();
        let last_chunk = bytes.len() - 8;
        bytes.splice(last_chunk..last_chunk, [tag, &[0, 0, 0, 1, 7]].concat());
        Module::read(&bytes, MACHINES).map_err(|error| error.problem)
    };
    assert_eq!(with_chunk(b"news"), Ok(module()));
    assert_eq!(with_chunk(b"NEWS"), Err("the NEWS chunk is unknown".into()));
}
