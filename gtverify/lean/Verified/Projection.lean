import Std.Data.HashMap
import Std.Data.HashSet
import Verified.Basics
import Verified.Bits

/-! # The case of one item

Only an item's own pools matter to it, so every other item is projected onto those: it becomes a pattern with
one bit for each. The bits are scattered pool by pool, from the lists of each pool's members. -/

/-- For each pool, the items in it. -/
def Design.members (M : Design) : Array (Array Nat) :=
  (List.range M.items).foldl (init := Array.replicate M.pools #[]) fun members j =>
    (M.support j).foldl (fun members p => members.modify p (·.push j)) members

theorem Design.mem_members {M : Design} {p j : Nat} (pool : p < M.pools) :
    j ∈ M.members.getD p #[] ↔ j < M.items ∧ p ∈ M.support j := by
  have item (i : Nat) (P : List Nat) (members : Array (Array Nat)) (h : p < members.size) :
      let new := P.foldl (fun members p => members.modify p (·.push i)) members
      p < new.size ∧ (j ∈ new.getD p #[] ↔ j ∈ members.getD p #[] ∨ j = i ∧ p ∈ P) := by
    induction P generalizing members with
    | nil => simpa
    | cons q P ih =>
      have := ih (members.modify q (·.push i)) (by simpa)
      refine ⟨this.1, this.2.trans ?_⟩
      simp [h, Array.getElem_modify]; grind
  suffices p < M.members.size ∧ (j ∈ M.members.getD p #[] ↔ j < M.items ∧ p ∈ M.support j) from this.2
  unfold members
  induction M.items with
  | zero => simp [pool]
  | succ count ih =>
    rw [List.range_succ, List.foldl_append]
    have := item count (M.support count) _ ih.1
    exact ⟨this.1, this.2.trans (by rw [ih.2]; grind)⟩

/-- A number for each item, 0 at first: in an array for a dense design, and hashed for a sparse one. -/
inductive Table where
  | dense (words : Array Nat)
  | sparse (words : Std.HashMap Nat Nat)

namespace Table

def blank (isDense : Bool) (items : Nat) : Table := if isDense then dense (.replicate items 0) else sparse {}

@[inline] def get : Table → Nat → Nat
  | dense words, j => words.getD j 0
  | sparse words, j => words.getD j 0

def HasRoom : Table → Nat → Prop
  | dense words, j => j < words.size
  | sparse _, _ => True

/-- Set `bit` in the number of each of `items`. -/
def mark (bit : @& Nat) (items : @& Array Nat) : Table → Table
  | dense words => dense (items.foldl (fun words j => words.setIfInBounds j (words.getD j 0 ||| bit)) words)
  | sparse words => sparse (items.foldl (fun words j => words.insert j (words.getD j 0 ||| bit)) words)

theorem get_blank {isDense items j} (h : j < items) :
    (blank isDense items).HasRoom j ∧ (blank isDense items).get j = 0 := by
  cases isDense <;> simp [blank, HasRoom, get, h]

theorem get_mark {table : Table} {j : Nat} (bit : Nat) (items : Array Nat) (room : table.HasRoom j) :
    (table.mark bit items).HasRoom j ∧
      (table.mark bit items).get j = table.get j ||| if j ∈ items then bit else 0 := by
  obtain ⟨items⟩ := items
  cases table with
  | dense words =>
    simp only [mark, get, HasRoom, List.foldl_toArray', List.mem_toArray] at room ⊢
    induction items generalizing words with
    | nil => simpa
    | cons i items ih =>
      have := ih (words.setIfInBounds i (words.getD i 0 ||| bit)) (by simpa)
      refine ⟨this.1, this.2.trans ?_⟩
      by_cases same : j = i <;> by_cases later : j ∈ items <;>
        simp_all [Nat.or_assoc, eq_comm (a := i)]
  | sparse words =>
    simp only [mark, get, HasRoom, List.foldl_toArray', List.mem_toArray, true_and]
    clear room
    induction items generalizing words with
    | nil => simp
    | cons i items ih =>
      rw [List.foldl_cons, ih, Std.HashMap.getD_insert]
      by_cases same : j = i <;> by_cases later : j ∈ items <;> simp_all [Nat.or_assoc, eq_comm (a := i)]

end Table

namespace Projection

/-- One bit for each of the pools, set where `test` holds. -/
def word (test : Nat → Bool) : List Nat → Nat
  | [] => 0
  | p :: P => (if test p then 2 ^ P.length else 0) ||| word test P

/-- Pools in pairs of runs, one run for each word of a link. -/
abbrev Layout := List (List Nat × List Nat)

/-- A run has 63 pools, because Lean keeps a number unboxed in an array only below 2^63. -/
def layoutOf (P : List Nat) : Layout :=
  if P = [] then [] else (P.take 63, (P.drop 63).take 63) :: layoutOf (P.drop 126)
termination_by P.length
decreasing_by have := List.length_pos_iff.2 ‹_›; simp only [List.length_drop]; omega

/-- The pools at which `test` holds, as bits. -/
def pattern (test : Nat → Bool) : Layout → Bits
  | [] => .nil
  | (low, high) :: rest => .link (.ofNat (word test low)) (.ofNat (word test high)) (pattern test rest)

/-- The word of every item on the pools `run`, all at once. -/
def scatter (members : @& Array (Array Nat)) (run : @& List Nat) (table : Table) : Table :=
  match run with
  | [] => table
  | p :: P => scatter members P (table.mark (2 ^ P.length) (members.getD p #[]))

/-- The pattern of one item, from the tables of all runs. -/
def gather (j : @& Nat) (tables : @& List (Table × Table)) : Bits :=
  match tables with
  | [] => .nil
  | (low, high) :: rest => .link (.ofNat (low.get j)) (.ofNat (high.get j)) (gather j rest)

/-- Items other than `i`, among them all that are in any of the pools `P`. -/
def neighbours (members : Array (Array Nat)) (isDense : Bool) (items i : Nat) (P : List Nat) : List Nat :=
  List.filter (· != i) <|
    if isDense then List.range items
    else (Std.HashSet.ofList (P.flatMap fun p => (members.getD p #[]).toList)).toList

/-- All the pools of an item, and the candidates to take them. -/
def project (members : Array (Array Nat)) (isDense : Bool) (items i : Nat) (P : List Nat) :
    Bits × List Candidate :=
  let layout := layoutOf P
  let tables := layout.map fun (low, high) =>
    (scatter members low (.blank isDense items), scatter members high (.blank isDense items))
  (pattern (fun _ => true) layout, (neighbours members isDense items i P).map fun j => ⟨j, gather j tables⟩)

variable {f g : Nat → Bool} {P : List Nat} {M : Design} {isDense : Bool} {i j k e : Nat}

theorem testBit_word (bit : Nat) : (word f P).testBit bit = P.reverse[bit]?.any f := by
  induction P with
  | nil => simp [word]
  | cons p P ih =>
    rw [word, Nat.testBit_or, ih, List.reverse_cons, List.getElem?_append, List.length_reverse]
    rcases Nat.lt_trichotomy bit P.length with h | h | h <;> split <;>
      simp [Nat.testBit_two_pow, *] <;> grind

theorem testBit_ofNat (x bit : Nat) : (UInt64.ofNat x).toNat.testBit bit = (bit < 64 && x.testBit bit) := by
  rw [UInt64.toNat_ofNat', Nat.testBit_mod_two_pow]

theorem count_word (short : P.length ≤ 64) :
    (List.range 64).countP (UInt64.ofNat (word f P)).toNat.testBit = P.countP f := by
  have count (Q : List Nat) (width : Nat) :
      (List.range width).countP (Q[·]?.any f) = (Q.take width).countP f := by
    induction width with
    | zero => simp
    | succ width ih =>
      rw [List.range_succ, List.take_add_one, List.countP_append, List.countP_append, ih]
      cases h : Q[width]? <;> simp [h]
  rw [← List.countP_reverse (l := P), ← List.take_of_length_le (l := P.reverse) (i := 64) (by simpa), ← count]
  exact List.countP_congr fun bit h => by rw [testBit_ofNat, testBit_word]; simp [List.mem_range.1 h]

/-- A pattern has a member for each pool that passes the test. -/
theorem length_pattern (P : List Nat) : (pattern f (layoutOf P)).toList.length = P.countP f := by
  fun_induction layoutOf with
  | case1 => rfl
  | case2 P _ ih =>
    simp only [pattern, Bits.toList, Bits.listAfter, List.length_append, List.length_map, ih,
      ← List.countP_eq_length_filter]
    rw [count_word (by simp; omega), count_word (by simp; omega), ← List.drop_drop (i := 63) (j := 63)]
    simp only [← List.countP_append, List.take_append_drop]

theorem diff_pattern (layout : Layout) :
    (pattern f layout).diff (pattern g layout) = pattern (fun p => f p && !g p) layout := by
  have one (P) : UInt64.ofNat (word f P) &&& ~~~.ofNat (word g P) = .ofNat (word (fun p => f p && !g p) P) := by
    refine UInt64.toNat_inj.1 (Nat.eq_of_testBit_eq fun bit => ?_)
    simp only [UInt64.toNat_and, Nat.testBit_and, Bits.testBit_not, testBit_ofNat, testBit_word]
    cases P.reverse[bit]? <;> cases decide (bit < 64) <;> simp
  induction layout <;> simp only [pattern, Bits.diff, *]

/-- What the candidate for item `j` must be. -/
def candidate (M : Design) (P : List Nat) (j : Nat) : Candidate := ⟨j, pattern (M.holds j) (layoutOf P)⟩

/-- Candidates leave as many bits as their items leave pools. -/
theorem kept_pattern (S : List Nat) :
    Rules.kept Candidate.holds (pattern f (layoutOf P)).toList (S.map (candidate M P)) =
      Rules.kept M.holds (P.filter f) S := by
  induction S generalizing f with
  | nil => simp [length_pattern, List.countP_eq_length_filter]
  | cons j S ih =>
    rw [List.map_cons, Rules.kept_cons, ← Candidate.toList_pick, Candidate.pick, candidate, diff_pattern, ih,
      Rules.kept_cons, Rules.without, List.filter_filter]
    simp only [Bool.and_comm]

theorem get_scatter {table : Table} (item : j < M.items) (pools : ∀ p ∈ P, p < M.pools) (room : table.HasRoom j) :
    (scatter M.members P table).get j = table.get j ||| word (M.holds j) P := by
  induction P generalizing table with
  | nil => simp [scatter, word]
  | cons p P ih =>
    obtain ⟨pool, pools⟩ := List.forall_mem_cons.1 pools
    have marked := Table.get_mark (2 ^ P.length) (M.members.getD p #[]) room
    rw [scatter, ih pools marked.1, marked.2]
    simp only [Design.mem_members pool, word, Design.holds, item, true_and, Nat.or_assoc, decide_eq_true_eq]

theorem mem_neighbours (pools : ∀ p ∈ P, p < M.pools) :
    j ∈ neighbours M.members isDense M.items i P ↔ j < M.items ∧ j ≠ i ∧ (isDense ∨ ∃ p ∈ P, p ∈ M.support j) := by
  have shares : (∃ p ∈ P, j ∈ M.members.getD p #[]) ↔ ∃ p ∈ P, j < M.items ∧ p ∈ M.support j :=
    exists_congr fun p => and_congr_right fun h => Design.mem_members (pools p h)
  cases isDense
  · simp only [neighbours, List.mem_filter, Bool.false_eq_true, if_false, Std.HashSet.mem_toList,
      Std.HashSet.mem_ofList, List.contains_iff_mem, List.mem_flatMap, Array.mem_toList_iff, shares]
    clear shares; grind
  · simp [neighbours]

/-- Scattering and gathering make the candidates that they should. -/
theorem project_eq (pools : ∀ p ∈ P, p < M.pools) :
    (project M.members isDense M.items i P).2 = (neighbours M.members isDense M.items i P).map (candidate M P) := by
  refine List.map_congr_left fun j member => congrArg _ ?_
  have item := ((mem_neighbours pools).1 member).1
  obtain ⟨room, zero⟩ := Table.get_blank (isDense := isDense) item
  clear member
  fun_induction layoutOf with
  | case1 => rfl
  | case2 P _ ih =>
    have later (count) : ∀ p ∈ P.drop count, p < M.pools := fun p h => pools p (List.mem_of_mem_drop h)
    simp only [List.map_cons, gather, pattern, ih (later _)]
    rw [get_scatter item (fun p h => pools p (List.mem_of_mem_take h)) room,
      get_scatter item (fun p h => later _ p (List.mem_of_mem_take h)) room, zero, Nat.zero_or, Nat.zero_or]

/-- The projected case is safe exactly when the item is. -/
theorem safe_project (pools : ∀ p ∈ M.support i, p < M.pools) :
    let (own, candidates) := project M.members isDense M.items i (M.support i)
    Rules.Safe Candidate.holds e own.toList k candidates ↔ M.SafeItem k e i := by
  show Rules.Safe _ e (pattern _ _).toList k (project M.members isDense M.items i (M.support i)).2 ↔ _
  have same (S) := kept_pattern (f := fun _ => true) (M := M) (P := M.support i) S
  have near (j) := mem_neighbours (j := j) (i := i) (isDense := isDense) pools
  rw [List.filter_eq_self.2 (by simp)] at same
  rw [project_eq pools]
  generalize neighbours M.members isDense M.items i (M.support i) = others at near
  constructor
  · intro safe S ⟨real, few, outside⟩
    have := safe ((S.filter (· ∈ others)).map (candidate M (M.support i))) (List.map_subset _ (by grind))
      (by simpa using Nat.le_trans (List.length_filter_le ..) few)
    refine Nat.lt_of_lt_of_le (same _ ▸ this) (List.countP_mono_left ?_)
    simp [Design.holds]; grind
  · intro safe S within few
    have listed (c) (h : c ∈ S) : c.item ∈ others ∧ candidate M (M.support i) c.item = c := by
      obtain ⟨j, _, rfl⟩ := List.mem_map.1 (within h); exact ⟨‹_›, rfl⟩
    have : (S.map (·.item)).map (candidate M (M.support i)) = S := by
      rw [List.map_map]; exact (List.map_congr_left (listed · · |>.2)).trans S.map_id
    rw [← this, same]
    have other : ∀ j ∈ S.map (·.item), j ∈ others := List.forall_mem_map.2 fun c h => (listed c h).1
    exact safe _ ⟨fun j h => ((near j).1 (other j h)).1, by simpa, fun h => ((near i).1 (other i h)).2.1 rfl⟩

end Projection
