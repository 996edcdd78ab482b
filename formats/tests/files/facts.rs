use ferrite_formats::deck::{GCOS_DECK, OS_DECK, Punch};
use ferrite_formats::facts::{self, CharacterCode, Claim, Class, Fact, Registers, Signature, Source};
use ferrite_formats::machine::Address;
use ferrite_formats::object::{Object, SymbolKind};
use proptest::prelude::*;

fn every_claim(file: &str) -> Vec<Fact> {
    let long =
        Signature { arguments: [Class::Integer, Class::Floating].repeat(20), is_counted: true, ..Signature::default() };
    let claims = [
        Claim::Defines(long),
        Claim::Defines(Signature { is_counted: true, result: None, ..Signature::default() }),
        Claim::Calls(Signature { registers: Registers { base: 7, link: 2 }, ..Signature::default() }),
        Claim::Calls(Signature { arguments: vec![Class::Any], ..Signature::default() }),
        Claim::Holds,
        Claim::Labels,
        Claim::Needs,
        Claim::Common(12),
        Claim::Layout(u64::MAX),
        Claim::Shortens("SUMVECTORS".into()),
        Claim::Characters(CharacterCode::Bcd),
        Claim::Characters(CharacterCode::Ascii),
    ];
    let fact = |(line, claim): (u32, Claim)| Fact {
        name: if matches!(claim, Claim::Common(_)) { String::new() } else { "SUMVEC".into() },
        source: Source { file: if line < 9 { file } else { "other.f" }.into(), line },
        claim,
    };
    (1..).zip(claims).map(fact).collect()
}

proptest! {
    #[test]
    fn facts_come_back_from_both_kinds_of_deck(file in "(?s).{1,90}") {
        for format in [OS_DECK, GCOS_DECK] {
            let mut object = Object::new(format.target.machine());
            object.add_symbol("", SymbolKind::Section { origin: Address(0), length: 2, alignment: 2 });
            let (mut bytes, stated) = (Vec::new(), every_claim(&file));
            for facts in [stated.clone(), Vec::new()] {
                (format.write)(&Object { facts, ..object.clone() }, &Punch::default(), &mut bytes).unwrap();
            }
            let decks = (format.read)(&bytes).unwrap();
            prop_assert!((format.recognise)(&bytes) && decks.statements.is_empty() && decks.objects[1].facts.is_empty());
            prop_assert_eq!(&decks.objects[0].facts, &stated);
        }
    }

    #[test]
    fn a_card_that_is_not_understood_is_passed_over(card in "(1 (calls|common|shortens) )?[ -*,-~é]{0,12}%") {
        let mut reader = facts::Reader::default();
        for card in ["source a.f", &card, "3 needs X"] {
            reader.add_card(card.as_bytes());
        }
        prop_assert_eq!(reader.finish().iter().map(Fact::to_string).collect::<Vec<_>>(), ["needs X"]);
    }
}
