import Verified.Spec
import Verified.Rules

/-! # What every kind of evidence shares: well-formed designs, safe items, and all cores -/

/-- Go on if `condition` holds, with the proof of it. Otherwise refuse. -/
@[macro_inline] def require (condition : Prop) [Decidable condition] (reason : String) :
    Except String (PLift condition) :=
  if h : condition then pure ⟨h⟩ else throw reason

/-- The first position below `count` that fails `test`. Runs of positions are shared among all cores. -/
def firstFailure (count : Nat) (test : Nat → Bool) : Option Nat :=
  let run := count / 256 + 1
  let tasks := (List.range (count / run + 1)).map fun number => Task.spawn fun _ =>
    (List.range' (run * number) run).find? fun i => i < count && !test i
  tasks.findSome? Task.get

/-- There is no failure exactly when every position passes. -/
theorem firstFailure_eq_none {count : Nat} {test : Nat → Bool} :
    firstFailure count test = none ↔ ∀ i < count, test i := by
  simp only [firstFailure, Task.spawn, List.findSome?_eq_none_iff, List.forall_mem_map, List.find?_eq_none]
  refine ⟨fun all i below => ?_, by grind⟩
  have := Nat.div_add_mod i (count / 256 + 1)
  have := Nat.mod_lt i (show 0 < count / 256 + 1 by omega)
  simpa [below] using all (i / (count / 256 + 1))
    (List.mem_range.2 (Nat.lt_succ_of_le (Nat.div_le_div_right (by omega)))) i (List.mem_range'_1.2 (by omega))

/-- Whether a list rises strictly, from `least` up, and stays below `bound`. -/
def rising (least bound : @& Nat) (list : @& List Nat) : Bool :=
  match list with
  | [] => true
  | p :: rest => least ≤ p && p < bound && rising (p + 1) bound rest

theorem rising_iff {least bound : Nat} {list : List Nat} :
    rising least bound list ↔ list.Pairwise (· < ·) ∧ ∀ p ∈ list, least ≤ p ∧ p < bound := by
  induction list generalizing least <;> simp [rising, *] <;> grind

/-- Strictly rising lists with the same members are the same list. -/
theorem eq_of_rising {a b : List Nat} (left : a.Pairwise (· < ·)) (right : b.Pairwise (· < ·))
    (same : ∀ p, p ∈ a ↔ p ∈ b) : a = b :=
  List.Perm.eq_of_pairwise (le := (· < ·)) (by omega) left right
    ((List.perm_ext_iff_of_nodup (left.imp Nat.ne_of_lt) (right.imp Nat.ne_of_lt)).2 same)

namespace Design
variable (M : Design)

def holds (item pool : Nat) : Bool := pool ∈ M.support item

/-- Each item lists pools that exist, in strictly rising order. -/
def WellFormed : Prop := ∀ i < M.items, rising 0 M.pools (M.support i)

/-- `S` is a list of at most `k` items other than `i`. -/
structure Others (k i : Nat) (S : List Nat) : Prop where
  real : ∀ j ∈ S, j < M.items
  few : S.length ≤ k
  outside : i ∉ S

/-- How many pools of `i` hold none of `S`. -/
abbrev privatePools (i : Nat) (S : List Nat) : Nat := Rules.kept M.holds (M.support i) S

/-- Item `i` keeps more than `e` private pools against any `k` others. -/
def SafeItem (k e i : Nat) : Prop := ∀ S, M.Others k i S → e < M.privatePools i S

variable {M}

theorem WellFormed.inRange (formed : M.WellFormed) {i p : Nat} (item : i < M.items) (h : p ∈ M.support i) :
    p < M.pools :=
  ((rising_iff.1 (formed i item)).2 p h).2

/-- A well-formed design is disjunct exactly when each of its items is safe. -/
theorem WellFormed.disjunct_iff (formed : M.WellFormed) {k e : Nat} :
    Disjunct M k e ↔ ∀ i < M.items, M.SafeItem k e i := by
  have same (i) (S : List Nat) (item : i < M.items) : M.privatePools i S =
      (List.range M.pools).countP fun p => p ∈ M.support i ∧ ∀ j ∈ S, p ∉ M.support j := by
    have listed : M.support i = (List.range M.pools).filter (· ∈ M.support i) :=
      eq_of_rising (rising_iff.1 (formed i item)).1 (List.pairwise_lt_range.filter _)
        fun p => by simpa using formed.inRange item
    rw [privatePools, Rules.kept]
    conv => lhs; rw [listed, List.countP_filter]
    exact List.countP_congr (by simp [holds, And.comm])
  exact ⟨fun h i item S others => same i S item ▸ h i S item others.real others.few others.outside,
    fun h i S item real few outside => same i S item ▸ h i item S ⟨real, few, outside⟩⟩

/-- Check that a design is well formed. -/
def validate (M : Design) : Except String (PLift M.WellFormed) :=
  match h : firstFailure M.items fun i => rising 0 M.pools (M.support i) with
  | none => pure ⟨firstFailure_eq_none.1 h⟩
  | some i => throw s!"the pools of the item at position {i} are not strictly rising and below {M.pools}"

end Design
