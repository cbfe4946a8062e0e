import Verified.Recipes.Built

/-! # The steps `subsets` and `double`

Subsets are listed by code of which nothing is proved. The list is then checked to rise in dictionary order,
which is all that the lemmas need. -/

/-- `count` subsets of `size` of the pools, of which none lies inside another. -/
structure Antichain (pools size count : Nat) where
  subset : Nat → Array Nat
  formed : ∀ i < count, risingArray pools (subset i) ∧ (subset i).size = size
  differ : ∀ i < count, ∀ j < count, i ≠ j → ∃ p ∈ subset i, p ∉ subset j

namespace Antichain

/-- The subset that follows in dictionary order: raise the last place below `places` that can be raised. -/
def following (pools : Nat) (subset : Array Nat) : (places : Nat) → Array Nat
  | 0 => subset
  | place + 1 =>
    let raised := subset.getD place 0 + 1
    if raised + (subset.size - place) ≤ pools then
      subset.mapIdx fun later p => if later < place then p else raised + (later - place)
    else following pools subset place

/-- Of two different rising arrays of one length, each has a member that the other lacks. -/
theorem exists_outside {bound : Nat} {a b : Array Nat} (left : risingArray bound a) (right : risingArray bound b)
    (same : a.size = b.size) (differ : a ≠ b) : ∃ p ∈ a, p ∉ b := by
  rw [risingArray_eq, rising_iff] at left right
  refine Decidable.byContradiction fun inside => differ (Array.toList_inj.1 ?_)
  have part : a.toList = b.toList.filter (· ∈ a) :=
    eq_of_rising left.1 (right.1.filter _) (by simpa using inside)
  exact part.trans (List.filter_sublist.eq_of_length (by rw [← part]; exact same))

/-- The first `count` subsets in dictionary order. -/
def first (pools size count : Nat) : Except String (Antichain pools size count) :=
  let table := count.repeat (fun table => table.push (following pools table.back! size)) #[Array.range size]
  let subset i := table.getD i #[]
  match h : firstFailure count fun i =>
    let this := subset i
    risingArray pools this && this.size == size && (i + 1 == count || this < subset (i + 1)) with
  | some _ => throw s!"there are not {count} subsets of {size} of {pools} pools"
  | none => pure <| by
    simp only [firstFailure_eq_none, Bool.and_eq_true, Bool.or_eq_true, beq_iff_eq, decide_eq_true_eq] at h
    have ordered (i j : Nat) (before : i < j) (listed : j < count) : subset i < subset j := by
      induction before with
      | refl => exact (h i (by omega)).2.resolve_left (by omega)
      | step _ ih => exact Array.lt_trans (ih (by omega)) ((h _ (by omega)).2.resolve_left (by omega))
    refine ⟨subset, fun i listed => (h i listed).1, fun i hi j hj differ => ?_⟩
    refine exists_outside (h i hi).1.1 (h j hj).1.1
      ((h i hi).1.2.trans (h j hj).1.2.symm) fun same => Array.lt_irrefl (subset i) ?_
    rcases Nat.lt_or_gt_of_ne differ with before | before
    · exact Eq.subst (motive := (subset i < ·)) same.symm (ordered i j before hj)
    · exact Eq.subst (motive := (· < subset i)) same.symm (ordered j i before hi)

variable {pools size count : Nat}

theorem inRange (family : Antichain pools size count) {i p : Nat} (listed : i < count) (h : p ∈ family.subset i) :
    p < pools :=
  ((rising_iff.1 (risingArray_eq .. ▸ (family.formed i listed).1)).2 p (by simpa)).2

/-- The new pools of item `i` of a doubled design: a subset and a tag, or for its twin all the rest. -/
def half (family : Antichain pools size count) (i : Nat) : Array Nat :=
  if i < count then (family.subset i).push pools
  else
    let twin := family.subset (i - count)
    (Array.range (pools + 2 - pools % 2)).filter fun p => p != pools && !twin.any (· == p)

