import Verified.Basics

/-! # What a step of a recipe makes, and the steps `explicit`, `repeat` and `delete`

Each step returns a design together with the proof of its lemma, as docs/recipes.md states it. -/

/-- A design, with a proved lower bound on its margin against `k` others. -/
structure Built (k : Nat) extends Design where
  /-- No item has more pools. This serves only to limit the size of a recipe. -/
  weight : Nat
  margin : Nat
  inRange : ∀ i < items, ∀ p ∈ support i, p < pools
  keeps : ∀ i < items, ∀ S : List Nat, (∀ j ∈ S, j < items) → S.length ≤ k → i ∉ S →
    margin ≤ (support i).countP fun p => ∀ j ∈ S, p ∉ support j

/-- Recipes are checked on one core, because values that cores share are slower to use. -/
theorem all_below {count : Nat} {test : Nat → Bool} : (count.all fun i _ => test i) ↔ ∀ i < count, test i := by
  simp [Nat.all_eq_finRange_all, Fin.forall_iff]

/-- If each of `picks` others takes `overlap` pools at most, the rest are kept. -/
theorem kept_of_overlap {holds : Nat → Nat → Bool} {P S : List Nat} {picks overlap : Nat} (few : S.length ≤ picks)
    (h : ∀ j ∈ S, P.countP (holds j) ≤ overlap) : P.length - picks * overlap ≤ Rules.kept holds P S := by
  have := Rules.takes_of_level (picks := picks) h S (by simp) few
  omega

/-- For each of `points` a block of `size` pools, of which `block` says which are used. -/
@[inline] def blocks (size : Nat) (block : Nat → Array Nat) (points : Array Nat) : Array Nat :=
  points.foldl (init := .emptyWithCapacity points.size) fun pools x =>
    (block x).foldl (fun pools t => pools.push (x * size + t)) pools

section Blocks
variable {size p each : Nat} {block : Nat → Array Nat} {points : Array Nat}

theorem blocks_eq : blocks size block points = points.flatMap fun x => (block x).map (x * size + ·) := by
  simp [blocks, Array.flatMap_eq_foldl]

theorem mem_blocks : p ∈ blocks size block points ↔ ∃ x ∈ points, ∃ t ∈ block x, x * size + t = p := by
  simp [blocks_eq]

/-- If each point that passes one test has `each` pools that pass another, the counts multiply. -/
theorem le_countP_blocks {outer inner : Nat → Bool}
    (h : ∀ x, outer x → each ≤ (block x).countP fun t => inner (x * size + t)) :
    points.countP outer * each ≤ (blocks size block points).countP inner := by
  rw [blocks_eq, ← Array.countP_toList, ← Array.countP_toList, Array.toList_flatMap]
  induction points.toList with
  | nil => simp
  | cons x list ih =>
    rw [List.flatMap_cons, List.countP_append, List.countP_cons, Nat.add_mul,
      Array.countP_toList (xs := Array.map ..), Array.countP_map, Function.comp_def]
    split
    · have := h x ‹_›; omega
    · omega

end Blocks

/-- A position in blocks of one size tells its block and its place there. -/
theorem block_inj {size x y s t : Nat} (hs : s < size) (ht : t < size) (h : x * size + s = y * size + t) :
    x = y ∧ s = t := by
  have place : s = t := by simpa [Nat.mod_eq_of_lt, hs, ht] using congrArg (· % size) h
  exact ⟨Nat.eq_of_mul_eq_mul_right (show 0 < size by omega) (by omega), place⟩

theorem block_lt {size count x s : Nat} (hx : x < count) (hs : s < size) : x * size + s < count * size :=
  Nat.lt_of_lt_of_le (by rw [Nat.succ_mul]; omega) (Nat.mul_le_mul_right size hx)

namespace Built
variable {k : Nat}

/-- `explicit` has no lemma: its margin is proved like that of any other design. -/
def explicit (M : Design) (formed : M.WellFormed) (weight e : Nat) (disjunct : Disjunct M k e) : Built k where
  toDesign := M
  weight
  margin := e + 1
  inRange _ item _ := formed.inRange item
  keeps i item S real few outside :=
    M.privatePools_eq i S ▸ formed.disjunct_iff.1 disjunct i item S ⟨real, few, outside⟩

