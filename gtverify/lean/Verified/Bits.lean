import Verified.Popcount
import Verified.Rules

/-! # Sets of pools as unboxed machine words

A set is a chain of links, with two words to a link. Most designs need one link for the pools of an item. -/

inductive Bits where
  | nil
  | link (low high : UInt64) (rest : Bits)

namespace Bits

/-- Membership in the set that starts with `word` and goes on with `rest`. -/
def hasAfter (word : UInt64) (rest : Nat → Bool) (p : Nat) : Bool :=
  if p < 64 then word.toNat.testBit p else rest (p - 64)

/-- The members of the set that starts with `word` and goes on with `rest`. -/
def listAfter (word : UInt64) (rest : List Nat) : List Nat :=
  (List.range 64).filter word.toNat.testBit ++ rest.map (64 + ·)

/-- What a set means, as a test. Only proofs use this. -/
def has : Bits → Nat → Bool
  | nil => fun _ => false
  | link low high rest => hasAfter low (hasAfter high rest.has)

/-- What a set means, as a list. Only proofs use this. -/
def toList : Bits → List Nat
  | nil => []
  | link low high rest => listAfter low (listAfter high rest.toList)

/-- The members that two links share. -/
@[inline] def shared (low high low' high' : UInt64) : Nat :=
  (popcount (low &&& low') + popcount (high &&& high')).toUInt8.toNat

def commonFrom (a b : @& Bits) (sum : Nat) : Nat :=
  match a, b with
  | link low high rest, link low' high' rest' => commonFrom rest rest' (sum + shared low high low' high')
  | _, _ => sum

/-- How many members two sets share. The first link costs no call. -/
@[inline] def common : Bits → Bits → Nat
  | link low high nil, link low' high' _ => shared low high low' high'
  | a, b => commonFrom a b 0

def size (a : @& Bits) : Nat := common a a

def diff (a : Bits) (b : @& Bits) : Bits :=
  match a, b with
  | link low high rest, link low' high' rest' => link (low &&& ~~~low') (high &&& ~~~high') (diff rest rest')
  | a, _ => a

theorem countP_listAfter (a b : UInt64) (rest : List Nat) (test : Nat → Bool) :
    (listAfter a rest).countP (hasAfter b test) = ones 64 (a &&& b).toNat + rest.countP test := by
  simp only [listAfter, ones, List.countP_append, List.countP_filter, List.countP_map]
  congr 1 <;> apply List.countP_congr <;> simp +contextual [hasAfter] <;> grind

theorem testBit_not (a : UInt64) (p : Nat) : (~~~a).toNat.testBit p = (p < 64 && !a.toNat.testBit p) :=
  BitVec.getLsbD_not (x := a.toBitVec)

theorem filter_listAfter (a b : UInt64) (rest : List Nat) (test : Nat → Bool) :
    (listAfter a rest).filter (!hasAfter b test ·) = listAfter (a &&& ~~~b) (rest.filter (!test ·)) := by
  simp only [listAfter, List.filter_append, List.filter_filter, List.filter_map]
  congr 1
  · apply List.filter_congr
    simp +contextual [hasAfter, testBit_not, -UInt64.toNat_not, Bool.and_comm]
  · congr 1; apply List.filter_congr; simp [hasAfter]; grind

theorem shared_eq (low high low' high' : UInt64) :
    shared low high low' high' = ones 64 (low &&& low').toNat + ones 64 (high &&& high').toNat := by
  have := Popcount.ones_le 64 (low &&& low').toNat
  have := Popcount.ones_le 64 (high &&& high').toNat
  rw [shared, UInt64.toNat_toUInt8, UInt64.toNat_add, popcount_eq, popcount_eq]; omega

theorem countP_link (low high low' high' : UInt64) (rest rest' : Bits) :
    (link low high rest).toList.countP (link low' high' rest').has =
      shared low high low' high' + rest.toList.countP rest'.has := by
  rw [toList, has, countP_listAfter, countP_listAfter, shared_eq, Nat.add_assoc]

theorem commonFrom_eq (a b : Bits) (sum : Nat) : commonFrom a b sum = sum + a.toList.countP b.has := by
  induction a generalizing b sum with
  | nil => rfl
  | link low high rest ih => cases b with
    | nil => rw [has, List.countP_false]; rfl
    | link => rw [commonFrom, ih, countP_link, Nat.add_assoc]

/-- `common` counts the members of one set that the other has. -/
theorem common_eq (a b : Bits) : common a b = a.toList.countP b.has := by
  unfold common; split
  · rw [countP_link, toList, List.countP_nil, Nat.add_zero]
  · rw [commonFrom_eq, Nat.zero_add]

theorem size_eq (a : Bits) : a.size = a.toList.length := by
  rw [size, common_eq]
  induction a with
  | nil => rfl
  | link low high rest ih =>
    simp only [toList, has, countP_listAfter, ih]
    simp [listAfter, ones, List.countP_eq_length_filter]

/-- `diff` keeps the members of one set that the other lacks. -/
theorem toList_diff (a b : Bits) : (diff a b).toList = a.toList.filter (!b.has ·) := by
  induction a generalizing b with
  | nil => simp [diff, toList]
  | link low high rest ih => cases b with
    | nil => exact (List.filter_eq_self.2 (by simp [has])).symm
    | link => simp only [diff, toList, has, filter_listAfter, ih]

end Bits

/-- Another item, with those pools of the item in question that it is in. -/
structure Candidate where
  item : Nat
  bits : Bits

namespace Candidate

def holds (c : Candidate) : Nat → Bool := c.bits.has

/-- How many of the pools `left` it would take. -/
@[inline] def gain (left : Bits) (c : Candidate) : Nat := left.common c.bits

/-- The pools that are left once it is picked. -/
@[inline] def pick (left : Bits) (c : Candidate) : Bits := left.diff c.bits

/-- `sum`, plus what the candidates gain above `level`. The search spends most of its time here. -/
def excess (left : @& Bits) (level : @& Nat) (candidates : @& List Candidate) (sum : Nat) : Nat :=
  match candidates with
  | [] => sum
  | c :: rest => excess left level rest (sum + (gain left c - level))

/-- How many of the pools `left` no candidate holds. -/
def outOfReach (left : Bits) (candidates : @& List Candidate) : Nat := (candidates.foldl pick left).size

theorem gain_eq (left : Bits) (c : Candidate) : gain left c = Rules.gain holds left.toList c :=
  Bits.common_eq ..

theorem toList_pick (left : Bits) (c : Candidate) : (pick left c).toList = Rules.without holds left.toList c :=
  Bits.toList_diff ..

theorem excess_eq (left level candidates sum) :
    excess left level candidates sum = sum + Rules.excess holds left.toList level candidates := by
  induction candidates generalizing sum <;> simp_all [excess, Rules.excess, gain_eq, Nat.add_assoc]

theorem outOfReach_eq (left candidates) : outOfReach left candidates = Rules.kept holds left.toList candidates := by
  induction candidates generalizing left <;>
    simp_all [outOfReach, Bits.size_eq, Rules.kept_cons, toList_pick]

end Candidate
