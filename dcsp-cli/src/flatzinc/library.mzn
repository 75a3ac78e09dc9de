% The files of dcsp's MiniZinc library. A predicate without a body reaches the solver whole.
% Those named dcsp_ carry what FlatZinc would lose: the first index of an array, or its width.

%% redefinitions.mzn
include "nosets.mzn";

%% redefinitions-2.0.mzn
predicate bool_clause_reif(array[int] of var bool: as, array[int] of var bool: bs, var bool: b);
predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);

%% fzn_all_different_int.mzn
predicate fzn_all_different_int(array[int] of var int: x);

%% fzn_alldifferent_except.mzn
predicate fzn_alldifferent_except(array[int] of var int: vs, set of int: S);

%% fzn_all_equal_int.mzn
predicate fzn_all_equal_int(array[int] of var int: x);

%% fzn_among.mzn
predicate fzn_among(var int: n, array[int] of var int: x, set of int: v);

%% fzn_count_eq.mzn
predicate fzn_count_eq(array[int] of var int: x, var int: y, var int: c);

%% fzn_nvalue.mzn
predicate fzn_nvalue(var int: n, array[int] of var int: x);

%% fzn_global_cardinality.mzn
predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover,
  array[int] of var int: counts);

%% fzn_global_cardinality_low_up.mzn
predicate fzn_global_cardinality_low_up(array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound);

%% fzn_increasing_int.mzn
predicate fzn_increasing_int(array[int] of var int: x);

%% fzn_lex_less_int.mzn
predicate fzn_lex_less_int(array[int] of var int: x, array[int] of var int: y);

%% fzn_lex_lesseq_int.mzn
predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y);

%% fzn_lex_less_bool.mzn
predicate fzn_lex_less_bool(array[int] of var bool: x, array[int] of var bool: y);

%% fzn_lex_lesseq_bool.mzn
predicate fzn_lex_lesseq_bool(array[int] of var bool: x, array[int] of var bool: y);

%% fzn_value_precede_int.mzn
include "fzn_value_precede_chain_int.mzn";
predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) =
  fzn_value_precede_chain_int([s, t], x);

%% fzn_seq_precede_chain_int.mzn
include "fzn_value_precede_chain_int.mzn";
predicate fzn_seq_precede_chain_int(array[int] of var int: X) =
  forall(x in X)(x <= length(X)) /\
  fzn_value_precede_chain_int([value | value in 1..length(X)], X);

%% fzn_value_precede_chain_int.mzn
% A value that is listed twice would have to come before itself, so it and those after it never occur.
predicate dcsp_value_precede_chain(array[int] of int: T, array[int] of var int: X);
predicate fzn_value_precede_chain_int(array[int] of int: T, array[int] of var int: X) =
  let {
    set of int: twice = if card(array2set(T)) = length(T) then {}
      else {i | i in index_set(T) where count(T, T[i]) > 1} endif;
    set of int: open = {i | i in index_set(T) where forall(j in twice)(i < j)};
  } in
  dcsp_value_precede_chain([T[i] | i in open], X) /\
  forall(i in index_set(T) diff open, x in X)(x != T[i]);

%% fzn_table_int.mzn
predicate dcsp_table_int(array[int] of var int: x, array[int] of int: cells);
predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) =
  if length(x) = 0 then card(index_set_1of2(t)) > 0 else dcsp_table_int(x, array1d(t)) endif;

%% fzn_table_bool.mzn
predicate dcsp_table_bool(array[int] of var bool: x, array[int] of bool: cells);
predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: t) =
  if length(x) = 0 then card(index_set_1of2(t)) > 0 else dcsp_table_bool(x, array1d(t)) endif;

%% dcsp_regular.mzn
% Each three items of arcs are a state, a value, and the state that it leads to.
predicate dcsp_regular(array[int] of var int: x, int: start, array[int] of int: arcs,
  array[int] of int: accepting);

%% fzn_regular.mzn
include "fzn_regular_set.mzn";
predicate fzn_regular(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d,
  int: q0, set of int: F) = fzn_regular_set(x, Q, 1..S, d, q0, F);

