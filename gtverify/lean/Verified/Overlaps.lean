import Verified.Projection

/-! # Counting an item's overlaps with all others at once

A row is a large number with a bit for each item. Adding the rows of an item's pools in binary gives planes:
bit `j` of plane `t` is digit `t` of item `j`'s overlap. For most items of a large design, this shows that few
others or none could be in a cover, so the rest need not be projected. -/

namespace Overlaps

/-- Bits `start`, `start + 1`, ... of a table, `count` of them, lowest first. -/
def packFew (table : @& Table) (start : Nat) : (count : Nat) → Nat
  | 0 => 0
  | count + 1 =>
    let rest := packFew table (start + 1) count
    rest + rest + if table.get start = 0 then 0 else 1

/-- The same by halves, so that the time is not quadratic in `count`. -/
def pack (table : @& Table) (start count : Nat) : Nat :=
  if count ≤ 62 then packFew table start count
  else pack table start (count / 2) ||| pack table (start + count / 2) (count - count / 2) <<< (count / 2)

/-- The row of each pool. -/
def rowsOf (members : Array (Array Nat)) (items : Nat) : Array Nat :=
  members.map fun pool => pack ((Table.blank true items).mark 1 pool) 0 items

/-- Add rows onto `sum` with full adders. Gives the lowest plane, and the carries, which count double. -/
def addRows (sum : Nat) (carries : List Nat) : List Nat → Nat × List Nat
  | [] => (sum, carries)
  | [a] => (sum ^^^ a, (sum &&& a) :: carries)
  | a :: b :: rows =>
    let half := sum ^^^ a
    addRows (half ^^^ b) ((sum &&& a ||| half &&& b) :: carries) rows

theorem length_addRows (sum carries rows) : (addRows sum carries rows).2.length ≤ carries.length + rows.length := by
  fun_induction addRows <;> grind

/-- The planes of the sum of some rows, lowest first. -/
def planesOf : List Nat → List Nat
  | [] => []
  | row :: rows =>
    let added := addRows row [] rows
    added.1 :: planesOf added.2
termination_by rows => rows.length
decreasing_by have := length_addRows row [] rows; grind

/-- The overlap of item `j`. -/
def countAt (j : Nat) : List Nat → Nat
  | [] => 0
  | plane :: planes => (plane.testBit j).toNat + 2 * countAt j planes

/-- The items whose count is above `level`, or equal to it if they are in `ties`. -/
def above (level ties : Nat) : List Nat → Nat
  | [] => if level = 0 then ties else 0
  | plane :: planes => above (level / 2) (if level % 2 = 0 then ties ||| plane else ties &&& plane) planes

/-- The positions of the ones of `set`, unless there are more than `most`. -/
def positions (set : Nat) : (most : Nat) → Option (List Nat)
  | 0 => if set = 0 then some [] else none
  | most + 1 => if set = 0 then some [] else (positions (set ^^^ 1 <<< set.log2) most).map (set.log2 :: ·)

/-- The items other than `i` whose count is above `level`, unless they are more than about `most`. -/
def othersAbove (planes : List Nat) (items i level most : Nat) : Option (List Nat) :=
  (positions (above level 0 planes) most).map (·.filter fun j => j < items && j != i)

/-- The others that counting leaves as candidates against item `i`, which is in the pools `P`, if they are few. -/
def shortlist (rows : Array Nat) (items e i : Nat) (P : List Nat) : (k : Nat) → Option (List Nat)
  | 0 => some []
  | others + 1 =>
    let need := P.length - e
    let level := (need - 1) / (others + 1)
    let planes := planesOf (P.map (rows.getD · 0))
    -- Beyond this many, projecting all neighbours at once is the cheaper way.
    let few := min 256 (8 + 2 * items / P.length)
    (othersAbove planes items i level few).bind fun heavy =>
      let counts := heavy.map (countAt · planes)
      let most (picks level : Nat) := picks * level + (counts.map (· - level)).sum
      if most (others + 1) level < need then some []
      else
        let higher := max level ((counts.mergeSort (· ≥ ·)).getD others 0)
        othersAbove planes items i (need - most others higher - 1) few