/-- `repeat`: each private pool becomes `times` private pools. -/
def repeated (of : Built k) (times : Nat) : Built k :=
  let copies := Array.range times
  { pools := of.pools * times
    items := of.items
    support i := blocks times (fun _ => copies) (of.support i)
    weight := of.weight * times
    margin := of.margin * times
    inRange i item p h := by
      obtain ⟨x, member, copy, below, rfl⟩ := mem_blocks.1 h
      exact block_lt (of.inRange i item x member) (Array.mem_range.1 below)
    keeps i item S real few outside := by
      refine Nat.le_trans (Nat.mul_le_mul_right _ (of.keeps i item S real few outside)) ?_
      refine le_countP_blocks fun p alone => Nat.le_of_eq (Array.size_range.symm.trans (Array.countP_eq_size.2 ?_).symm)
      simp only [decide_eq_true_eq, mem_blocks, copies, Array.mem_range] at alone ⊢
      rintro copy below j member ⟨q, shared, copy', below', same⟩
      exact alone j member ((block_inj below' below same).1 ▸ shared) }

/-- The design on the items `staying` alone, whose pools get new numbers that `original` can undo.
An item that stays keeps all its pools, and any set of others was there before. -/
@[inline] def restricted (of : Built k) (staying original : Array Nat) (renumber : Nat → Nat)
    (distinct : staying.toList.Nodup)
    (stays : ∀ i ∈ staying, i < of.items ∧ ∀ p ∈ of.support i, original[renumber p]? = some p) : Built k where
  pools := original.size
  items := staying.size
  support i := (of.support (staying.getD i 0)).map renumber
  weight := of.weight
  margin := of.margin
  inRange i item := Array.forall_mem_map.2 fun p member =>
    (Array.getElem?_eq_some_iff.1 ((stays _ (by simp [item])).2 p member)).1
  keeps i item S real few outside := by
    have stay (j) (h : j < staying.size) := stays (staying.getD j 0) (by simp [h])
    have stillOutside : staying.getD i 0 ∉ S.map (staying.getD · 0) := fun h => by
      obtain ⟨j, member, same⟩ := List.mem_map.1 h
      have listed := real j member
      have : j = i := (List.getElem?_inj (by simpa) distinct).1 (by simpa [listed, item] using same)
      exact outside (this ▸ member)
    refine Nat.le_trans (of.keeps _ (stay i item).1 (S.map (staying.getD · 0))
      (List.forall_mem_map.2 fun j h => (stay j (real j h)).1) (by simpa) stillOutside) ?_
    rw [Array.countP_map]
    refine Array.countP_mono_left fun p own => ?_
    simp only [Function.comp, decide_eq_true_eq, List.forall_mem_map, Array.mem_map]
    rintro alone j member ⟨q, shared, same⟩
    have undone := (stay j (real j member)).2 q shared
    rw [same, (stay i item).2 p own] at undone
    exact alone j member (Option.some.inj undone ▸ shared)

/-- `delete`: the first `count` items, or as many as there are, that are in none of the pools `deleted`. -/
def delete (of : Built k) (deleted : List Nat) (count : Nat) : Built k :=
  let isLeft := deleted.foldl (·.setIfInBounds · false) (Array.replicate of.pools true)
  let original := (Array.range of.pools).filter (isLeft.getD · false)
  let numbers := original.size.fold (fun new _ numbers => numbers.setIfInBounds original[new] new)
    (Array.replicate of.pools original.size)
  let stays i := (of.support i).all fun p => original[numbers.getD p 0]?.any (· == p)
  of.restricted (((Array.range of.items).filter stays).take count) original (numbers.getD · 0)
    (by simpa using (List.nodup_range.sublist List.filter_sublist).sublist (List.take_sublist count _))
    fun i h => by
      have taken : i ∈ ((List.range of.items).filter stays).take count := by simpa using Array.mem_toList_iff.2 h
      obtain ⟨item, all⟩ := List.mem_filter.1 (List.mem_of_mem_take taken)
      exact ⟨List.mem_range.1 item, fun p own => by simpa [Option.any_eq_true] using Array.all_eq_true'.1 all p own⟩

end Built
