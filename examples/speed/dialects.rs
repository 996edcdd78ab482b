//! The two assemblers on like sources, from text to deck.

use std::time::Instant;

use ferrite_formats::deck::{GCOS_DECK, OS_DECK, Punch};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::source::Sources;

use crate::bench::{Bench, Result, heading};

const ROUTINES: usize = 10_000;
const ROUNDS: usize = 9;

/// What stands before the routines, and one routine, in which `@` becomes its number.
struct Source {
    head: &'static str,
    routine: &'static str,
}

const PLAIN_BAL: Source = Source {
    head: "",
    routine: "\
* ADD UP A TABLE
         USING R@,12
R@   LA    2,0
         L     3,N@
L@   A     4,T@(2)
         LA    2,4(,2)
         CR    2,3
         BL    L@          UNTIL THE END
         ST    4,T@+4
         BR    14
N@   DC    F'8'
T@   DC    F'1,2'
",
};

const PLAIN_GMAP: Source = Source {
    head: "",
    routine: "\
* ADD UP A TABLE
R@ NULL
       EAX2    0
       LDX3    N@
L@ ADQ     T@,2
       ADLX2   1,DU
       CMPX2   2,DU
       TNC     L@          UNTIL THE END
       STQ     T@+1
       TRA     0,1
N@ DEC     8
T@ DEC     1,2
",
};

const MACRO_BAL: Source = Source {
    head: " MACRO\n SUM &A,&B\n L 1,&A\n AIF (&B EQ 0).SKIP\n A 1,&B\n.SKIP ST 1,&A\n MEND\n",
    routine: " SUM 8,0\n SUM 8,4\n SUM 12,4\n",
};

const MACRO_GMAP: Source = Source {
    head: "SUM\tMACRO\n\tLDQ\t#1\n\tINE\t#2,0,1\n\tADQ\t#2\n\tSTQ\t#1\n\tENDM\tSUM\n",
    routine: "       SUM     8,0\n       SUM     8,4\n       SUM     12,4\n",
};

type Assembler = fn(&str) -> Result<Vec<u8>>;

pub fn run(_: &Bench) -> Result {
    heading(&["Million lines a second", "BAL", "GMAP", "Ratio"]);
    for (name, bal_source, gmap_source) in
        [("Plain cards", PLAIN_BAL, PLAIN_GMAP), ("Macro calls", MACRO_BAL, MACRO_GMAP)]
    {
        let (bal, gmap) = (rate(bal, &bal_source)?, rate(gmap, &gmap_source)?);
        println!("| {name} | {bal:.2} | {gmap:.2} | {:.2} |", gmap / bal);
    }
    Ok(())
}

/// In the best round.
fn rate(assemble: Assembler, Source { head, routine }: &Source) -> Result<f64> {
    let routines: String = (0..ROUTINES).map(|number| routine.replace('@', &format!("{number:05}"))).collect();
    let text = format!("{head}{routines}       END\n");
    let mut best = f64::MAX;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        std::hint::black_box(assemble(&text)?);
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(text.lines().count() as f64 / best / 1e6)
}

fn bal(text: &str) -> Result<Vec<u8>> {
    let (mut sources, mut diagnostics, mut deck) = (Sources::default(), Diagnostics::default(), Vec::new());
    let main = sources.add_text("speed.bal", text)?;
    let assembled = ferrite_bal::assemble(&mut sources, &main, &Default::default(), &mut diagnostics);
    (OS_DECK.write)(&assembled.modules[0].object, &Punch::default(), &mut deck)?;
    if diagnostics.is_empty() { Ok(deck) } else { Err(diagnostics.render(&sources).into()) }
}

fn gmap(text: &str) -> Result<Vec<u8>> {
    let (mut sources, mut diagnostics, mut deck) = (Sources::default(), Diagnostics::default(), Vec::new());
    let main = sources.add_text("speed.gmap", text)?;
    let assembled = ferrite_gmap::assemble(&main, &Default::default(), &mut diagnostics);
    (GCOS_DECK.write)(&assembled.modules[0].object, &Punch::default(), &mut deck)?;
    if diagnostics.is_empty() { Ok(deck) } else { Err(diagnostics.render(&sources).into()) }
}
