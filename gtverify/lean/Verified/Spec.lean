/-! # The specification

Definition 1 of Cheraghchi, Hormati, Karbasi and Vetterli. Positions count from 0. -/

/-- A boolean matrix with a row for each pool and a column for each item.
`support i` lists the pools that hold item `i`. -/
structure Design where
  pools : Nat
  items : Nat
  support : Nat → Array Nat

/-- For every set `S` of at most `k` items and every item `i` outside it,
more than `e` pools hold `i` and no item of `S`. -/
def Disjunct (M : Design) (k e : Nat) : Prop :=
  ∀ (i : Nat) (S : List Nat), i < M.items → (∀ j ∈ S, j < M.items) → S.length ≤ k → i ∉ S →
    e < (List.range M.pools).countP fun p => p ∈ M.support i ∧ ∀ j ∈ S, p ∉ M.support j