variable {table : Table} {j : Nat}

theorem testBit_packFew (start count bit : Nat) :
    (packFew table start count).testBit bit = (bit < count && table.get (start + bit) != 0) := by
  induction count generalizing start bit with
  | zero => simp [packFew]
  | succ count ih =>
    cases bit with
    | zero => simp only [packFew, Nat.testBit_zero]; grind
    | succ bit =>
      rw [Nat.testBit_succ, show packFew table start (count + 1) / 2 = packFew table (start + 1) count by
        simp only [packFew]; split <;> omega, ih]
      grind

theorem testBit_pack (start count bit : Nat) :
    (pack table start count).testBit bit = (bit < count && table.get (start + bit) != 0) := by
  fun_induction pack generalizing bit with
  | case1 => exact testBit_packFew ..
  | case2 start count _ low high =>
    rw [Nat.testBit_or, Nat.testBit_shiftLeft, low, high]
    by_cases h : bit < count / 2
    · simp [h, Nat.not_le.2 h, show bit < count by omega]
    · rw [show start + count / 2 + (bit - count / 2) = start + bit by omega]
      simp [h, Nat.not_lt.1 h, show bit - count / 2 < count - count / 2 ↔ bit < count by omega]

/-- A row has the bits of its pool's items. -/
theorem testBit_rowsOf {M : Design} {p : Nat} (pool : p < M.pools) (item : j < M.items) :
    ((rowsOf M.members M.items).getD p 0).testBit j = M.holds j p := by
  have member := Design.mem_members (j := j) pool
  obtain ⟨room, zero⟩ := Table.get_blank (isDense := true) item
  simp only [rowsOf, Array.getD_eq_getD_getElem?, Array.getElem?_map] at member ⊢
  cases h : M.members[p]? <;> simp_all [Design.holds, testBit_pack, (Table.get_mark _ _ room).2]
  grind

theorem count_addRows (sum carries rows) :
    ((addRows sum carries rows).1.testBit j).toNat + 2 * (addRows sum carries rows).2.countP (·.testBit j) =
      (sum.testBit j).toNat + 2 * carries.countP (·.testBit j) + rows.countP (·.testBit j) := by
  fun_induction addRows with
  | case1 => simp
  | case2 sum _ a => cases h : sum.testBit j <;> cases h' : a.testBit j <;> simp [h, h'] <;> omega
  | case3 sum _ a b _ half ih =>
    rw [ih]
    cases h : sum.testBit j <;> cases h' : a.testBit j <;> cases h'' : b.testBit j <;>
      simp [half, h, h', h''] <;> omega

/-- The planes count the rows that have bit `j`. -/
theorem countAt_planesOf (rows : List Nat) : countAt j (planesOf rows) = rows.countP (·.testBit j) := by
  fun_induction planesOf with
  | case1 => rfl
  | case2 row rows added ih =>
    rw [countAt, ih, count_addRows]
    cases h : row.testBit j <;> simp [h, Nat.add_comm]

theorem testBit_above (level ties : Nat) (planes : List Nat) :
    (above level ties planes).testBit j ↔ level < countAt j planes + (ties.testBit j).toNat := by
  induction planes generalizing level ties with
  | nil => simp only [above, countAt]; split <;> cases ties.testBit j <;> simp <;> omega
  | cons plane planes ih =>
    rw [above, ih, countAt]
    split <;> cases h : ties.testBit j <;> cases h' : plane.testBit j <;> simp [h, h'] <;> omega

