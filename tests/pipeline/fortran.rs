//! FORTRAN's listings, its choice of machine, and random programs.

use std::fmt::Write;

use crate::scratch::Scratch;

const SUM: &str = "CADDUP THE SUM OF A TABLE
      SUBROUTINE ADDUP(N,SUM)                                           SEQ00020
      COMMON /T/ X,A(5)
      DO 10 I=1,N
      IF (A(I).EQ.0.) GO TO 20
   10 SUM = SUM+A(I)
   20 RETURN
      END
";

/// The listing, with one blank between words.
fn listing(flags: &str, source: &str) -> String {
    let scratch = Scratch::new().with("a.f", source);
    scratch.run(&format!("fe-fortran {flags} a.f --listing a.lst"));
    scratch.text("a.lst").lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[test]
fn the_source_listing_has_title_numbers_and_messages() {
    let text = listing("", SUM);
    let warned = "5 IF (A(I).EQ.0.) GO TO 20\n*****W F34 equality";
    for part in ["THE SUM OF A TABLE LABEL ADDUP PAGE 1", "2 SUBROUTINE ADDUP(N,SUM) SEQ00020", warned, "1 DIAGNOSTICS"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    let text = listing("--forty NLSTIN", &SUM.replace("SUM+", "SUM+*"));
    assert!(text.contains("6 10 SUM = SUM+*A(I)\n*****F F7") && !text.contains("COMMON"), "{text}");
}

#[test]
fn the_reports_agree_with_the_object_code() {
    for (target, a, commons) in
        [("h6000", "A T 1 REAL 000001", "T 000006 6"), ("s370", "A T 4 REAL 000004", "T 000018 24")]
    {
        let text = listing(&format!("--target {target} --forty MAP,XREF,LSTOU,DEBUG"), SUM);
        for part in [
            a,
            commons,
            "7 RETURN 5 7",
            "A T 00003 00005 00006",
            ".S20 ADDUP 00005 00007",
            "VTABF SUM,REAL",
            "X is defined but never",
        ] {
            assert!(text.contains(part), "{part} in {text}");
        }
        let address = text.lines().find_map(|line| line.strip_suffix(" 7 20 RETURN")).unwrap();
        let is_at_label = |line: &str| line.starts_with(address) && line.contains("S20 ") && !line.contains("ADDUP");
        assert!(text.lines().any(is_at_label), "{address} in {text}");
    }
}

#[test]
fn another_input_for_system_370_chooses_that_machine() {
    let scratch = Scratch::new().with("a.f", "      CALL B\n      END\n").with("b.bal", "B CSECT\n BR 14\n END\n");
    assert!(scratch.output("ferrite build --emit asm a.f").starts_with("* target: h6000"));
    scratch.output("fe-asm b.bal -o b.obj");
    for other in ["b.bal", "b.obj"] {
        let ran = scratch.run(&format!("ferrite build -v a.f {other} -o a.mod"));
        assert!(ran.status == 0 && ran.errors.contains("fe-fortran --target s370 a.f"), "{ran:?}");
    }
    let ran = scratch.run("ferrite build --target h6000 a.f b.obj -o a.mod");
    assert!(ran.status == 1 && ran.errors.contains("a.f") && ran.errors.contains("b.obj"), "{ran:?}");
}

/// Makes integer programs that stay within 32 bits and within their arrays.
struct Generator {
    seed: u64,
    text: String,
    label: u32,
    /// The counters of the loops around the next statement. Each lies between 1 and 6.
    counters: Vec<&'static str>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) as usize % limit
    }

    fn subscript(&mut self) -> String {
        match self.below(self.counters.len() + 2) {
            0 => (1 + self.below(6)).to_string(),
            1 => format!("1+MOD(IABS({}),6)", ["I", "J", "M"][self.below(3)]),
            counter => ["", "7-"][self.below(2)].to_owned() + self.counters[counter - 2],
        }
    }

    fn variable(&mut self) -> String {
        match self.below(7) {
            0 | 1 => format!("K({},{})", self.subscript(), self.subscript()),
            2 => format!("L({})", self.subscript()),
            scalar => ["I", "J", "M", "N"][scalar - 3].to_owned(),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.below(3) == 0 { self.subscript() } else { self.variable() };
        }
        let (left, right) = (self.expression(depth - 1), self.expression(depth - 1));
        match self.below(8) {
            0 => format!("MOD(({left})*({right}),997)"),
            1 => format!("({left})/(1+IABS({right}))"),
            2 => format!("{}({left},{right})", ["MAX", "MIN", "ISIGN", "IDIM", "MIX"][self.below(5)]),
            3..=5 => format!("{left}+({right})"),
            _ => format!("{left}-({right})"),
        }
    }

    fn statements(&mut self, count: usize) {
        for _ in 0..count {
            self.label += 1;
            let (label, depth) = (self.label, self.below(3));
            let (first, second) = (self.expression(depth), self.expression(1));
            let opening = match self.below(8) {
                0 | 1 if self.counters.len() < 3 => {
                    let (counter, start, end) =
                        (["I1", "I2", "I3"][self.counters.len()], self.subscript(), self.subscript());
                    let step = 1 + self.below(2);
                    writeln!(self.text, " DO {label} {counter}={start},{end},{step}").unwrap();
                    self.counters.push(counter);
                    self.statements(3);
                    self.counters.pop();
                    writeln!(self.text, "{label} CONTINUE").unwrap();
                    continue;
                }
                2 => format!(" IF ({first}) {label},,{}\n", ["", &label.to_string()][self.below(2)]),
                3 => format!(" IF ({first}.GT.{second}.{}.N.NE.J)", ["AND", "OR"][self.below(2)]),
                _ => String::new(),
            };
            let variable = self.variable();
            writeln!(self.text, "{opening} {variable}=MOD({first}+{second},1000)\n{label} CONTINUE").unwrap();
        }
    }
}

/// The same statements work on local storage in one routine and on arguments in the next.
fn random_program(seed: u64) -> String {
    let mut generator = Generator { seed, text: String::new(), label: 0, counters: Vec::new() };
    generator.statements(30);
    let body: String = generator.text.lines().map(|line| format!("{line:80};\n")).collect();
    let shared = " COMMON /C/ L(6),M\n MIX(I,J)=I/2-J\n";
    format!(
        " DIMENSION K(6,6)\n DATA K/9*3,9*-40,9*500,9*7/,I,J,N/5,-9,77/\n{shared}{body} CALL S(K,6,K(2,2),J)\n PRINT,K,L,I,J,M,N\n END
 SUBROUTINE S(K,IK,I,J)\n DIMENSION K(IK,IK)\n{shared}{body} END\n"
    )
}

#[test]
fn random_programs_print_the_same_on_every_path() {
    for seed in 0..6 {
        let scratch = Scratch::new().with("a.f", random_program(seed));
        let printed = ["", "-O", "--target s370", "-O --target s370"].map(|flags| {
            let output = scratch.output(&format!("ferrite run --forty NFORM,NLNO {flags} a.f"));
            output.split_whitespace().map(str::to_owned).collect::<Vec<_>>()
        });
        assert!(printed[0].len() == 46 && printed.iter().all(|other| *other == printed[0]), "seed {seed}: {printed:?}");
    }
}