%% fzn_regular_set.mzn
include "dcsp_regular.mzn";
predicate fzn_regular_set(array[int] of var int: x, int: Q, set of int: S,
  array[int, int] of int: d, int: q0, set of int: F) =
  dcsp_regular(x, q0, [[q, v, d[q, v]][i] | q in 1..Q, v in S where d[q, v] > 0, i in 1..3],
    [q | q in F]);
% Its older name, which a newer MiniZinc declares for any library that has this file.
predicate fzn_regular(array[int] of var int: x, int: Q, set of int: S,
  array[int, int] of int: d, int: q0, set of int: F) = fzn_regular_set(x, Q, S, d, q0, F);

%% fzn_regular_reif.mzn
include "fzn_regular_set_reif.mzn";
predicate fzn_regular_reif(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d,
  int: q0, set of int: F, var bool: b) = fzn_regular_set_reif(x, Q, 1..S, d, q0, F, b);

%% fzn_regular_set_reif.mzn
% A value outside S leads to the failing state 0. The standard library's version would forbid it.
predicate fzn_regular_set_reif(array[int] of var int: x, int: Q, set of int: S,
  array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  let {
    array[int] of var int: word = array1d(x);
    int: width = card(S) + 1;
    array[int] of int: next =
      [if q = 0 \/ v = 0 then 0 else d[q, min(S) + v - 1] endif | q in 0..Q, v in 0..card(S)];
    array[0..length(x)] of var 0..Q: state;
  } in
  state[0] = q0 /\ b = (state[length(x)] in F) /\
  forall(i in index_set(word))(
    let { var 0..card(S): column; } in
    column = if word[i] in S then word[i] - min(S) + 1 else 0 endif /\
    state[i] = next[width * state[i - 1] + column + 1]
  );
predicate fzn_regular_reif(array[int] of var int: x, int: Q, set of int: S,
  array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  fzn_regular_set_reif(x, Q, S, d, q0, F, b);

%% fzn_regular_nfa.mzn
include "dcsp_regular.mzn";
predicate fzn_regular_nfa(array[int] of var int: x, int: Q, int: S,
  array[int, int] of set of int: d, int: q0, set of int: F) =
  dcsp_regular(x, q0, [[q, v, r][i] | q in 1..Q, v in 1..S, r in d[q, v], i in 1..3],
    [q | q in F]);

%% fzn_cumulative.mzn
predicate fzn_cumulative(array[int] of var int: s, array[int] of var int: d,
  array[int] of var int: r, var int: b);

%% fzn_disjunctive.mzn
predicate dcsp_disjunctive(array[int] of var int: s, array[int] of var int: d);
predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
  forall(duration in d)(duration >= 0) /\ dcsp_disjunctive(s, d);

%% fzn_disjunctive_strict.mzn
predicate dcsp_disjunctive_strict(array[int] of var int: s, array[int] of var int: d);
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
  forall(duration in d)(duration >= 0) /\ dcsp_disjunctive_strict(s, d);

%% dcsp_start.mzn
% `deopt` fails on a start that is known to be absent, which any number may stand for.
function var int: dcsp_start(var opt int: s) =
  if is_fixed(occurs(s)) then if fix(occurs(s)) then deopt(s) else 0 endif else deopt(s) endif;

%% fzn_cumulative_opt.mzn
include "dcsp_start.mzn";
predicate dcsp_cumulative_opt(array[int] of var int: s, array[int] of var int: d,
  array[int] of var int: heights, var int: b, array[int] of var bool: occur);
predicate fzn_cumulative_opt(array[int] of var opt int: s, array[int] of var int: d,
  array[int] of var int: r, var int: b) =
  dcsp_cumulative_opt([dcsp_start(x) | x in s], d, [occurs(s[i]) * r[i] | i in index_set(s)], b,
    [occurs(x) | x in s]);

%% fzn_disjunctive_opt.mzn
include "fzn_cumulative_opt.mzn";
predicate fzn_disjunctive_opt(array[int] of var opt int: s, array[int] of var int: d) =
  forall(duration in d)(duration >= 0) /\
  fzn_cumulative_opt(array1d(s), array1d(d), [1 | i in index_set(s)], 1);

%% fzn_disjunctive_strict_opt.mzn
% A cumulative lets a task of no length lie anywhere, so each that may have none is kept out by hand.
include "fzn_disjunctive_opt.mzn";
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: s, array[int] of var int: d) =
  fzn_disjunctive_opt(s, d) /\
  forall(i, j in index_set(s) where i < j /\ min(lb(d[i]), lb(d[j])) <= 0)(
    absent(s[i]) \/ absent(s[j]) \/
    dcsp_start(s[i]) + d[i] <= dcsp_start(s[j]) \/ dcsp_start(s[j]) + d[j] <= dcsp_start(s[i])
  );

%% fzn_alternative.mzn
include "dcsp_start.mzn";
% The choice is the position of the option that occurs, or 0 for none.
predicate dcsp_alternative(var int: s0, var int: choice, array[int] of var int: s,
  array[int] of var bool: occur);
predicate fzn_alternative(var opt int: s0, var int: d0, array[int] of var opt int: s,
  array[int] of var int: d) =
  let { var 0..length(s): choice; } in
  occurs(s0) = (choice > 0) /\ d0 = array1d(0..length(d), [0] ++ array1d(d))[choice] /\
  dcsp_alternative(dcsp_start(s0), choice, [dcsp_start(x) | x in s], [occurs(x) | x in s]);

%% fzn_diffn.mzn
predicate dcsp_diffn_strict(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy);
predicate fzn_diffn(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy) =
  if forall(size in dx ++ dy)(lb(size) >= 0) then dcsp_diffn_strict(x, y, dx, dy)
  else forall(i, j in index_set(x) where i < j)(dcsp_apart(x, y, dx, dy, i, j)) endif;
predicate dcsp_apart(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy, int: i, int: j) =
  exists(a, b in {i, j} where a != b)(x[a] + dx[a] <= x[b] \/ y[a] + dy[a] <= y[b]);

%% fzn_diffn_nonstrict.mzn
include "fzn_diffn.mzn";
predicate dcsp_diffn(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy);
predicate fzn_diffn_nonstrict(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy) =
  if forall(size in dx ++ dy)(lb(size) >= 0) then dcsp_diffn(x, y, dx, dy)
  else forall(i, j in index_set(x) where i < j)(
    exists(size in [dx[i], dy[i], dx[j], dy[j]])(size = 0) \/ dcsp_apart(x, y, dx, dy, i, j)
  ) endif;

%% fzn_bin_packing.mzn
predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w);

