//! The values of symbolic variables, and the solver values that stand for them.

use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The solver values from here on stand for symbols, and so for no integer.
pub const FIRST_SYMBOL: i64 = 9_000_000_000_000_000_001;

/// The solver value of a symbol that is in no domain.
pub const NO_SYMBOL: i64 = FIRST_SYMBOL;

#[derive(Clone, Debug)]
pub struct Symbol {
    pub code: i64,
    pub text: Arc<str>,
}

/// A symbol is known for as long as some domain holds its text.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    codes: FxHashMap<Arc<str>, i64>,
    pub issued: i64,
    /// The size at which the forgotten symbols are next swept out.
    sweep_at: usize,
}

impl Symbols {
    pub fn code(&self, text: &str) -> Option<i64> {
        let (text, &code) = self.codes.get_key_value(text)?;
        is_held(text).then_some(code)
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some((text, &code)) = self.codes.get_key_value(text) {
            return Symbol { code, text: text.clone() };
        }
        if self.codes.len() >= self.sweep_at {
            self.codes.retain(|text, _| is_held(text));
            self.sweep_at = 2 * self.codes.len() + 64;
        }
        self.issued += 1;
        self.restore(text, NO_SYMBOL + self.issued)
    }

    /// Makes a symbol known by the code that it had.
    pub fn restore(&mut self, text: &str, code: i64) -> Symbol {
        let known = self.codes.get_key_value(text).map(|(text, _)| text.clone());
        let text = known.unwrap_or_else(|| text.into());
        self.codes.insert(text.clone(), code);
        Symbol { code, text }
    }
}

fn is_held(text: &Arc<str>) -> bool {
    Arc::strong_count(text) > 1
}
