//! Static dispatch from an enum to the constraint in each variant.

/// Writes the methods of a `Constraint` impl for an enum whose variants each hold one constraint.
#[doc(hidden)]
#[macro_export]
macro_rules! forward_constraint {
    ($($variant:ident),+ $(,)?) => {
        $crate::forward_constraint!(@each #[inline] [$crate::forward_constraint] @match [$($variant)+]);

        #[inline]
        fn moved(
            &mut self,
            var: $crate::VarId,
            from: ::core::option::Option<$crate::Value>,
            to: ::core::option::Option<$crate::Value>,
        ) {
            match self {
                $(Self::$variant(inner) => $crate::Constraint::moved(inner, var, from, to),)+
            }
        }

        #[inline]
        fn as_erased(&self) -> &dyn $crate::constraint::Erased {
            match self {
                $(Self::$variant(inner) => $crate::Constraint::as_erased(inner),)+
            }
        }

        fn try_clone(&self) -> ::core::option::Option<Self> {
            match self {
                $(Self::$variant(inner) => $crate::Constraint::try_clone(inner).map(Self::$variant),)+
            }
        }

        $crate::forward_constraint!(@with_part join $($variant)+);
        $crate::forward_constraint!(@with_part leave $($variant)+);
    };
    // Writes every `&self` method. Its body is `$body!($($first)* self, method(arguments))`.
    (@each #[$attribute:meta] [$($body:tt)+] $($first:tt)*) => {
        $crate::forward_constraint!(@methods $attribute [$($body)+] [$($first)*]
            scope(scope: &mut impl $crate::constraint::Scope) -> ();
            check(values: &impl $crate::constraint::Assignment) -> bool;
            validate() -> ::core::result::Result<(), $crate::Error>;
            prune(domains: &mut impl $crate::constraint::Domains)
                -> ::core::result::Result<(), $crate::constraint::Wipeout>;
            wake() -> $crate::constraint::Wake;
            explain(
                pruning: ::core::option::Option<$crate::constraint::Pruning<'_>>,
                reason: &mut impl $crate::constraint::Reason
            ) -> ();
            blame(
                resting: &impl $crate::constraint::Resting,
                blamed: &mut impl $crate::constraint::Scope
            ) -> bool;
            prune_resting(var: $crate::VarId, domains: &mut impl $crate::constraint::Domains)
                -> ::core::result::Result<(), $crate::constraint::Wipeout>;
            describe(declared: &dyn $crate::constraint::View)
                -> ::core::option::Option<$crate::expression::Term>;
            is_incremental() -> bool;
            relation() -> ::core::option::Option<$crate::constraint::Relation>;
            implies_all_different() -> bool;
            treats_values_as_labels() -> bool;
        );
    };
    (@methods $attribute:meta [$($body:tt)+] [$($first:tt)*]) => {};
    (@methods $attribute:meta [$($body:tt)+] [$($first:tt)*]
        $method:ident($($name:ident: $type:ty),*) -> $output:ty; $($later:tt)*
    ) => {
        #[$attribute]
        fn $method(&self, $($name: $type),*) -> $output {
            $($body)+!($($first)* self, $method($($name),*))
        }
        $crate::forward_constraint!(@methods $attribute [$($body)+] [$($first)*] $($later)*);
    };
    (@match [$($variant:ident)+] $this:ident, $method:ident $arguments:tt) => {
        match $this {
            $(Self::$variant(inner) => $crate::forward_constraint!(@call $method inner $arguments),)+
        }
    };
    (@call $method:ident $inner:ident ($($name:ident),*)) => {
        $crate::Constraint::$method($inner, $($name),*)
    };
    (@with_part $method:ident $($variant:ident)+) => {
        fn $method(&mut self, part: &Self) -> bool {
            #[allow(unreachable_patterns)]
            match (self, part) {
                $((Self::$variant(whole), Self::$variant(part)) => {
                    $crate::Constraint::$method(whole, part)
                })+
                _ => false,
            }
        }
    };
}
