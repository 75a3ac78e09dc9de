//! `equals`, `at_most` and the rest, for each type that can be compared.

/// Writes the six comparisons for a type that has `compare`.
macro_rules! comparisons {
    ($generics:tt $right:ty) => {
        comparisons!(@each $generics $right;
            equals Equals "equals", differs_from DiffersFrom "differs from",
            less_than LessThan "is less than", at_most AtMost "is at most",
            greater_than GreaterThan "is greater than", at_least AtLeast "is at least"
        );
    };
    (@each $generics:tt $right:ty; $($method:ident $variant:ident $words:literal),+) => {
        $(comparisons!(@one $generics $right; $method $variant $words);)+
    };
    (@one [$($generics:tt)*] $right:ty; $method:ident $variant:ident $words:literal) => {
        #[doc = concat!("The rule that this ", $words, " `other`.")]
        #[inline]
        pub fn $method<$($generics)*>(self, other: $right) -> Builtin {
            self.compare(Comparison::$variant, other)
        }
    };
}

pub(super) use comparisons;
