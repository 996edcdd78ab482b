//! The services that MME asks for. GMAP knows their names as symbols.

macro_rules! services {
    ($($name:ident $number:literal $($spelling:literal)?,)*) => {
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Service {
            $($name = $number,)*
        }

        const SERVICES: &[(Service, &str)] = &[$((Service::$name, [$($spelling,)? stringify!($name)][0]),)*];
    };
}

services! {
    GEINOS 1, GEROAD 2, GEFADD 3, GERELS 4, GESNAP 5, GELAPS 6, GEFINI 7, GEBORT 8, GEMORE 9, GEFCON 10,
    GEFILS 11, GESETS 12, GERETS 13, GEENDC 14, GERELC 15, GESPEC 16, GETIME 17, GECALL 18, GESAVE 19, GERSTR 20,
    GEMREL 21, GESYOT 22, GECHEK 23, GEROUT 24, GEROLL 25, GEUSER 26, GELOOP 27, GEWAKE 28, GEIDSE 29,
    EnterMasterMode 30 ".EMM", GELBAR 31, GEFRCE 32, GEFSYE 33, GEPRIO 34, GENEWS 35, GESNUM 36, GEINFO 37,
    // Ferrite's own.
    RecordIo 240 ".RECIO",
    LoadLink 241 ".LOADL",
    Fortran 242 ".FLIB",
    Jovial 250 ".JLIB",
}

impl Service {
    /// Looks up a name in capitals.
    pub fn named(name: &str) -> Option<Self> {
        SERVICES.iter().find(|(_, known)| *known == name).map(|&(service, _)| service)
    }

    pub fn numbered(number: u32) -> Option<Self> {
        SERVICES.iter().map(|&(service, _)| service).find(|&service| service as u32 == number)
    }

    pub fn name(self) -> &'static str {
        SERVICES.iter().find(|(service, _)| *service == self).map_or("", |(_, name)| name)
    }
}
