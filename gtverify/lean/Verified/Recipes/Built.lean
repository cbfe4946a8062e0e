import Verified.Basics

/-! # What a step of a recipe makes, and the steps `explicit`, `repeat` and `delete`

Each step returns a design together with the proof of its lemma, as docs/recipes.md states it. -/

/-- A design, with a proved lower bound on its margin against `k` others. -/
structure Built (k : Nat) extends Design where
  /-- No item has more pools. This serves only to limit the size of a recipe. -/
  weight : Nat
  margin : Nat
  inRange : ∀ i < items, ∀ p ∈ support i, p < pools
  keeps : ∀ i < items, ∀ S, toDesign.Others k i S → margin ≤ toDesign.privatePools i S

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

/-- If each of `picks` others takes `overlap` pools at most, the rest are kept. -/
theorem kept_of_overlap {holds : Nat → Nat → Bool} {P S : List Nat} {picks overlap : Nat} (few : S.length ≤ picks)
    (h : ∀ j ∈ S, P.countP (holds j) ≤ overlap) : P.length - picks * overlap ≤ Rules.kept holds P S := by
  have := Rules.takes_of_level (picks := picks) h S (by simp) few
  omega

/-- If each entry that passes one test gives `each` that pass another, the counts multiply. -/
theorem le_countP_flatMap {list : List Nat} {f : Nat → List Nat} {outer inner : Nat → Bool} {each : Nat}
    (h : ∀ x ∈ list, outer x → each ≤ (f x).countP inner) :
    list.countP outer * each ≤ (list.flatMap f).countP inner := by
  induction list with
  | nil => simp
  | cons x list ih =>
    obtain ⟨here, later⟩ := List.forall_mem_cons.1 h
    have := ih later
    rw [List.flatMap_cons, List.countP_append, List.countP_cons, Nat.add_mul]
    split
    · have := here ‹_›; omega
    · omega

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
  keeps := formed.disjunct_iff.1 disjunct

/-- `repeat`: each private pool becomes `times` private pools. -/
def repeated (of : Built k) (times : Nat) : Built k where
  pools := of.pools * times
  items := of.items
  support i := (of.support i).flatMap fun p => List.range' (p * times) times
  weight := of.weight * times
  margin := of.margin * times
  inRange i item := by
    simp only [List.mem_flatMap, List.range'_eq_map_range, List.mem_map, List.mem_range]
    rintro _ ⟨p, member, copy, below, rfl⟩
    exact block_lt (of.inRange i item p member) below
  keeps i item S others := by
    refine Nat.le_trans (Nat.mul_le_mul_right _ (of.keeps i item S ⟨others.real, others.few, others.outside⟩)) ?_
    refine le_countP_flatMap fun p _ alone => Nat.le_of_eq (Eq.trans (by simp) (List.countP_eq_length.2 ?_).symm)
    simp only [Design.holds, List.mem_flatMap, List.range'_eq_map_range, List.mem_map, List.mem_range,
      List.all_eq_true, Bool.not_eq_true', decide_eq_false_iff_not] at alone ⊢
    rintro _ ⟨copy, below, rfl⟩ j member ⟨q, shared, copy', below', same⟩
    exact alone j member ((block_inj below' below same).1 ▸ shared)

/-- The design on the items `staying` alone, whose pools get new numbers that `original` can undo.
An item that stays keeps all its pools, and any set of others was there before. -/
def restricted (of : Built k) (staying original : Array Nat) (renumber : Nat → Nat) (distinct : staying.toList.Nodup)
    (stays : ∀ i ∈ staying, i < of.items ∧ ∀ p ∈ of.support i, original[renumber p]? = some p) : Built k where
  pools := original.size
  items := staying.size
  support i := (of.support (staying.getD i 0)).map renumber
  weight := of.weight
  margin := of.margin
  inRange i item := List.forall_mem_map.2 fun p member =>
    (Array.getElem?_eq_some_iff.1 ((stays _ (by simp [item])).2 p member)).1
  keeps i item S others := by
    have stay (j) (h : j < staying.size) := stays (staying.getD j 0) (by simp [h])
    have outside : staying.getD i 0 ∉ S.map (staying.getD · 0) := fun h => by
      obtain ⟨j, member, same⟩ := List.mem_map.1 h
      have real : j < staying.size := others.real j member
      have : j = i := (List.getElem?_inj (by simpa) distinct).1 (by simpa [real, item] using same)
      exact others.outside (this ▸ member)
    refine Nat.le_trans (of.keeps _ (stay i item).1 (S.map (staying.getD · 0))
      ⟨List.forall_mem_map.2 fun j h => (stay j (others.real j h)).1, by simpa using others.few, outside⟩) ?_
    simp only [Design.privatePools, Rules.kept, List.countP_map]
    refine List.countP_mono_left fun p own => ?_
    simp only [Function.comp, Design.holds, List.all_map, List.all_eq_true, Bool.not_eq_true',
      decide_eq_false_iff_not, List.mem_map]
    rintro alone j member ⟨q, shared, same⟩
    have undone := (stay j (others.real j member)).2 q shared
    rw [same, (stay i item).2 p own] at undone
    exact alone j member (Option.some.inj undone ▸ shared)

/-- `delete`: the first `count` items, or as many as there are, that are in none of the pools `deleted`. -/
def delete (of : Built k) (deleted : List Nat) (count : Nat) : Built k :=
  let isLeft := deleted.foldl (·.setIfInBounds · false) (Array.replicate of.pools true)
  let original := (Array.range of.pools).filter (isLeft.getD · false)
  let numbers := original.size.fold (fun new _ numbers => numbers.setIfInBounds original[new] new)
    (Array.replicate of.pools original.size)
  let stays i := (of.support i).all fun p => original[numbers.getD p 0]? == some p
  of.restricted (((List.range of.items).filter stays).take count).toArray original (numbers.getD · 0)
    ((List.nodup_range.sublist List.filter_sublist).sublist (List.take_sublist ..))
    fun i h => by simpa [stays] using List.mem_of_mem_take (List.mem_toArray.1 h)

end Built
