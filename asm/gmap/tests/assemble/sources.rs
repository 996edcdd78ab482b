//! The files of `tests/sources`. After `=>` a card lists the next words of the program in octal, or `-` for a word
//! without text. After `!!` it gives the code of the message that it must draw.

use std::fs;
use std::path::Path;

use crate::{image, run};

#[test]
fn each_source_gives_what_its_comments_say() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sources");
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let source = fs::read_to_string(&path).unwrap();
        let marked = |mark| {
            (1..).zip(source.lines()).filter_map(move |(line, text)| Some((line, text.split_once(mark)?.1.trim())))
        };
        let run = run(&source);
        let found: Vec<_> = run.diagnostics.iter().map(|it| (it.span.unwrap().line, it.code.id)).collect();
        assert_eq!(found, marked("!!").collect::<Vec<_>>(), "{}\n{}", path.display(), run.messages);
        if !found.is_empty() {
            continue;
        }
        let mut words = image(&run.assembled.modules[0].object).into_iter();
        for (line, wanted) in marked("=>") {
            let got: Vec<_> = words.by_ref().take(wanted.split(' ').count()).collect();
            assert_eq!(got.join(" "), wanted, "{}:{line}", path.display());
        }
        assert_eq!(words.next(), None, "{} has further words", path.display());
    }
}