theorem mem_positions {set most : Nat} {list : List Nat} (found : positions set most = some list)
    (h : set.testBit j) : j ∈ list := by
  have nonzero : set ≠ 0 := by rintro rfl; simp at h
  induction most generalizing set list with
  | zero => simp [positions, nonzero] at found
  | succ most ih =>
    obtain ⟨rest, listed, rfl⟩ := Option.map_eq_some_iff.1 (by simpa only [positions, if_neg nonzero] using found)
    by_cases top : set.log2 = j
    · simp [top]
    · have still : (set ^^^ 1 <<< set.log2).testBit j := by simp [h, Nat.one_shiftLeft, top]
      exact List.mem_cons_of_mem _ (ih listed still fun zero => by simp [zero] at still)

theorem mem_othersAbove {planes list : List Nat} {items i level most : Nat}
    (found : othersAbove planes items i level most = some list) :
    (∀ j ∈ list, j < items ∧ j ≠ i) ∧ ∀ j < items, j ≠ i → j ∈ list ∨ countAt j planes ≤ level := by
  obtain ⟨all, listed, rfl⟩ := Option.map_eq_some_iff.1 found
  refine ⟨by simp, fun j item other => (Nat.lt_or_ge level _).imp_left fun large => ?_⟩
  exact List.mem_filter.2 ⟨mem_positions listed ((testBit_above ..).2 (by omega)), by simp [item, other]⟩

/-- An item is safe exactly when it is safe against its shortlist. -/
theorem safe_shortlist {M : Design} {k e i : Nat} {list : List Nat} (pools : ∀ p ∈ M.support i, p < M.pools)
    (h : shortlist (rowsOf M.members M.items) M.items e i (M.support i).toList k = some list) :
    Rules.Safe M.holds e (M.support i).toList k list ↔ M.SafeItem k e i := by
  obtain _ | others := k
  · cases h
    exact ⟨fun safe S h => (Rules.safe_no_picks (C := S)).2 safe.enough S (by simp) h.few, (·.against (by simp))⟩
  have overlap (j) (item : j < M.items) : Rules.gain M.holds (M.support i).toList j =
      countAt j (planesOf ((M.support i).toList.map ((rowsOf M.members M.items).getD · 0))) := by
    rw [countAt_planesOf, List.countP_map]
    exact List.countP_congr fun p h => by rw [Function.comp, testBit_rowsOf (pools p (by simpa using h)) item]
  simp only [shortlist, Option.bind_eq_some_iff, List.map_map, Function.comp_def] at h
  generalize ((M.support i).toList.length - e - 1) / (others + 1) = level at h
  generalize planesOf _ = planes at h overlap
  obtain ⟨heavy, found, h⟩ := h
  obtain ⟨real, complete⟩ := mem_othersAbove found
  have takes (S) (h : M.Others (others + 1) i S) (picks higher) (above : level ≤ higher) :
      Rules.Takes M.holds (M.support i).toList picks S
        (picks * higher + (heavy.map (countAt · planes - higher)).sum) := by
    rw [List.map_congr_left fun j h => by rw [← overlap j (real j h).1]]
    refine Rules.takes_of_excess heavy fun j member => ?_
    refine (complete j (h.real j member) fun same => h.outside (same ▸ member)).imp_right fun light => ?_
    rw [overlap j (h.real j member)]; omega
  split at h
  · cases h
    exact ⟨fun _ S h => (takes S h _ level (Nat.le_refl _)).safe (by omega) S (by simp) h.few, (·.against (by simp))⟩
  · generalize List.getD .. = ranked at h
    obtain ⟨real, complete⟩ := mem_othersAbove h
    refine ⟨fun safe S h => ?_, (·.against real)⟩
    refine safe.add_weak (takes S h _ _ (Nat.le_max_left level ranked)) (fun j member => ?_) S (by simp) h.few
    refine (complete j (h.real j member) fun same => h.outside (same ▸ member)).imp_right fun light => ?_
    rw [overlap j (h.real j member)]; omega

end Overlaps
