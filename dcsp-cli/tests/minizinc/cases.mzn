% Each line that declares nothing is a model of its own, with the declarations that it mentions.
% Where Gecode lacks a built-in, a comment says the same without it.

var -3..3: x;
var -2..4: y;
var {-4, -1, 0, 1, 2, 9}: z;
var 0..4: n;
var bool: p;
var bool: q;
var bool: r;
array[1..4] of var 0..3: xs;
array[0..3] of var -1..4: ys;
array[1..3] of var 0..2: ds;
array[1..3] of var 0..3: ss;
array[1..2] of var 0..2: us;
array[1..2] of var 0..2: vs;
array[1..3] of var bool: ps;
array[1..2] of var bool: qs;
array[0..1, 2..3] of var 0..2: grid;
var set of 1..3: s;
var opt 0..2: maybe;
array[1..2] of var opt 0..2: os;
array[0..1] of var opt 1..2: ts;
var set of 2..4: t;
var int: unbounded;

% Comparisons and sums
constraint int_eq(x, y) /\ int_ne(y, z) /\ int_le(z, n) /\ int_lt(x, n);
constraint int_eq_reif(x, y, p) /\ int_ne_reif(x, z, q);
constraint int_le_reif(x, y, p) /\ int_lt_reif(x, z, q);
constraint 2 * x - 3 * y + z = 1;
constraint 2 * x - y != z /\ x + 2 * y - z <= 1;
constraint p = (2 * x + y = z) /\ q = (x - y != z) /\ r = (x + y - 2 * z <= 0);
constraint set_in(x, {-3, 0, 2}) /\ p = (y in {-2, 1, 2});
constraint x + y > 7;

% Arithmetic, also where it is undefined
constraint int_plus(x, y, z);
constraint z = abs(x) * y;
constraint x * x = z + n;
constraint z = x div y;
constraint z = x mod y;
constraint p = (x div y = 1) /\ q = (x mod y != 0);
constraint z = pow(x, n); % constraint z = [1, x, x * x, x * x * x, x * x * x * x][n + 1];
constraint z = pow(x, 2) - y; % constraint z = x * x - y;
constraint z = min(x, y) /\ n = max(x, y);
constraint x = min(xs) /\ y = max(xs);
constraint z = if p then x elseif q then y else 2 endif;
constraint unbounded = 1000000 * x + y /\ unbounded mod 7 = 3;
constraint forall(i in 0..3)(ys[i] = sum(j in 0..3)(ys[j] = i));

% Logic
constraint bool_eq(p, q) /\ bool_le(q, r) /\ bool_lt(qs[1], qs[2]);
constraint bool_eq_reif(p, q, r) /\ bool_le_reif(p, q, qs[1]) /\ bool_lt_reif(p, q, qs[2]);
constraint bool_and(p, q, qs[1]) /\ bool_or(p, r, qs[2]);
constraint bool_not(p, q) /\ bool_xor(q, r, qs[1]) /\ bool_xor(qs[2], r);
constraint p = forall(ps) /\ q = exists(ps);
constraint clause(ps, qs) /\ bool_clause_reif([p, q], qs, r);
constraint xorall(ps ++ qs);
constraint bool_lin_eq([2, -1, 3], ps, x) /\ bool_lin_le([1, 2], qs, 2);
constraint sum(ps) = n + p;
constraint (x < y -> p) /\ (q <-> x * y > z \/ not p);

% Fractions
constraint 0.5 * x + 0.25 * y <= 0.75 /\ p = (1.5 * x = y); % constraint 2 * x + y <= 3 /\ p = (3 * x = 2 * y);

% Arrays
constraint z = [9, -1, 5, 0][y];
constraint p = [true, false, true][y];
constraint x = xs[y];
constraint p = ps[y];
constraint p = (ds[x] = 1);
constraint grid[x, y] = 2;

% Sets and options, which MiniZinc turns into Booleans
constraint card(s union t) = 3 /\ x in s;
constraint s subset t \/ s intersect t = {2};
constraint s != t /\ card(s diff t) = n;
constraint [{1}, {2, 3}, {}][n] = s diff t;
constraint occurs(maybe) -> deopt(maybe) > x;

