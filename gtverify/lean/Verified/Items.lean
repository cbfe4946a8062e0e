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

/-- The case of item `i`: all its pools, and the candidates to take them. -/
def caseOf (index : Index) (k e i : Nat) : Bits × List Candidate :=
  let (M, P) := (index.design, (index.design.support i).toList)
  let layout := Projection.layoutOf P
  (Projection.pattern (fun _ => true) layout,
    match index.rows.bind (Overlaps.shortlist · M.items e i P k) with
    | some others => others.map (Projection.candidate M layout)
    | none => Projection.project index.members index.rows.isSome M.items i P)

/-- Whether item `i` is safe. Reach comes before the search, which would not notice a pool that nobody holds. -/
def search (index : Index) (k e i : Nat) : Bool :=
  let case := index.caseOf k e i
  e < Candidate.outOfReach case.1 case.2 || Search.isSafe e k case.1 case.2 #[] 0

/-- Whether `branches`, at most 200 levels deep, prove item `i` safe. -/
def replay (index : Index) (k e i : Nat) (branches : List Json) : Bool :=
  let case := index.caseOf k e i
  Replay.closes e 201 k case.1 case.2 branches

variable {M : Design} {k e i : Nat} (pools : ∀ p ∈ M.support i, p < M.pools)
include pools

/-- An item is safe exactly when its case is. -/
theorem safe_caseOf :
    Rules.Safe Candidate.holds e ((of M).caseOf k e i).1.toList k ((of M).caseOf k e i).2 ↔ M.SafeItem k e i := by
  simp only [caseOf, show (of M).design = M from rfl, show (of M).members = M.members from rfl]
  split
  next found =>
    obtain ⟨rows, dense, found⟩ := Option.bind_eq_some_iff.1 found
    obtain ⟨_, ⟨⟩⟩ := Option.ite_none_right_eq_some.1 dense
    rw [Projection.safe_candidates, Overlaps.safe_shortlist pools found]
  next => rw [Projection.project_eq (by simpa), Projection.safe_candidates, Projection.safe_neighbours pools]

/-- The search says yes exactly when the item is safe. -/
theorem search_iff : (of M).search k e i ↔ M.SafeItem k e i := by
  simp only [search, Bool.or_eq_true, decide_eq_true_eq, Candidate.outOfReach_eq]
  rw [Search.isSafe_iff (by simp [Search.Filed]), Search.between, List.append_nil,
    or_iff_right_of_imp Rules.safe_of_reach, safe_caseOf pools]

/-- An item whose tree is accepted is safe. -/
theorem replay_sound {branches : List Json} (h : (of M).replay k e i branches) : M.SafeItem k e i :=
  (safe_caseOf pools).1 (Replay.closes_sound h)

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
