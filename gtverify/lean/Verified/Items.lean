import Verified.Overlaps
import Verified.Replay
import Verified.Search

/-! # From the case of each item to the whole design, by search or by trees -/

/-- A design arranged by pool. It has rows only if it is dense enough to repay them, and they fit in memory. -/
structure Index where
  design : Design
  members : Array (Array Nat)
  rows : Option (Array Nat)

namespace Index

def of (M : Design) : Index :=
  let members := M.members
  let isDense := M.pools * M.items ≤ min (400 * (members.map (·.size)).sum) (2 ^ 30)
  ⟨M, members, if isDense then Overlaps.rowsOf members M.items else none⟩

/-- Whether counting settles item `i`. -/
def settles (index : Index) (k e i : Nat) : Bool :=
  index.rows.any (Overlaps.settles · index.design.items k e i (index.design.support i))

def project (index : Index) (i : Nat) : Bits × List Candidate :=
  Projection.project index.members index.rows.isSome index.design.items i (index.design.support i)

/-- Whether item `i` is safe. Reach comes before the search, which would not notice a pool that nobody holds. -/
def search (index : Index) (k e i : Nat) : Bool :=
  index.settles k e i ||
    let (own, candidates) := index.project i
    e < Candidate.outOfReach own candidates || Search.isSafe e k own candidates #[] 0

/-- Whether `branches`, at most 200 levels deep, prove item `i` safe. -/
def replay (index : Index) (k e i : Nat) (branches : List Json) : Bool :=
  branches.isEmpty && index.settles k e i ||
    let (own, candidates) := index.project i
    Replay.closes e 201 k own candidates branches

variable {M : Design} {k e i : Nat} (pools : ∀ p ∈ M.support i, p < M.pools)
include pools

theorem settles_sound (h : (of M).settles k e i) : M.SafeItem k e i := by
  simp only [settles, of] at h
  split at h
  · exact Overlaps.settles_sound pools h
  · contradiction

theorem safe_project : Rules.Safe Candidate.holds e ((of M).project i).1.toList k ((of M).project i).2 ↔
    M.SafeItem k e i :=
  Projection.safe_project pools

/-- The search says yes exactly when the item is safe. -/
theorem search_iff : (of M).search k e i ↔ M.SafeItem k e i := by
  simp only [search, Bool.or_eq_true, decide_eq_true_eq, Candidate.outOfReach_eq]
  rw [Search.isSafe_iff (by simp [Search.Filed]), Search.between, List.append_nil,
    or_iff_right_of_imp Rules.safe_of_reach, safe_project pools, or_iff_right_of_imp (settles_sound pools)]

/-- An item whose tree is accepted is safe. -/
theorem replay_sound {branches : List Json} (h : (of M).replay k e i branches) : M.SafeItem k e i := by
  simp only [replay, Bool.or_eq_true, Bool.and_eq_true] at h
  exact h.elim (settles_sound pools ·.2) fun closed => (safe_project pools).1 (Replay.closes_sound closed)

end Index

/-- Decide whether a design is (k, e)-disjunct, with no certificate. -/
def search (M : Design) (k e : Nat) : Bool := (firstFailure M.items ((Index.of M).search k e)).isNone

/-- The search is sound and complete. -/
theorem search_iff {M : Design} (formed : M.WellFormed) {k e : Nat} : search M k e ↔ Disjunct M k e := by
  rw [search, Option.isNone_iff_eq_none, firstFailure_eq_none, formed.disjunct_iff]
  exact forall₂_congr fun i item => Index.search_iff fun _ => formed.inRange item

/-- Replay a list of trees. Every item of the design is checked, and one with no tree has no branches. -/
def checkTrees (M : Design) (formed : M.WellFormed) (k e : Nat) (trees : Json) :
    Except String (PLift (Disjunct M k e)) := do
  let some roots := (← trees.entries "trees").mapM Replay.headAndBranches
    | throw "a tree must be an item, or a list that starts with one"
  _ ← require (rising 0 M.items (roots.map (·.1))) "the items that have trees must exist, in strictly rising order"
  let branches := Std.HashMap.ofList roots
  let index := Index.of M
  match h : firstFailure M.items fun i => index.replay k e i (branches.getD i []) with
  | some i => throw s!"the item at position {i} is not proved"
  | none => return ⟨formed.disjunct_iff.2 fun i item =>
      Index.replay_sound (fun _ => formed.inRange item) (firstFailure_eq_none.1 h i item)⟩