% Our globals
constraint all_different(xs ++ [y]);
constraint all_different([xs[i] + i | i in 1..4] ++ [3]);
constraint alldifferent_except(xs, {0, 2}) /\ alldifferent_except_0(us);
constraint all_equal([x, y, z]);
constraint among(n, xs, {0, 3});
constraint count_eq(xs, 2, n);
constraint count_eq(ds, y, n) /\ count_leq(ds, 1, x);
constraint nvalue(n, xs);
constraint global_cardinality(xs, [0, 2], us);
constraint global_cardinality(xs, [1, 1], us);
constraint global_cardinality(xs, [0, 1, 3], [1, -1, 0], [2, 1, 9]);
constraint global_cardinality_closed(xs, [1, 2], us);
constraint increasing(xs) /\ decreasing(ds);
constraint lex_less(us, vs) /\ lex_lesseq(vs, [x, y]);
constraint lex_less(us, ds) /\ lex_lesseq(ds, vs);
constraint lex_lesseq(us, ds) /\ lex_less(ds, vs);
constraint lex_less(qs, [p, q]) /\ lex_lesseq(ps, [q, r, p]);
constraint value_precede(2, 1, xs);
constraint value_precede_chain([3, 0, 2], xs);
constraint value_precede(1, 1, xs);
constraint seq_precede_chain(ys);
constraint table([x, y, x], [| 1, 2, 1 | 0, 9, 0 | -3, 4, -3 | 2, 2, 1 |]);
constraint table(qs, [| true, false | false, false |]);
constraint regular(xs, 3, 2, [| 2, 1 | 3, 1 | 0, 1 |], 1, {1, 3});
constraint regular(xs, 2, 0..1, array2d(1..2, 0..1, [1, 2, 1, 0]), 1, 1..2);
constraint regular_nfa(xs, 2, 2, [| {1, 2}, {1} | {}, {2} |], 1, {2});
constraint regular(xs, "1* (2 | 3) 1+");
constraint cumulative(ss, [2, 1, 2], [1, 2, 2], n);
constraint cumulative(ss, ds, [1, us[1], 1], 2);
constraint disjunctive(ss, ds);
constraint disjunctive_strict(ss, ds);
constraint cumulative(os ++ [maybe], [2, 1, 2], [1, us[1], 2], n);
constraint disjunctive(os ++ [maybe], [us[1], 2, 1]);
constraint disjunctive_strict(os ++ [maybe], [us[1], 2, 1]);
constraint alternative(maybe, n, os, us);
constraint alternative(x, n, os, [2, 1]) /\ alternative(y, us[1], ts, array1d(0..1, [1, 2])) /\ forall(i in 1..2)(disjunctive([os[i], ts[i - 1]], [3 - i, i]));
constraint alternative(x, n, [os[1] ~+ 1, maybe], [2, 1]) /\ disjunctive([os[1] ~+ 1, 2], [2, 1]);
constraint alternative(x, n, [y, <>], [2, 1]); % constraint x = y /\ n = 2;
constraint cumulative([y, <>, maybe], [2, 1, 2], [1, 2, 2], n); % constraint cumulative([y, maybe], [2, 2], [1, 2], n);
constraint disjunctive_strict([y, <>, maybe], [us[1], 0, 1]); % constraint disjunctive_strict([y, maybe], [us[1], 1]);
constraint span(maybe, n, os, us);
constraint diffn(ss, ds, [1, us[1], 2], [2, 1, n]);
constraint diffn_nonstrict(ss, ds, [1, us[1], 2], [2, 1, n]);
constraint diffn(us, vs, [x, 1], [1, 1]) /\ diffn_nonstrict(vs, us, [1, 1], [y, 1]);
constraint bin_packing(4, xs, [3, 2, 2, 0]);
constraint bin_packing_capa(array1d(0..2, [4, 0, 3]), xs, [3, 2, 2, 0]);
constraint circuit(ys);
constraint circuit([xs[i] + 1 | i in 1..4]);
constraint subcircuit(ys);
constraint inverse(xs, ys);

% Globals that MiniZinc decomposes
constraint p = all_different(ds) /\ q = table(us, [| 0, 1 | 2, 2 |]);
constraint bin_packing_load(us, ds, [1, 2, 1]);
constraint knapsack([2, 1], [1, 3], us, n, z);
constraint sort(ss, ds) /\ arg_max(ss) = n;

% Under a condition, with values that the automaton or the table does not know
constraint p <-> regular(ds, 2, 2, [| 2, 1 | 0, 1 |], 1, {1, 2}); % constraint p <-> min(ds) > 0 /\ forall(i in 1..2)(ds[i] + ds[i + 1] > 2);
constraint not regular(ys, 1, 1, [| 1 |], 1, {1}); % constraint exists(i in 0..3)(ys[i] != 1);
constraint p \/ regular(xs, 2, 0..1, array2d(1..2, 0..1, [1, 2, 2, 1]), 1, {2}); % constraint p \/ max(xs) <= 1 /\ sum(xs) mod 2 = 1;
constraint regular([x, y], 1, -1..0, array2d(1..1, -1..0, [1, 0]), 1, {1}) -> p; % constraint x = -1 /\ y = -1 -> p;
constraint p = regular([x | i in 1..0], 1, 1, [| 1 |], 1, {1}) /\ x > 0; % constraint p /\ x > 0;
constraint p \/ regular(xs, "1* 2 2"); % constraint p \/ xs = [1, 1, 2, 2];
constraint p \/ table([x, y], [| 7, 1 | 2, 2 | 0, -1 |]);

% Objectives
constraint all_different(xs); solve maximize sum(i in 1..4)(i * xs[i]);
constraint x + y >= z; solve minimize x * y - abs(z);
constraint disjunctive(ys, array1d(0..3, [2, 1, 1, 2])); solve minimize max(ys);
constraint circuit(ys); solve minimize sum(i in 0..3)([3, 1, 4, 1, 5, 9, 2][ys[i] + i + 1]);
constraint x > y + 5; solve maximize x;
constraint card(s) <= 2; solve maximize sum(i in 1..3)(i * (i in s));
constraint unbounded >= x * 5; solve :: int_search([x], first_fail, indomain_max) minimize unbounded;
constraint all_different(ds); solve :: warm_start(ds, [2, 1, 0]) minimize ds[1] - ds[3];