%% fzn_bin_packing_capa.mzn
predicate dcsp_bin_packing_capa(array[int] of int: c, int: first, array[int] of var int: bin,
  array[int] of int: w);
predicate fzn_bin_packing_capa(array[int] of int: c, array[int] of var int: bin,
  array[int] of int: w) =
  forall(b in bin)(b in index_set(c)) /\
  if length(c) = 0 then true else dcsp_bin_packing_capa(c, min(index_set(c)), bin, w) endif;

%% fzn_circuit.mzn
predicate dcsp_circuit(array[int] of var int: x, int: first);
predicate fzn_circuit(array[int] of var int: x) =
  forall(i in index_set(x))(x[i] in index_set(x) diff {i}) /\
  if length(x) = 0 then true else dcsp_circuit(x, min(index_set(x))) endif;

%% fzn_subcircuit.mzn
predicate dcsp_subcircuit(array[int] of var int: x, int: first);
predicate fzn_subcircuit(array[int] of var int: x) =
  if length(x) = 0 then true else dcsp_subcircuit(x, min(index_set(x))) endif;

%% fzn_inverse.mzn
predicate dcsp_inverse(array[int] of var int: f, int: first_f, array[int] of var int: invf,
  int: first_invf);
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) = 0 \/ length(f) != length(invf) then length(f) = length(invf)
  else dcsp_inverse(f, min(index_set(f)), invf, min(index_set(invf))) endif;
