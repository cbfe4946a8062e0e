import Verified.Spec
import Verified.Rules

/-! # What every kind of evidence shares: refusing, using all cores, well-formed designs and safe items -/

/-- Go on if `condition` holds, with the proof of it. Otherwise refuse. -/
@[macro_inline] def require (condition : Prop) [Decidable condition] (reason : String) :
    Except String (PLift condition) :=
  if h : condition then pure ⟨h⟩ else throw reason

/-- The first values of `f`, worked out once. -/
structure Memo {α : Type} (f : Nat → α) where
  table : Array α
  agrees : ∀ i (h : i < table.size), table[i] = f i

@[noinline] def Memo.of {α : Type} (f : Nat → α) (count : Nat) : Memo f :=
  ⟨.ofFn (n := count) (f ·), fun _ h => Array.getElem_ofFn h⟩

@[inline] def Memo.get {α : Type} {f : Nat → α} (memo : Memo f) (i : Nat) : α :=
  if h : i < memo.table.size then memo.table[i] else f i

@[simp] theorem Memo.get_eq {α : Type} {f : Nat → α} (memo : Memo f) (i : Nat) : memo.get i = f i := by
  unfold get; split <;> simp [memo.agrees]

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

/-- `rising` for an array, with no list made. After a fault, `least` stays above `bound`. -/
def risingArray (bound : @& Nat) (array : @& Array Nat) : Bool :=
  array.foldl (fun least p => if least ≤ p then p + 1 else max least (bound + 1)) 0 ≤ bound

theorem risingArray_eq (bound : Nat) (array : Array Nat) : risingArray bound array = rising 0 bound array.toList := by
  suffices ∀ least,
      array.toList.foldl (fun least p => if least ≤ p then p + 1 else max least (bound + 1)) least ≤ bound ↔
        least ≤ bound ∧ rising least bound array.toList by
    rw [Bool.eq_iff_iff, risingArray, ← Array.foldl_toList, decide_eq_true_eq, this]; simp
  induction array.toList with
  | nil => simp [rising]
  | cons p rest ih => intro least; rw [List.foldl_cons, ih, rising]; clear ih; grind

/-- Strictly rising lists with the same members are the same list. -/
theorem eq_of_rising {a b : List Nat} (left : a.Pairwise (· < ·)) (right : b.Pairwise (· < ·))
    (same : ∀ p, p ∈ a ↔ p ∈ b) : a = b :=
  List.Perm.eq_of_pairwise (le := (· < ·)) (by omega) left right
    ((List.perm_ext_iff_of_nodup (left.imp Nat.ne_of_lt) (right.imp Nat.ne_of_lt)).2 same)

namespace Design
variable (M : Design)

def holds (item pool : Nat) : Bool := pool ∈ M.support item

/-- Each item lists pools that exist, in strictly rising order. -/
def WellFormed : Prop := ∀ i < M.items, rising 0 M.pools (M.support i).toList

/-- `S` is a list of at most `k` items other than `i`. -/
structure Others (k i : Nat) (S : List Nat) : Prop where
  real : ∀ j ∈ S, j < M.items
  few : S.length ≤ k
  outside : i ∉ S

/-- How many pools of `i` hold none of `S`. -/
abbrev privatePools (i : Nat) (S : List Nat) : Nat := Rules.kept M.holds (M.support i).toList S

/-- Item `i` keeps more than `e` private pools against any `k` others. -/
def SafeItem (k e i : Nat) : Prop := ∀ S, M.Others k i S → e < M.privatePools i S

variable {M}

theorem privatePools_eq (i : Nat) (S : List Nat) :
    M.privatePools i S = (M.support i).countP fun p => ∀ j ∈ S, p ∉ M.support j := by
  rw [← Array.countP_toList]; exact List.countP_congr (by simp [holds])

/-- A safe item is safe against any list of other items. -/
theorem SafeItem.against {k e i : Nat} (safe : M.SafeItem k e i) {others : List Nat}
    (h : ∀ j ∈ others, j < M.items ∧ j ≠ i) : Rules.Safe M.holds e (M.support i).toList k others :=
  fun S within few => safe S ⟨fun j member => (h j (within member)).1, few, fun member => (h i (within member)).2 rfl⟩

theorem WellFormed.inRange (formed : M.WellFormed) {i p : Nat} (item : i < M.items) (h : p ∈ M.support i) :
    p < M.pools :=
  ((rising_iff.1 (formed i item)).2 p (by simpa)).2

/-- A well-formed design is disjunct exactly when each of its items is safe. -/
theorem WellFormed.disjunct_iff (formed : M.WellFormed) {k e : Nat} :
    Disjunct M k e ↔ ∀ i < M.items, M.SafeItem k e i := by
  have same (i) (S : List Nat) (item : i < M.items) : M.privatePools i S =
      (List.range M.pools).countP fun p => p ∈ M.support i ∧ ∀ j ∈ S, p ∉ M.support j := by
    have listed : (M.support i).toList = (List.range M.pools).filter (· ∈ M.support i) :=
      eq_of_rising (rising_iff.1 (formed i item)).1 (List.pairwise_lt_range.filter _)
        fun p => by simpa using formed.inRange item
    rw [privatePools, Rules.kept]
    conv => lhs; rw [listed, List.countP_filter]
    exact List.countP_congr (by simp [holds, And.comm])
  exact ⟨fun h i item S others => same i S item ▸ h i S item others.real others.few others.outside,
    fun h i S item real few outside => same i S item ▸ h i item S ⟨real, few, outside⟩⟩

/-- Check that a design is well formed. -/
def validate (M : Design) : Except String (PLift M.WellFormed) :=
  match h : firstFailure M.items fun i => risingArray M.pools (M.support i) with
  | none => pure ⟨fun i item => risingArray_eq .. ▸ firstFailure_eq_none.1 h i item⟩
  | some i => throw s!"the pools of the item at position {i} are not strictly rising and below {M.pools}"

end Design
