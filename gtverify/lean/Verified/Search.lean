import Verified.Bits

/-! # Branch and bound on one case

Candidates are filed on shelves. Shelf `g` holds candidates that gain `g` at most. Gains only fall as picks
are made, so a shelf stays right without being touched, and a node weighs only the top shelves of its parent:
those from which the best of its picks must come. Most nodes close there, and allocate nothing. -/

namespace Search
open Candidate

abbrev Shelves := Array (List Candidate)

/-- The candidates on the shelves from `low` up to, but not including, `high`. Only proofs use this. -/
def between (shelves : Shelves) (low : Nat) : (high : Nat) → List Candidate
  | 0 => []
  | g + 1 => if g < low then [] else shelves.getD g [] ++ between shelves low g

/-- Fold `visit` over the shelves from `low` up to, but not including, `high`, top shelf first. -/
@[specialize] def overShelves {σ : Type} (visit : List Candidate → σ → σ) (shelves : @& Shelves) (low : @& Nat) :
    (high : Nat) → σ → σ
  | 0, state => state
  | g + 1, state => if g < low then state else overShelves visit shelves low g (visit (shelves.getD g []) state)

/-- Put each candidate on the shelf for its gain. -/
def file (left : @& Bits) (candidates : @& List Candidate) (shelves : Shelves) : Shelves :=
  match candidates with
  | [] => shelves
  | c :: rest =>
    let g := gain left c
    let shelves := if g < shelves.size then shelves else shelves ++ Array.replicate (g + 1 - shelves.size) []
    file left rest (shelves.modify g (c :: ·))

/-- New shelves for `front` and the shelves below `high`, with all from `horizon` up weighed again. -/
def refile (left : Bits) (front : List Candidate) (shelves : Shelves) (horizon high : Nat) : Shelves :=
  overShelves (file left) shelves horizon high (file left front (shelves.extract 0 (min horizon high)))

/-- Whether `c` adds nothing to some earlier pick. `tried` holds what each of those left. -/
def dominated (c : @& Candidate) (tried : @& List Bits) : Bool :=
  match tried with
  | [] => false
  | left :: tried => gain left c == 0 || dominated c tried

/-- Try as the next pick each of `front`, which gain `high` at most, and then each on a lower shelf.
`safeAfter` decides the case that follows a pick, in which `picks` more are allowed. -/
@[specialize] def branch (safeAfter : Bits → List Candidate → Shelves → Nat → Bool) (picks need : Nat)
    (left : Bits) (shelves : Shelves) (high : Nat) (front : List Candidate) (tried : List Bits) : Bool :=
  match front, high with
  | [], 0 => true
  | [], g + 1 => (picks + 1) * g < need || branch safeAfter picks need left shelves g (shelves.getD g []) tried
  | c :: front, high =>
    -- A subtree of one pick costs less than the test that might skip it.
    if 2 ≤ picks && dominated c tried then branch safeAfter picks need left shelves high front tried
    else
      let after := pick left c
      safeAfter after front shelves high && branch safeAfter picks need left shelves high front (after :: tried)
termination_by (high, front.length)

/-- Whether any `picks` candidates, from `front` and the shelves below `high`, leave more than `e` of `left`. -/
def isSafe (e : Nat) : (picks : Nat) → (left : Bits) → (front : List Candidate) → Shelves → (high : Nat) → Bool
  | 0, left, _, _, _ => e < left.size
  | picks + 1, left, front, shelves, high =>
    let need := left.size - e
    -- Picks that gain `level` each fall short, so only what is gained above it can make up the need.
    let level := (need - 1) / (picks + 1)
    let over := overShelves (excess left level) shelves (level + 1) high (excess left level front 0)
    (picks + 1) * level + over < need || 0 < need &&
      let shelves := refile left front shelves (level + 1) high
      branch (isSafe e picks) picks need left shelves shelves.size [] []

/-- No candidate gains more than the number of its shelf. -/
def Filed (P : List Nat) (shelves : Shelves) : Prop :=
  ∀ g, ∀ c ∈ shelves.getD g [], Rules.gain holds P c ≤ g

variable {e picks low high horizon : Nat} {left : Bits} {front : List Candidate} {shelves : Shelves}
  {c : Candidate}

theorem mem_between : c ∈ between shelves low high ↔ ∃ g, low ≤ g ∧ g < high ∧ c ∈ shelves.getD g [] := by
  induction high <;> grind [between]

theorem overShelves_eq {σ : Type} {visit : List Candidate → σ → σ} (empty : ∀ s, visit [] s = s)
    (append : ∀ a b s, visit (a ++ b) s = visit b (visit a s)) (state : σ) :
    overShelves visit shelves low high state = visit (between shelves low high) state := by
  induction high generalizing state <;> grind [overShelves, between]

theorem file_append (a b : List Candidate) (shelves) :
    file left (a ++ b) shelves = file left b (file left a shelves) := by
  induction a generalizing shelves <;> simp [file, *]

theorem mem_file {g : Nat} :
    c ∈ (file left front shelves).getD g [] ↔ c ∈ shelves.getD g [] ∨ c ∈ front ∧ gain left c = g := by
  induction front generalizing shelves with
  | nil => simp [file]
  | cons d front ih =>
    simp only [file, ih]
    simp only [Array.getD_eq_getD_getElem?, Array.getElem?_modify]
    split <;> split <;> grind

theorem mem_refile {g : Nat} : c ∈ (refile left front shelves horizon high).getD g [] ↔
    g < horizon ∧ g < high ∧ c ∈ shelves.getD g [] ∨
      (c ∈ front ∨ c ∈ between shelves horizon high) ∧ gain left c = g := by
  rw [refile, overShelves_eq (fun _ => rfl) file_append, mem_file, mem_file]
  simp only [Array.getD_eq_getD_getElem?, Array.getElem?_extract]
  grind

