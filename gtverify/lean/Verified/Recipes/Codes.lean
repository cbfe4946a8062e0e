import Verified.Recipes.FiniteField

/-! # The steps `reed-solomon` and `concatenate`

A Reed-Solomon design is its code concatenated with the design that tests each symbol alone. -/

/-- A symbol for each item at each point. Against `k` others, an item has its symbol to itself at `margin` points. -/
structure Code (k : Nat) where
  symbols : Nat
  length : Nat
  items : Nat
  symbol : (item point : Nat) → Element symbols
  /-- An item's symbols, all at once. -/
  word : (item : Nat) → Memo (symbol item)
  margin : Nat
  keeps : ∀ i < items, ∀ S : List Nat, (∀ j ∈ S, j < items) → S.length ≤ k → i ∉ S →
    margin ≤ Rules.kept (fun j x => symbol j x = symbol i x) (List.range length) S

namespace ReedSolomon
variable {q : Nat} [Field (Element q)] (positive : 0 < q) (twist : List (Element q))

/-- The lowest `count` digits of `n` in base q. -/
def digits (n : Nat) : (count : Nat) → List (Element q)
  | 0 => []
  | count + 1 => .of positive n :: digits (n / q) count

/-- The polynomial of item i is the sum of a part for i % q and a part for i / q. -/
def lowPart (n : Nat) : List (Element q) := .of positive n :: twist.map (· * .of positive n)
def highPart (n : Nat) : List (Element q) := 0 :: digits positive n twist.length
def polynomial (i : Nat) : List (Element q) :=
  List.zipWith (· + ·) (lowPart positive twist (i % q)) (highPart positive twist (i / q))

/-- Point q is the point at infinity. -/
def point (x : Nat) : Option (Element q) := if h : x < q then some ⟨x, h⟩ else none

omit [Field (Element q)] in
@[simp] theorem length_digits (n count : Nat) : (digits positive n count).length = count := by
  induction count generalizing n <;> simp [digits, *]

