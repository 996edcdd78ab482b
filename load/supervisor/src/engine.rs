//! The choice between interpreting a program and translating it.

#[cfg(not(feature = "translator"))]
pub(crate) use interpreting::Runner;
#[cfg(feature = "translator")]
pub(crate) use translating::Runner;

/// How instructions are carried out. A program cannot tell. Without the `translator` feature, all three interpret.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Interprets first, and translates what is hot.
    #[default]
    Auto,
    Interpreter,
    /// Translates all code before it first runs.
    Jit,
}

#[cfg(feature = "translator")]
mod translating {
    use ferrite_translator::{Guest, Policy, Translator};

    use super::Engine;

    pub(crate) struct Runner<P: Guest>(Option<Translator<P>>);

    impl<P: Guest> Runner<P> {
        pub fn new(engine: Engine) -> Self {
            Self(match engine {
                Engine::Auto => Some(Translator::new(Policy::WhenHot)),
                Engine::Interpreter => None,
                Engine::Jit => Some(Translator::new(Policy::AtOnce)),
            })
        }

        pub fn run(&mut self, processor: &mut P, budget: u64, interpret: fn(&mut P, u64) -> P::Stop) -> P::Stop {
            match &mut self.0 {
                Some(translator) => translator.run(processor, budget),
                None => interpret(processor, budget),
            }
        }
    }
}

#[cfg(not(feature = "translator"))]
mod interpreting {
    use std::marker::PhantomData;

    use super::Engine;

    pub(crate) struct Runner<P>(PhantomData<P>);

    impl<P> Runner<P> {
        pub fn new(_: Engine) -> Self {
            Self(PhantomData)
        }

        pub fn run<Stop>(&mut self, processor: &mut P, budget: u64, interpret: fn(&mut P, u64) -> Stop) -> Stop {
            interpret(processor, budget)
        }
    }
}
