import Verified.Spec

/-! # The distance decoder is right on a disjunct design

An outcome says of each pool whether it is positive. -/

/-- How many pools of item `i` are negative. -/
def misses (M : Design) (outcome : Nat → Bool) (i : Nat) : Nat :=
  (List.range M.pools).countP fun p => p ∈ M.support i ∧ outcome p = false

/-- The paper's decoder reports the items that are in at most `e` negative pools. -/
def distanceDecoder (M : Design) (e : Nat) (outcome : Nat → Bool) : List Nat :=
  (List.range M.items).filter fun i => misses M outcome i ≤ e

/-- The paper's adversary: `shows j p` says that item `j` shows in pool `p`. An item shows only in its own
pools, and in all but `e` of them. A pool is positive when a positive item shows in it. -/
def Produces (M : Design) (e : Nat) (positives : List Nat) (outcome : Nat → Bool) : Prop :=
  ∃ shows : Nat → Nat → Bool,
    (∀ j ∈ positives, (∀ p, shows j p → p ∈ M.support j) ∧ misses M (shows j) j ≤ e) ∧
    ∀ p < M.pools, outcome p ↔ ∃ j ∈ positives, shows j p

/-- Whatever the adversary does, the decoder reports the positive items and no others. -/
theorem decoder_correct {M : Design} {k e : Nat} {positives : List Nat} {outcome : Nat → Bool}
    (disjunct : Disjunct M k e) (real : ∀ j ∈ positives, j < M.items) (few : positives.length ≤ k)
    (produced : Produces M e positives outcome) (i : Nat) :
    i ∈ distanceDecoder M e outcome ↔ i ∈ positives := by
  obtain ⟨shows, limited, positive⟩ := produced
  simp only [distanceDecoder, List.mem_filter, List.mem_range, decide_eq_true_eq]
  constructor
  · -- Any other item misses all its private pools, and it has more than `e`.
    refine fun ⟨isItem, reported⟩ => Decidable.byContradiction fun other => ?_
    refine Nat.not_lt.2 reported (Nat.lt_of_lt_of_le (disjunct i positives isItem real few other) ?_)
    exact List.countP_mono_left (by grind)
  · -- A positive item misses only pools in which it failed to show.
    refine fun member => ⟨real i member, Nat.le_trans ?_ (limited i member).2⟩
    exact List.countP_mono_left (by grind)
