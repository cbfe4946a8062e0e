import Verified.Bits
import Verified.Json

/-! # Replaying the tree of one item, by the rules of docs/certificates.md -/

namespace Replay
open Candidate

/-- A tree is an item followed by its branches. With no branches, the bare item will do. -/
def headAndBranches : Json → Option (Nat × List Json)
  | .number item => some (item, [])
  | .array (.number item :: branches) => some (item, branches)
  | _ => none

/-- How many candidates have each gain. -/
def tally (left : @& Bits) (candidates : @& List Candidate) (counts : Array Nat) : Array Nat :=
  match candidates with
  | [] => counts
  | c :: rest => tally left rest (counts.modify (gain left c) (· + 1))

/-- The `rank`-th largest gain, or 0. Counting is sound at any level, and at this one it adds up exactly the
`rank` largest gains. So nothing is proved of it. -/
def gainAtRank (counts : @& Array Nat) (rank : Nat) : (gain : Nat) → Nat
  | 0 => 0
  | g + 1 => if rank ≤ counts.getD (g + 1) 0 then g + 1 else gainAtRank counts (rank - counts.getD (g + 1) 0) g

/-- The candidates that counting leaves. -/
def useful (e : Nat) (left : Bits) (candidates : List Candidate) : (picks : Nat) → List Candidate
  | 0 => []
  | others + 1 =>
    let size := left.size
    let level := gainAtRank (tally left candidates (.replicate (size + 1) 0)) (others + 1) size
    let over := excess left level candidates 0
    if e + ((others + 1) * level + over) < size then []
    else
      let least := max 1 (size - e - (others * level + over))
      candidates.filter fun c => least ≤ gain left c

/-- Whether `branches` close a case that has been counted. `closesPicked` closes the picked side of a split. -/
@[specialize] def closesInTurn (closesPicked : Bits → List Candidate → List Json → Bool) (e picks : Nat)
    (left : Bits) (candidates : List Candidate) : (branches : List Json) → Bool
  | [] => e < outOfReach left candidates
  | branch :: branches =>
    match headAndBranches branch with
    | none => false
    | some (item, below) =>
      match candidates.find? (·.item == item) with
      | none => false
      | some c =>
        let after := pick left c
        closesPicked after candidates below &&
          closesInTurn closesPicked e picks left (useful e left (candidates.filter (gain after · != 0)) picks) branches

/-- Whether `branches`, in fewer than `levels` levels, close a case. -/
def closes (e : Nat) : (levels picks : Nat) → (left : Bits) → List Candidate → (branches : List Json) → Bool
  | 0, _, _, _, _ => false
  | levels + 1, picks, left, candidates, branches =>
    closesInTurn (closes e levels (picks - 1)) e picks left (useful e left candidates picks) branches

variable {e picks : Nat} {left : Bits} {candidates : List Candidate} {branches : List Json}

/-- The candidates that counting drops could not have helped. -/
theorem safe_of_useful (safe : Rules.Safe holds e left.toList picks (useful e left candidates picks)) :
    Rules.Safe holds e left.toList picks candidates := by
  cases picks with
  | zero => exact Rules.safe_no_picks.2 safe.enough
  | succ others =>
    simp only [useful, excess_eq, Nat.zero_add, Bits.size_eq] at safe
    generalize gainAtRank .. = level at safe
    have takes (picks) := Rules.takes_of_excess (holds := holds) (P := left.toList) (picks := picks)
      (level := level) candidates fun _ => .inl
    split at safe
    · exact (takes _).safe ‹_›
    · refine safe.add_weak (takes _) fun c member => ?_
      simp only [List.mem_filter, member, true_and, decide_eq_true_eq, gain_eq]; omega

theorem closesInTurn_sound {closesPicked : Bits → List Candidate → List Json → Bool}
    (sound : ∀ left candidates below, closesPicked left candidates below →
      Rules.Safe holds e left.toList (picks - 1) candidates)
    (h : closesInTurn closesPicked e picks left candidates branches) :
    Rules.Safe holds e left.toList picks candidates := by
  fun_induction closesInTurn with
  | case1 => exact Rules.safe_of_reach (by simpa [outOfReach_eq] using h)
  | case2 | case3 => contradiction
  | case4 candidates _ _ _ _ _ c _ after ih =>
    obtain ⟨picked, rest⟩ := Bool.and_eq_true_iff.1 h
    have picked := toList_pick .. ▸ sound _ _ _ picked
    have rest := safe_of_useful (ih rest)
    cases picks with
    | zero => exact Rules.safe_no_picks.2 rest.enough
    | succ others =>
      refine picked.split rest fun d member => ?_
      simp only [List.mem_filter, member, true_and, and_true, bne_iff_ne, gain_eq, after, toList_pick]; omega

/-- A case that any tree closes is safe. -/
theorem closes_sound {levels : Nat} (h : closes e levels picks left candidates branches) :
    Rules.Safe holds e left.toList picks candidates := by
  induction levels generalizing picks left candidates branches with
  | zero => contradiction
  | succ levels ih => exact safe_of_useful (closesInTurn_sound (fun _ _ _ => ih) h)

end Replay