theorem mem_half (family : Antichain pools size count) {i p : Nat} : p ∈ family.half i ↔
    if i < count then p ∈ family.subset i ∨ p = pools
    else p < pools + 2 - pools % 2 ∧ p ≠ pools ∧ p ∉ family.subset (i - count) := by
  unfold half; split
  · simp
  · rw [Array.mem_filter]; simp [Array.any_beq']

/-- Twins share no new pool. -/
theorem half_twin (family : Antichain pools size count) {i j p : Nat} (differ : j ≠ i)
    (twins : (if j < count then j else j - count) = if i < count then i else i - count)
    (own : p ∈ family.half i) : p ∉ family.half j := by
  rw [mem_half] at own ⊢
  by_cases first : i < count <;> by_cases first' : j < count <;>
    simp only [first, first', if_true, if_false] at twins own ⊢
  · contradiction
  · exact fun theirs => own.elim (twins ▸ theirs.2.2) theirs.2.1
  · exact fun theirs => theirs.elim (twins ▸ own.2.2) own.2.1
  · omega

/-- No item's new pools lie inside another's. -/
theorem half_differ (family : Antichain pools (pools / 2) count) {i j : Nat} (hi : i < 2 * count)
    (hj : j < 2 * count) (differ : i ≠ j) : ∃ p ∈ family.half i, p ∉ family.half j := by
  simp only [mem_half]
  by_cases first : i < count <;> by_cases first' : j < count <;> simp only [first, first', if_true, if_false]
  · obtain ⟨p, own, alone⟩ := family.differ i first j first' differ
    exact ⟨p, .inl own, not_or.2 ⟨alone, Nat.ne_of_lt (family.inRange first own)⟩⟩
  · exact ⟨pools, by simp⟩
  · have twin : i - count < count := by omega
    by_cases even : pools % 2 = 0
    · exact ⟨pools + 1, ⟨by omega, by omega, fun h => by have := family.inRange twin h; omega⟩,
        not_or.2 ⟨fun h => by have := family.inRange first' h; omega, by omega⟩⟩
    · -- With no second tag the number of pools is odd, so two halves cannot fill them.
      have room : ¬List.range pools ⊆ (family.subset (i - count) ++ family.subset j).toList := fun h => by
        have := List.nodup_range.length_le_of_subset h
        rw [List.length_range, Array.length_toList, Array.size_append, (family.formed _ twin).2,
          (family.formed _ first').2] at this
        omega
      obtain ⟨p, _, own, alone⟩ : ∃ p < pools, p ∉ family.subset (i - count) ∧ p ∉ family.subset j := by
        simpa [List.subset_def] using room
      exact ⟨p, ⟨by omega, by omega, own⟩, not_or.2 ⟨alone, by omega⟩⟩
  · obtain ⟨p, theirs, own⟩ := family.differ (j - count) (by omega) (i - count) (by omega) (by omega)
    have := family.inRange (by omega) theirs
    exact ⟨p, ⟨by omega, by omega, own⟩, fun h => h.2.2 theirs⟩

end Antichain

namespace Built
variable {k pools size count : Nat}

/-- `subsets`: two different sets of one size share all but one of their pools at most. -/
def subsets (family : Antichain pools size count) : Built k where
  pools
  items := count
  support := family.subset
  weight := size
  margin := size - k * (size - 1)
  inRange _ item _ := family.inRange item
  keeps i item S real few outside := by
    have length : (family.subset i).toList.length = size := (family.formed i item).2
    have overlap (j) (member : j ∈ S) : (family.subset i).toList.countP (· ∈ family.subset j) ≤ size - 1 := by
      obtain ⟨p, own, alone⟩ := family.differ i item j (real j member) fun h => outside (h ▸ member)
      rw [List.countP_eq_length_filter]
      exact Nat.le_sub_one_of_lt <|
        Nat.lt_of_lt_of_eq (List.length_filter_lt_length_iff_exists.2 ⟨p, by simpa, by simpa⟩) length
    have := kept_of_overlap (holds := fun j p => p ∈ family.subset j) few overlap
    rw [length] at this
    exact Nat.le_trans this (Array.countP_toList ▸ List.countP_mono_left (by simp))

/-- A list of two at most has one member at most beside a given one. -/
theorem exists_other {S : List Nat} {one : Nat} (member : one ∈ S) (few : S.length ≤ 2) :
    ∃ other ∈ S, ∀ j ∈ S, j = one ∨ j = other := by
  match S with
  | [a] => exact ⟨a, by simp⟩
  | [a, b] => exact ⟨if one = a then b else a, by split <;> simp_all⟩

/-- `double`: against two others an item keeps an old pool, or a new one if its twin is among them. -/
def double (of : Built k) (family : Antichain pools (pools / 2) of.items) : Built k where
  pools := of.pools + (pools + 2 - pools % 2)
  items := 2 * of.items
  support i := of.support (if i < of.items then i else i - of.items) ++ (family.half i).map (of.pools + ·)
  weight := of.weight + pools / 2 + 1
  margin := if k ≤ 2 then min 1 of.margin else 0
  inRange i item p member := by
    rcases Array.mem_append.1 member with old | added
    · have := of.inRange _ (by split <;> omega) p old; omega
    · obtain ⟨t, new, rfl⟩ := Array.mem_map.1 added
      rw [family.mem_half] at new
      split at new
      · have := new.imp_left (family.inRange ‹_›); omega
      · omega
  keeps i item S real few outside := by
    by_cases claimed : ¬(k ≤ 2 ∧ 0 < of.margin)
    · exact Nat.le_trans (by split <;> omega) (Nat.zero_le _)
    refine Nat.le_trans (show _ ≤ 1 by split <;> omega) (Array.countP_pos_iff.2 ?_)
    let base j := if j < of.items then j else j - of.items
    have based (j) (h : j < 2 * of.items) : base j < of.items := by simp only [base]; split <;> omega
    simp only [decide_eq_true_eq, Array.mem_append, not_or]
    by_cases twinned : base i ∈ S.map base
    · obtain ⟨twin, member, same⟩ := List.mem_map.1 twinned
      obtain ⟨other, listed, only⟩ := exists_other member (by omega)
      obtain ⟨t, own, alone⟩ := family.half_differ item (real other listed) fun h => outside (h ▸ listed)
      have untaken := family.half_twin (i := i) (j := twin) (fun h => outside (h ▸ member)) same own
      refine ⟨of.pools + t, .inr (Array.mem_map_of_mem own), fun j h => ⟨fun old => ?_, ?_⟩⟩
      · have := of.inRange _ (based j (real j h)) _ old; omega
      · rcases only j h with rfl | rfl <;> simpa
    · have := of.keeps (base i) (based i item) (S.map base)
        (List.forall_mem_map.2 fun j h => based j (real j h)) (by simpa) twinned
      obtain ⟨p, own, alone⟩ := Array.countP_pos_iff.1 (Nat.lt_of_lt_of_le (by omega) this)
      have := of.inRange _ (based i item) p own
      simp only [decide_eq_true_eq, List.forall_mem_map] at alone
      exact ⟨p, .inl own, fun j h => ⟨alone j h, by simp; omega⟩⟩

end Built
