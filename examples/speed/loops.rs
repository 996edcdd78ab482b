//! The same System/370 machine code under Ferrite, Hercules and qemu-s390x.
//!
//! Each loop is a routine that can lie anywhere, and returns a check byte in register 15.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Instant;

use ferrite_formats::image::Image;
use ferrite_formats::machine::S370;

use crate::bench::{Bench, Result, heading, medians, row};

const FRAME: &str = include_str!("programs/loop.bal");

/// A name, how many passes to run, and the statements of a pass.
const LOOPS: [(&str, u32, &str); 3] = [
    (
        "Integer",
        10_000_000,
        "M 4,FACTOR; AL 5,STEP; LR 6,5; SRL 6,22; N 6,=F'252'; L 7,TABLE(6); XR 7,5; ST 7,TABLE(6); LH 8,TABLE+2(6); \
         CH 8,=H'-9000'; BL *+6; AR 3,8; STC 5,FIELD; TM FIELD,X'18'; BNO *+8; A 3,=F'7'",
    ),
    (
        "Floating point",
        8_000_000,
        "LD 0,X; MDR 0,0; AD 0,=D'2.5'; LD 2,=D'3.25'; DDR 2,0; STD 2,Y; LE 4,Y; ME 4,=E'0.125'; AE 4,=E'1'; \
         STE 4,TABLE; SD 2,X; CD 2,Y",
    ),
    (
        "Decimal and character",
        1_000_000,
        "CVD 2,PACKED; ZAP AMOUNT,PACKED+4(4); MP AMOUNT,=P'1075'; DP AMOUNT,=P'360'; AP TOTAL,AMOUNT(6); \
         UNPK FIELD(12),AMOUNT(6); PACK PACKED,FIELD+3(9); CVB 3,PACKED; MVC FIELD(12),PATTERN; ED FIELD(12),AMOUNT; \
         MVC TABLE+100(60),TABLE; CLC TABLE+100(60),FIELD; OC TABLE(12),FIELD",
    ),
];

/// Where the routine lies for Hercules, after what starts it.
const ORIGIN: usize = 0x1000;
/// At 0 the restart PSW, and at 200: LA 15,2048; AR 15,15; BALR 14,15; STC 15,X'21F'; LPSW X'218'; and a wait PSW.
const STARTER: [(usize, [u32; 4]); 3] = [
    (0, [0, 0x200, 0, 0]),
    (0x200, [0x41F0_0800, 0x1AFF_05EF, 0x42F0_021F, 0x8200_0218]),
    (0x210, [0, 0, 0x2_0000, 0]),
];
const HERCULES_SETTINGS: &str =
    "ARCHMODE S/370\nMAINSIZE 16\nNUMCPU 1\nCPUPRIO 0\nSHCMDOPT disable\n000E 1403 printer\n";
const LINUX_STARTER: &str = r#".globl _start
_start: larl 15,routine; basr 14,15; lr 2,15; svc 1
.balign 4096
routine: .incbin "loop.bin"
"#;

pub fn run(bench: &Bench) -> Result {
    heading(&["Loop and peer", "Peer", "Interpreter", "Ratio", "Translator", "Ratio"]);
    for (name, passes, statements) in LOOPS {
        let check = build(bench, passes, statements)?;
        compare(bench, &format!("{name}, Hercules"), || hercules(bench, check))?;
    }
    let (name, passes, statements) = LOOPS[0];
    let check = build(bench, 3 * passes, statements)?;
    bench.write("peer.s", LINUX_STARTER)?;
    bench
        .output("s390x-linux-gnu-as peer.s -o peer.o && s390x-linux-gnu-ld -N --no-warn-rwx-segments peer.o -o peer")?;
    compare(bench, &format!("{name}, qemu"), || match timed(bench, "qemu-s390x peer")? {
        (seconds, status) if status == check => Ok(seconds),
        _ => Err("qemu's check byte differs".into()),
    })
}

fn compare(bench: &Bench, name: &str, peer: impl Fn() -> Result<f64>) -> Result {
    let ours = |engine: &str| Ok(timed(bench, &format!("ferrite run --engine {engine} loop.bal"))?.0);
    row(name, &medians::<3>(|index| if index == 0 { peer() } else { ours(["interpreter", "auto"][index - 1]) })?);
    Ok(())
}

/// Writes the source and its bare code, and gives the check byte.
fn build(bench: &Bench, passes: u32, statements: &str) -> Result<u8> {
    let pass: String = statements.split(';').map(|statement| format!(" {}\n", statement.trim())).collect();
    bench
        .write("loop.bal", FRAME.replace("*PASS\n", &pass).replace("*COUNT\n", &format!("PASSES DC F'{passes}'\n")))?;
    bench.output("ferrite build --image loop.bal -o loop.img")?;
    bench.write("loop.bin", Image::read(&bench.read("loop.img")?, &[S370])?.program.text)?;
    Ok(timed(bench, "ferrite run loop.bal")?.1)
}

/// With the exit status.
fn timed(bench: &Bench, line: &str) -> Result<(f64, u8)> {
    let start = Instant::now();
    let output = bench.command(line).output()?;
    match output.status.code().filter(|_| output.stderr.is_empty()) {
        Some(status) => Ok((start.elapsed().as_secs_f64(), status as u8)),
        None => Err(format!("`{line}` failed: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

/// From restart to the wait state, by Hercules' log.
fn hercules(bench: &Bench, check: u8) -> Result<f64> {
    let mut core = vec![0; ORIGIN];
    for (address, words) in STARTER {
        core[address..][..16].copy_from_slice(words.map(u32::to_be_bytes).as_flattened());
    }
    bench.write("core", [core, bench.read("loop.bin")?].concat())?;
    bench.write("settings", HERCULES_SETTINGS)?;
    bench.write("hercules.rc", "pause 1\nloadcore core 0\nrestart\n")?;
    let mut hercules = bench.command("exec hercules -d -f settings 2>&1").stdout(Stdio::piped()).spawn()?;
    let mut log =
        BufReader::new(hercules.stdout.take().ok_or("no pipe from Hercules")?).lines().map_while(std::io::Result::ok);
    let start = log.find(|line| line.contains("Restart key")).map(|_| Instant::now());
    let end = log.find(|line| line.contains("PSW=")).zip(start.map(|start| start.elapsed()));
    hercules.kill()?;
    hercules.wait()?;
    match end {
        Some((psw, time)) if psw.trim_end().ends_with(&format!("{check:02X}")) => Ok(time.as_secs_f64()),
        _ => Err(format!("Hercules did not end with the check byte {check:02X}: {end:?}").into()),
    }
}
