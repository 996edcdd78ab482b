//! The routines of FORTRAN's library that the supervisor carries out.
//!
//! Each row becomes a library member of two instructions, which passes the row's number to the supervisor.
//! Linked programs hold these numbers, so a row keeps its own.

/// Enumerations whose numbers pass between a program and the supervisor.
macro_rules! numbered {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident = $number:literal),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant = $number,)*
        }

        impl $name {
            pub const fn numbered(number: u32) -> Option<Self> {
                match number {
                    $($number => Some($name::$variant),)*
                    _ => None,
                }
            }
        }
    )*};
}
pub(crate) use numbered;

macro_rules! routines {
    ($($variant:ident $number:literal $name:literal,)*) => {
        $crate::routine::numbered! {
            Routine { $($variant = $number,)* }
        }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$variant,)*];

            /// The external name on the Honeywell. On System/370 each period is `#`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Routine::$variant => $name,)*
                }
            }
        }
    };
}
pub(crate) use routines;

routines! {
    // What compiled code and the mathematical library call.
    Start 1 ".FSET.", Stop 2 ".FEXIT", StopWithText 3 ".FCXT.", Pause 4 ".FPAU.",
    BadAssignedGoTo 5 ".FGERR", BadComputedGoTo 6 ".FCGER", Error 7 ".FERR.",
    ReadFormatted 10 ".FRDD.", WriteFormatted 11 ".FWRD.", ReadUnformatted 12 ".FRDB.", WriteUnformatted 13 ".FWRB.",
    ReadRandom 14 ".FRDR.", WriteRandom 15 ".FWRR.", Decode 16 ".FDEC.", Encode 17 ".FENC.",
    Items 18 ".FLIST", Array 19 ".FARRY", EndRead 20 ".FRTN.", EndWrite 21 ".FFIL.",
    ReadNamelist 22 ".FRDN.", WriteNamelist 23 ".FWRN.", Rewind 24 ".FREW.", Backspace 25 ".FBSP.", EndFile 26 ".FEOF.",
    EnterUnit 30 ".FDSE.", LeaveUnit 31 ".FDSX.", ReachLabel 32 ".FDSS.",
    AlternateLabel 33 ".FXALL", RecoveryLabel 34 ".FLGFL",
    // Tables 6-3 and 6-4.
    Anyerr 40 "ANYERR", Atcall 41 "ATCALL", Attach 42 "ATTACH", Callss 43 "CALLSS", Cnslio 44 "CNSLIO",
    Concat 45 "CONCAT", Corfl 46 "CORFL", Corsec 47 "CORSEC", Create 48 "CREATE", Datim 49 "DATIM",
    Defil 50 "DEFIL", Detach 51 "DETACH", Dump 52 "DUMP", Dumpa 53 "DUMPA", Dvchk 54 "DVCHK",
    Exit 55 "EXIT", Fclose 56 "FCLOSE", Fdebug 57 "FDEBUG", Fdump 58 "FDUMP", Filbsp 59 "FILBSP",
    Filfsp 60 "FILFSP", Flgeof 61 "FLGEOF", Flgerr 62 "FLGERR", Flgfrc 63 "FLGFRC", Fmedia 64 "FMEDIA",
    Fparam 65 "FPARAM", Fterm 66 "FTERM", Ftimer 67 "FTIMER", Fxalt 68 "FXALT", Fxdvck 69 "FXDVCK",
    Fxem 70 "FXEM", Fxopt 71 "FXOPT", Ilr 72 "ILR", Ils 73 "ILS", Iretsw 74 "IRETSW",
    Irl 75 "IRL", Irs 76 "IRS", Isetsw 77 "ISETSW", Isort 78 "ISORT", Isortd 79 "ISORTD",
    Kompch 80 "KOMPCH", Memsiz 81 "MEMSIZ", Mode 82 "MODE", Nastrk 83 "NASTRK", Nocall 84 "NOCALL",
    Ntcall 85 "NTCALL", Overfl 86 "OVERFL", Pdump 87 "PDUMP", Pdumpa 88 "PDUMPA", Ptime 89 "PTIME",
    Ransiz 90 "RANSIZ", Setbuf 91 "SETBUF", Setfcb 92 "SETFCB", Setlgt 93 "SETLGT", Slite 94 "SLITE",
    Slitet 95 "SLITET", Sort 96 "SORT", Sortd 97 "SORTD", Sswtch 98 "SSWTCH", Termno 99 "TERMNO",
    Termtm 100 "TERMTM", Trace 101 "TRACE", Usrcod 102 "USRCOD", Yastrk 103 "YASTRK",
    // For the seed of RANDT, since a program may have a DATIM of its own.
    TimeOfDay 110 ".FTOD.",
}

/// The number that a routine which the supervisor has called gives when it returns.
pub const RESUME: u32 = 0;