/-- Filing again neither loses nor adds a candidate. -/
theorem between_refile : let new := refile left front shelves horizon high
    c ∈ between new 0 new.size ↔ c ∈ front ++ between shelves 0 high := by
  intro new
  have all : c ∈ between new 0 new.size ↔ ∃ g, c ∈ new.getD g [] := by
    simp only [mem_between, Array.getD_eq_getD_getElem?]; grind
  simp only [all, new, mem_refile, List.mem_append, mem_between]
  constructor
  · grind
  · rintro (_ | ⟨g, _⟩)
    · exact ⟨gain left c, by grind⟩
    · exact ⟨if g < horizon then g else gain left c, by grind⟩

theorem dominated_iff {tried : List Bits} : dominated c tried ↔ ∃ after ∈ tried, gain after c = 0 := by
  induction tried <;> simp [dominated, *]

/-- `branch` is right if `safeAfter` is, and if each pick in `tried` was safe against all that is left. -/
theorem branch_iff {safeAfter : Bits → List Candidate → Shelves → Nat → Bool} {tried : List Bits}
    (right : ∀ left front high, Filed left.toList shelves →
      (safeAfter left front shelves high ↔ Rules.Safe holds e left.toList picks (front ++ between shelves 0 high)))
    (filed : Filed left.toList shelves) (enough : e < left.toList.length)
    (earlier : ∀ after ∈ tried, ∃ d, after = pick left d ∧
      Rules.Safe holds e after.toList picks (front ++ between shelves 0 high)) :
    branch safeAfter picks (left.toList.length - e) left shelves high front tried ↔
      Rules.Safe holds e left.toList (picks + 1) (front ++ between shelves 0 high) := by
  fun_induction branch with
  | case1 => simpa [between] using Rules.safe_of_reach (by simpa)
  | case2 tried g ih =>
    rw [Bool.or_eq_true, ih (by simpa [between] using earlier), decide_eq_true_eq]
    refine ⟨fun h => h.elim (fun short => ?_) (by simp [between]), fun h => .inr (by simpa [between] using h)⟩
    refine (Rules.takes_of_level (level := g) fun c member => ?_).safe (by omega)
    obtain ⟨shelf, _, _, there⟩ := mem_between.1 (by simpa using member)
    have := filed shelf c there
    omega
  | case3 tried c front high skip ih =>
    rw [ih fun after h => (earlier after h).imp fun _ h => ⟨h.1, h.2.subset (by simp)⟩]
    refine ⟨fun rest => ?_, (·.subset (by simp))⟩
    obtain ⟨after, member, idle⟩ := dominated_iff.1 (Bool.and_eq_true .. ▸ skip).2
    obtain ⟨d, rfl, safe⟩ := earlier after member
    simp only [gain_eq, toList_pick] at idle safe
    exact safe.split rest (by grind)
  | case4 tried c front high _ after ih =>
    have still : Filed after.toList shelves := fun g d h =>
      toList_pick .. ▸ Nat.le_trans (Rules.gain_without_le c) (filed g d h)
    have next (safe : Rules.Safe holds e after.toList picks (front ++ between shelves 0 high)) := ih <|
      List.forall_mem_cons.2
        ⟨⟨c, rfl, safe⟩, fun after h => (earlier after h).imp fun _ h => ⟨h.1, h.2.subset (by simp)⟩⟩
    rw [Bool.and_eq_true, right _ _ _ still, and_congr_right next, toList_pick]
    refine ⟨fun ⟨picked, rest⟩ => picked.split rest ?_, fun safe => ⟨safe.pick, safe.subset (by simp)⟩⟩
    exact List.forall_mem_cons.2 ⟨.inr (by simp), fun _ h => .inl ⟨h, h⟩⟩

/-- The search is sound and complete: it says yes exactly when the case is safe. -/
theorem isSafe_iff (filed : Filed left.toList shelves) :
    isSafe e picks left front shelves high ↔
      Rules.Safe holds e left.toList picks (front ++ between shelves 0 high) := by
  induction picks generalizing left front shelves high with
  | zero => simp [isSafe, Rules.safe_no_picks, Bits.size_eq]
  | succ picks ih =>
    simp only [isSafe, Bits.size_eq, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq]
    generalize (left.toList.length - e - 1) / (picks + 1) = level
    have branches (enough : 0 < left.toList.length - e) :=
      branch_iff (shelves := refile left front shelves (level + 1) high) (left := left) (front := []) (tried := [])
        (high := (refile left front shelves (level + 1) high).size) (fun _ _ _ => ih)
        (fun g c h => (mem_refile.1 h).elim (filed g c ·.2.2) (by grind [gain_eq])) (by omega) (by simp)
    rw [and_congr_right branches, List.nil_append, Rules.safe_congr fun _ => between_refile]
    refine ⟨fun h => h.elim (fun short => ?_) (·.2), fun safe => .inr ⟨Nat.sub_pos_of_lt safe.enough, safe⟩⟩
    rw [overShelves_eq (fun _ => rfl) (by simp [excess_eq, Rules.excess, Nat.add_assoc])] at short
    refine (Rules.takes_of_excess (level := level) (front ++ between shelves (level + 1) high) ?_).safe ?_
    · simp only [List.mem_append, mem_between]
      rintro c (_ | ⟨g, _, _, there⟩)
      · grind
      · have := filed g c there; grind
    · simp only [excess_eq, Rules.excess, List.map_append, List.sum_append] at short ⊢; omega

end Search