/-- The digits can be read back from the coefficients, so items have different polynomials. -/
theorem polynomial_inj {i j : Nat} (hi : i < q ^ (twist.length + 1)) (hj : j < q ^ (twist.length + 1))
    (same : polynomial positive twist i = polynomial positive twist j) : i = j := by
  have high (scale : Element q) (a b : Nat)
      (h : List.zipWith (· + ·) (twist.map (· * scale)) (digits positive a twist.length) =
        List.zipWith (· + ·) (twist.map (· * scale)) (digits positive b twist.length)) :
      a % q ^ twist.length = b % q ^ twist.length := by
    clear hi hj same
    induction twist generalizing a b with
    | nil => simp [Nat.mod_one]
    | cons c twist ih =>
      obtain ⟨first, rest⟩ := List.cons.inj h
      have : a % q = b % q := congrArg Element.val <|
        Field.add_cancel ((Field.add_comm ..).trans (first.trans (Field.add_comm ..)))
      rw [List.length_cons, Nat.pow_succ', Nat.mod_mul, Nat.mod_mul, this, ih _ _ rest]
  obtain ⟨first, rest⟩ := List.cons.inj same
  have low : i % q = j % q := by simpa [Element.of] using congrArg Element.val (Field.add_cancel first)
  rw [← Nat.mod_eq_of_lt hi, ← Nat.mod_eq_of_lt hj, Nat.pow_succ', Nat.mod_mul, Nat.mod_mul, low,
    high _ _ _ (low ▸ rest)]

/-- Two items agree at fewer points than their polynomials have coefficients. -/
theorem few_agreements {i j length : Nat} (hi : i < q ^ (twist.length + 1)) (hj : j < q ^ (twist.length + 1))
    (differ : j ≠ i) (short : length ≤ q + 1) :
    (List.range length).countP (fun x => Field.value (point x) (polynomial positive twist j) =
      Field.value (point x) (polynomial positive twist i)) ≤ twist.length := by
  refine Nat.not_lt.1 fun many => differ (polynomial_inj positive twist hj hi ?_)
  rw [List.countP_eq_length_filter, ← List.length_map (point (q := q))] at many
  have size (n) : (polynomial positive twist n).length = twist.length + 1 := by simp [polynomial, lowPart, highPart]
  refine Field.eq_of_agree (size j) (size i) ?_ many
    (List.forall_mem_map.2 fun x h => of_decide_eq_true (List.mem_filter.1 h).2)
  refine List.pairwise_map.2 (.filter _ (List.pairwise_lt_range.imp_of_mem fun {x y} _ listed before => ?_))
  have := List.mem_range.1 listed
  simp only [point, dif_pos (show x < q by omega)]
  split <;> simp; omega

/-- The high part is in turn the sum of a part for its lowest digit and a part for the rest. -/
def middlePart (n : Nat) : List (Element q) :=
  0 :: (.of positive n :: List.replicate twist.length 0).take twist.length
def topPart (n : Nat) : List (Element q) := 0 :: (0 :: digits positive n (twist.length - 1)).take twist.length

theorem highPart_eq (n : Nat) : highPart positive twist n =
    List.zipWith (· + ·) (middlePart positive twist (n % q)) (topPart positive twist (n / q)) := by
  have zeros (count m : Nat) :
      List.zipWith (· + ·) (List.replicate count 0) (digits positive m count) = digits positive m count := by
    induction count generalizing m <;> simp [digits, List.replicate_succ, Field.add_comm (0 : Element q), Field.add_zero, *]
  simp only [highPart, middlePart, topPart]
  cases twist.length <;> simp [digits, Field.add_zero, Element.of, List.take_of_length_le, zeros]

/-- The Reed-Solomon code. The values of the parts are worked out once, so a symbol costs one addition. -/
def code (k length items : Nat) (short : length ≤ q + 1) (room : items ≤ q ^ (twist.length + 1)) : Code k :=
  let values (f : List (Element q)) := (Array.range length).map fun x => Field.value (point x) f
  let low := Memo.of (fun n => values (lowPart positive twist n)) (min q items)
  let middle := Memo.of (fun n => values (middlePart positive twist n)) (min q (items / q + 1))
  let top := Memo.of (fun n => values (topPart positive twist n)) (items / q / q + 1)
  let high := Memo.of (fun n => (Field.addAll (middle.get (n % q)) (top.get (n / q))).val) (items / q + 1)
  { symbols := q, length, items
    symbol i x := Field.value (point x) (polynomial positive twist i)
    word i := ⟨Field.addAll (low.get (i % q)) (high.get (i / q)), fun x _ => by
      rw [polynomial, Field.value_add _ (by simp [lowPart, highPart]), highPart_eq,
        Field.value_add _ (by simp [middlePart, topPart]; omega)]
      simp [(Field.addAll ..).property, values]⟩
    margin := length - k * twist.length
    keeps i item S real few outside :=
      Nat.le_trans (by simp) <| kept_of_overlap few fun j member => few_agreements positive twist
        (Nat.lt_of_lt_of_le item room) (Nat.lt_of_lt_of_le (real j member) room) (fun h => outside (h ▸ member)) short }

end ReedSolomon

namespace Built
variable {k : Nat}

/-- Each item alone in a pool of its own. -/
def alone (items : Nat) : Built k where
  pools := items
  items
  support i := #[i]
  weight := 1
  margin := 1
  inRange := by simp
  keeps i _ S _ _ outside := Array.countP_pos_iff.2 ⟨i, by simp, by simp; grind⟩

/-- `concatenate`: at each point where an item's symbol is its own, it keeps the inner margin of pools. -/
def concatenate (outer : Code k) (inner : Built k) (enough : outer.symbols ≤ inner.items) : Built k :=
  let columns := Memo.of inner.support outer.symbols
  let points := Array.range outer.length
  have symbol (i x) : (outer.symbol i x).val < inner.items := Nat.lt_of_lt_of_le (outer.symbol i x).lt enough
  { pools := outer.length * inner.pools
    items := outer.items
    support i :=
      let word := outer.word i
      blocks inner.pools (fun x => columns.get (word.get x).val) points
    weight := outer.length * inner.weight
    margin := outer.margin * inner.margin
    inRange i _ p h := by
      obtain ⟨x, point, t, member, rfl⟩ := mem_blocks.1 h
      exact block_lt (Array.mem_range.1 point) (inner.inRange _ (symbol i x) t (by simpa using member))
    keeps i item S real few outside := by
      refine Nat.le_trans (Nat.mul_le_mul_right _ (outer.keeps i item S real few outside)) ?_
      rw [Rules.kept, ← Array.toList_range, Array.countP_toList]
      simp only [Memo.get_eq]
      refine le_countP_blocks fun x own => ?_
      refine Nat.le_trans (inner.keeps _ (symbol i x) (S.map fun j => (outer.symbol j x).val)
        (List.forall_mem_map.2 fun j _ => symbol j x) (by simpa) (by simpa [Element.ext_iff] using own)) ?_
      refine Array.countP_mono_left fun t member => ?_
      simp only [decide_eq_true_eq, List.forall_mem_map, mem_blocks]
      rintro alone j listed ⟨y, _, u, shared, same⟩
      obtain ⟨rfl, rfl⟩ :=
        block_inj (inner.inRange _ (symbol j y) u shared) (inner.inRange _ (symbol i x) t member) same
      exact alone j listed shared }

/-- `reed-solomon`. This is the concatenation with `alone`, worked out in one pass. -/
def ofCode (code : Code k) : Built k :=
  let plain := concatenate code (alone code.symbols) (Nat.le_refl _)
  let support i :=
    let word := code.word i
    code.length.fold (fun x _ pools => pools.push (x * code.symbols + (word.get x).val))
      (.emptyWithCapacity code.length)
  have same : support = plain.support := funext fun i => by
    simp only [support, plain, concatenate, alone, blocks, Memo.get_eq, Array.emptyWithCapacity_eq]
    induction code.length <;> simp_all [Array.range_succ]
  { plain with support, inRange := same ▸ plain.inRange, keeps := same ▸ plain.keeps }

end Built
