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
    have := item count (M.support count).toList _ ih.1
    rw [Array.foldl_toList, Array.mem_toList_iff] at this
    exact ⟨this.1, this.2.trans (by rw [ih.2]; grind)⟩

/-- A number for each item, 0 at first: in an array for a dense design, and hashed for a sparse one. -/
inductive Table where
  | dense (words : Array Nat)
  | sparse (words : Std.HashMap Nat Nat)

namespace Table

def blank (isDense : Bool) (items : Nat) : Table :=
  if isDense then dense (.replicate items 0) else sparse (.emptyWithCapacity 512)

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

/-- Lean works out even a small power through its library for large numbers. -/
def powersOfTwo : Memo (2 ^ ·) := .of _ 63

/-- One bit for each of the pools, set where `test` holds. -/
def word (test : Nat → Bool) : List Nat → Nat
  | [] => 0
  | p :: P => (if test p then powersOfTwo.get P.length else 0) ||| word test P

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
  | p :: P => scatter members P (table.mark (powersOfTwo.get P.length) (members.getD p #[]))

/-- The pattern of one item, from the tables of all runs. -/
def gather (j : @& Nat) (tables : @& List (Table × Table)) : Bits :=
  match tables with
  | [] => .nil
  | (low, high) :: rest => .link (.ofNat (low.get j)) (.ofNat (high.get j)) (gather j rest)

/-- Items other than `i`, among them all that are in any of the pools `P`. -/
def neighbours (members : Array (Array Nat)) (isDense : Bool) (items i : Nat) (P : List Nat) : List Nat :=
  List.filter (· != i) <|
    if isDense then List.range items
    else (P.foldl (fun seen p => (members.getD p #[]).foldl .insert seen) (Std.HashSet.emptyWithCapacity 512)).toList

/-- The candidate for item `j`, made on its own. -/
def candidate (M : Design) (layout : Layout) (j : Nat) : Candidate :=
  let marked := (Table.blank true M.pools).mark 1 (M.support j)
  ⟨j, pattern (fun p => if p < M.pools then marked.get p != 0 else M.holds j p) layout⟩

/-- The candidates for all neighbours, made together. -/
def project (members : Array (Array Nat)) (isDense : Bool) (items i : Nat) (P : List Nat) : List Candidate :=
  let tables := (layoutOf P).map fun (low, high) =>
    (scatter members low (.blank isDense items), scatter members high (.blank isDense items))
  (neighbours members isDense items i P).map fun j => ⟨j, gather j tables⟩

variable {f g : Nat → Bool} {P : List Nat} {M : Design} {isDense : Bool} {i j k e : Nat}

theorem testBit_word (bit : Nat) : (word f P).testBit bit = P.reverse[bit]?.any f := by
  induction P with
  | nil => simp [word]
  | cons p P ih =>
    rw [word, Memo.get_eq, Nat.testBit_or, ih, List.reverse_cons, List.getElem?_append, List.length_reverse]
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

theorem candidate_eq (j : Nat) : candidate M (layoutOf P) j = ⟨j, pattern (M.holds j) (layoutOf P)⟩ := by
  refine congrArg (fun test => Candidate.mk j (pattern test _)) (funext fun p => ite_eq_right_iff.2 fun pool => ?_)
  obtain ⟨room, zero⟩ := Table.get_blank (isDense := true) pool
  by_cases member : p ∈ M.support j <;> simp [(Table.get_mark _ _ room).2, zero, Design.holds, member]

/-- Candidates leave as many bits as their items leave pools. -/
theorem kept_pattern (S : List Nat) :
    Rules.kept Candidate.holds (pattern f (layoutOf P)).toList (S.map (candidate M (layoutOf P))) =
      Rules.kept M.holds (P.filter f) S := by
  induction S generalizing f with
  | nil => simp [length_pattern, List.countP_eq_length_filter]
  | cons j S ih =>
    rw [List.map_cons, Rules.kept_cons, ← Candidate.toList_pick, Candidate.pick, candidate_eq, diff_pattern, ih,
      Rules.kept_cons, Rules.without, List.filter_filter]
    simp only [Bool.and_comm]

theorem get_scatter {table : Table} (item : j < M.items) (pools : ∀ p ∈ P, p < M.pools) (room : table.HasRoom j) :
    (scatter M.members P table).get j = table.get j ||| word (M.holds j) P := by
  induction P generalizing table with
  | nil => simp [scatter, word]
  | cons p P ih =>
    obtain ⟨pool, pools⟩ := List.forall_mem_cons.1 pools
    have marked := Table.get_mark (powersOfTwo.get P.length) (M.members.getD p #[]) room
    rw [scatter, ih pools marked.1, marked.2]
    simp only [Design.mem_members pool, word, Design.holds, item, true_and, Nat.or_assoc, decide_eq_true_eq]

theorem mem_neighbours (pools : ∀ p ∈ P, p < M.pools) :
    j ∈ neighbours M.members isDense M.items i P ↔ j < M.items ∧ j ≠ i ∧ (isDense ∨ ∃ p ∈ P, p ∈ M.support j) := by
  have shares : (∃ p ∈ P, j ∈ M.members.getD p #[]) ↔ ∃ p ∈ P, j < M.items ∧ p ∈ M.support j :=
    exists_congr fun p => and_congr_right fun h => Design.mem_members (pools p h)
  have inserted (list : List Nat) (seen : Std.HashSet Nat) : j ∈ list.foldl .insert seen ↔ j ∈ seen ∨ j ∈ list := by
    clear shares pools
    induction list generalizing seen <;> simp [*]; grind
  cases isDense
  · simp only [neighbours, List.mem_filter, Bool.false_eq_true, if_false, Std.HashSet.mem_toList,
      ← Array.foldl_toList, ← List.foldl_flatMap, inserted, List.mem_flatMap, Array.mem_toList_iff, shares]
    clear shares inserted; grind
  · simp [neighbours]

/-- Scattering and gathering make the candidates that they should. -/
theorem project_eq (pools : ∀ p ∈ P, p < M.pools) :
    project M.members isDense M.items i P =
      (neighbours M.members isDense M.items i P).map (candidate M (layoutOf P)) := by
  refine List.map_congr_left fun j member => candidate_eq j ▸ congrArg _ ?_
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

/-- The case on bits is safe exactly when the case on pools is. -/
theorem safe_candidates {others : List Nat} :
    Rules.Safe Candidate.holds e (pattern (fun _ => true) (layoutOf P)).toList k
      (others.map (candidate M (layoutOf P))) ↔
      Rules.Safe M.holds e P k others := by
  have same (S) := kept_pattern (f := fun _ => true) (M := M) (P := P) S
  rw [List.filter_eq_self.2 (by simp)] at same
  refine ⟨fun safe S within few => same S ▸ safe _ (List.map_subset _ within) (by simpa), fun safe S within few => ?_⟩
  have listed (c) (h : c ∈ S) : c.item ∈ others ∧ candidate M (layoutOf P) c.item = c := by
    obtain ⟨j, _, rfl⟩ := List.mem_map.1 (within h); exact ⟨‹_›, rfl⟩
  have : (S.map (·.item)).map (candidate M (layoutOf P)) = S := by
    rw [List.map_map]; exact (List.map_congr_left (listed · · |>.2)).trans S.map_id
  rw [← this, same]
  exact safe _ (List.forall_mem_map.2 fun c h => (listed c h).1) (by simpa)

/-- Items that share no pool with an item do not matter to it. -/
theorem safe_neighbours (pools : ∀ p ∈ M.support i, p < M.pools) :
    Rules.Safe M.holds e (M.support i).toList k (neighbours M.members isDense M.items i (M.support i).toList) ↔
      M.SafeItem k e i := by
  have near (j) := mem_neighbours (M := M) (j := j) (i := i) (isDense := isDense) (P := (M.support i).toList) (by simpa)
  generalize neighbours .. = others at near
  refine ⟨fun safe S ⟨real, few, outside⟩ => ?_, (·.against fun j h => ⟨((near j).1 h).1, ((near j).1 h).2.1⟩)⟩
  refine Nat.lt_of_lt_of_le (safe (S.filter (· ∈ others)) (by grind) (Nat.le_trans (List.length_filter_le ..) few))
    (List.countP_mono_left fun p own alone => List.all_eq_true.2 fun j member => ?_)
  refine Decidable.byContradiction fun shared => shared (List.all_eq_true.1 alone j (List.mem_filter.2 ⟨member, ?_⟩))
  exact decide_eq_true ((near j).2
    ⟨real j member, fun h => outside (h ▸ member), .inr ⟨p, own, by simpa [Design.holds] using shared⟩⟩)

end Projection
