import Verified.Recipes.Built
import Verified.Recipes.Polynomials

/-! # The field of a recipe, from tables that are checked

Elements add digit by digit, and that is proved to be a group. They multiply through a table of the powers of a
generator and a table of logarithms. Nothing is proved of the code that fills those. They are checked instead, in
time close to linear in the order, and the laws of a field follow from the checks. -/

/-- A number below `order`. -/
@[ext] structure Element (order : Nat) where
  val : Nat
  lt : val < order
  deriving DecidableEq

@[inline] def Element.of {order : Nat} (positive : 0 < order) (n : Nat) : Element order :=
  ⟨n % order, Nat.mod_lt _ positive⟩

namespace FiniteField

/-- The sum of the lowest `digits` digits of two numbers in base `prime`, with no carries. -/
def addDigits (prime : @& Nat) : (digits a b : Nat) → Nat
  | 0, _, _ => 0
  | digits + 1, a, b => (a + b) % prime + prime * addDigits prime digits (a / prime) (b / prime)

section Addition
variable {prime digits : Nat} (positive : 0 < prime)
include positive

theorem addDigits_lt (a b : Nat) : addDigits prime digits a b < prime ^ digits := by
  induction digits generalizing a b with
  | zero => simp [addDigits]
  | succ digits ih =>
    rw [addDigits, Nat.add_comm, Nat.mul_comm, Nat.pow_succ]
    exact block_lt (ih ..) (Nat.mod_lt _ positive)

theorem high_digits (a b : Nat) : (a % prime + prime * b) / prime = b := by
  rw [Nat.add_mul_div_left _ _ positive, Nat.div_eq_of_lt (Nat.mod_lt _ positive), Nat.zero_add]

omit positive in
theorem low_digit (a b c : Nat) : (a % prime + prime * b + c) % prime = (a + c) % prime := by
  rw [Nat.add_right_comm, Nat.add_mul_mod_self_left, Nat.mod_add_mod]

omit positive in
theorem addDigits_comm (a b : Nat) : addDigits prime digits a b = addDigits prime digits b a := by
  induction digits generalizing a b with
  | zero => rfl
  | succ digits ih => rw [addDigits, addDigits, ih, Nat.add_comm a]

theorem addDigits_assoc (a b c : Nat) :
    addDigits prime digits (addDigits prime digits a b) c = addDigits prime digits a (addDigits prime digits b c) := by
  induction digits generalizing a b c with
  | zero => rfl
  | succ digits ih =>
    simp only [addDigits, high_digits positive, ih]
    rw [low_digit, Nat.add_comm a (_ + _), low_digit, Nat.add_comm (b + c), Nat.add_assoc]

omit positive in
theorem addDigits_zero (a : Nat) : addDigits prime digits a 0 = a % prime ^ digits := by
  induction digits generalizing a with
  | zero => simp [addDigits, Nat.mod_one]
  | succ digits ih => rw [addDigits, Nat.zero_div, ih, Nat.pow_succ', Nat.mod_mul, Nat.add_zero]

theorem addDigits_neg (a : Nat) : ∃ b < prime ^ digits, addDigits prime digits a b = 0 := by
  induction digits generalizing a with
  | zero => exact ⟨0, by simp, rfl⟩
  | succ digits ih =>
    obtain ⟨high, below, zero⟩ := ih (a / prime)
    refine ⟨((prime - 1) * a) % prime + prime * high, ?_, ?_⟩
    · rw [Nat.add_comm, Nat.mul_comm prime, Nat.pow_succ]
      exact block_lt below (Nat.mod_lt _ positive)
    · rw [addDigits, high_digits positive, zero, Nat.add_comm a, low_digit, ← Nat.add_one_mul,
        Nat.sub_add_cancel positive]
      simp

end Addition

/-- An additive group on the numbers below `order`. -/
structure Addition (order : Nat) where
  positive : 0 < order
  add : Element order → Element order → Element order
  addAll (a b : Array (Element order)) : {sums // sums = Array.zipWith add a b}
  comm (a b) : add a b = add b a
  assoc (a b c) : add (add a b) c = add a (add b c)
  zero (a) : add a ⟨0, positive⟩ = a
  neg (a) : ∃ b, add a b = ⟨0, positive⟩

/-- Addition digit by digit, from a table if the order is small. -/
def Addition.ofDigits (prime digits : Nat) (positive : 0 < prime) : Addition (prime ^ digits) :=
  let order := prime ^ digits
  let sums := Memo.of (fun pair => addDigits prime digits (pair / order) (pair % order))
    (if order ≤ 256 then order * order else 0)
  have sum (a b : Element order) : sums.get (a.val * order + b.val) = addDigits prime digits a.val b.val := by
    rw [Memo.get_eq, Nat.mul_add_mod_of_lt b.lt, Nat.mul_comm, Nat.mul_add_div (Nat.pow_pos positive),
      Nat.div_eq_of_lt b.lt, Nat.add_zero]
  { positive := Nat.pow_pos positive
    add a b := ⟨sums.get (a.val * order + b.val), sum a b ▸ addDigits_lt positive ..⟩
    addAll a b :=
      ⟨a.zipWith (fun a b => ⟨sums.get (a.val * order + b.val), sum a b ▸ addDigits_lt positive ..⟩) b, rfl⟩
    comm a b := Element.ext ((sum a b).trans ((addDigits_comm ..).trans (sum b a).symm))
    assoc a b c := Element.ext <| (sum _ c).trans <|
      Eq.trans (by simp only [sum, addDigits_assoc positive]) (sum a _).symm
    zero a := Element.ext ((sum a _).trans ((addDigits_zero _).trans (Nat.mod_eq_of_lt a.lt)))
    neg a :=
      have ⟨b, below, zero⟩ := addDigits_neg (digits := digits) positive a.val
      ⟨⟨b, below⟩, Element.ext ((sum a _).trans zero)⟩ }

/-- Tables that claim to make a field. `units` are to generate its additive group. -/
structure Tables (order : Nat) extends Addition order where
  powers : Array Nat
  logarithms : Array Nat
  units : List Nat

namespace Tables
variable {order : Nat} (t : Tables order)

@[inline] def element (n : Nat) : Element order := .of t.positive n
def power (n : Nat) : Element order := t.element (t.powers.getD (n % (order - 1)) 0)
def log (a : Element order) : Nat := t.logarithms.getD a.val 0
def mul (a b : Element order) : Element order :=
  if a.val = 0 ∨ b.val = 0 then ⟨0, t.positive⟩ else t.power (t.log a + t.log b)

/-- What is checked of each number `n` below the order. -/
abbrev Checked (n : Nat) : Prop :=
  let a := t.element n
  let generator := t.power 1
  -- Powers and logarithms undo each other, and no power is 0.
  (n < order - 1 → (t.power n).val ≠ 0 ∧ t.log (t.power n) = n) ∧ (n ≠ 0 → t.power (t.log a) = a) ∧
  -- Every element but 0 is a smaller one plus a unit.
  (n ≠ 0 → ∃ unit ∈ t.units, 0 < unit ∧ t.add (t.element (n - unit)) (t.element unit) = a) ∧
  -- The generator distributes over adding a unit.
  ∀ unit ∈ t.units,
    t.mul generator (t.add a (t.element unit)) = t.add (t.mul generator a) (t.mul generator (t.element unit))

variable {t}

theorem element_val (a : Element order) : t.element a.val = a := Element.ext (Nat.mod_eq_of_lt a.lt)
theorem mul_comm (a b : Element order) : t.mul a b = t.mul b a := by simp only [mul, Nat.add_comm, Or.comm]
theorem mul_zero (a : Element order) : t.mul a ⟨0, t.positive⟩ = ⟨0, t.positive⟩ := by simp [mul]
theorem zero_mul (a : Element order) : t.mul ⟨0, t.positive⟩ a = ⟨0, t.positive⟩ := by simp [mul]

variable (large : 1 < order) (checked : ∀ n < order, t.Checked n)
include checked

theorem zero_or_power (a : Element order) : a = ⟨0, t.positive⟩ ∨ ∃ n, a = t.power n := by
  refine (Decidable.em (a.val = 0)).imp (Element.ext ·) fun nonzero => ⟨t.log a, ?_⟩
  simpa only [element_val] using ((checked a.val a.lt).2.1 nonzero).symm

include large

theorem log_power (n : Nat) : (t.power n).val ≠ 0 ∧ t.log (t.power n) = n % (order - 1) := by
  have below := Nat.mod_lt n (show 0 < order - 1 by omega)
  simpa only [power, Nat.mod_mod] using (checked (n % (order - 1)) (by omega)).1 below

/-- Powers multiply by adding their exponents. -/
theorem mul_power (m n : Nat) : t.mul (t.power m) (t.power n) = t.power (m + n) := by
  simp only [mul, log_power large checked, or_self, if_false]
  simp only [power, ← Nat.add_mod]

theorem mul_assoc (a b c : Element order) : t.mul (t.mul a b) c = t.mul a (t.mul b c) := by
  rcases zero_or_power checked a with rfl | ⟨_, rfl⟩ <;> rcases zero_or_power checked b with rfl | ⟨_, rfl⟩ <;>
    rcases zero_or_power checked c with rfl | ⟨_, rfl⟩ <;>
    simp only [mul_zero, zero_mul, mul_power large checked, Nat.add_assoc]

omit large in
/-- The generator distributes over any sum, since any element is a sum of units. -/
theorem generator_add (a b : Element order) :
    t.mul (t.power 1) (t.add a b) = t.add (t.mul (t.power 1) a) (t.mul (t.power 1) b) := by
  have step (a : Element order) := element_val (t := t) a ▸ (checked a.val a.lt).2.2.2
  induction size : b.val using Nat.strongRecOn generalizing b with
  | ind n ih =>
    subst size
    by_cases zero : b.val = 0
    · rw [show b = ⟨0, t.positive⟩ from Element.ext zero, mul_zero, t.zero, t.zero]
    · obtain ⟨unit, listed, _, split⟩ := (checked b.val b.lt).2.2.1 zero
      have smaller : (t.element (b.val - unit)).val < b.val := Nat.lt_of_le_of_lt (Nat.mod_le ..) (by omega)
      rw [← split.trans (element_val b), ← t.assoc, step _ unit listed, step _ unit listed, ih _ smaller _ rfl, t.assoc]

/-- So does every power of the generator, and so every element. -/
theorem mul_add (a b c : Element order) : t.mul a (t.add b c) = t.add (t.mul a b) (t.mul a c) := by
  rcases zero_or_power checked a with rfl | ⟨n, rfl⟩
  · simp only [zero_mul, t.zero]
  induction n with
  | zero =>
    have one (a : Element order) : t.mul (t.power 0) a = a := by
      rcases zero_or_power checked a with rfl | ⟨_, rfl⟩ <;> simp only [mul_zero, mul_power large checked, Nat.zero_add]
    simp only [one]
  | succ n ih =>
    simp only [Nat.add_comm n, ← mul_power large checked, mul_assoc large checked, ih, generator_add checked]

/-- Tables that pass the checks make a field. -/
@[reducible] def toField : Field (Element order) where
  add := t.add
  mul := t.mul
  zero := ⟨0, t.positive⟩
  addAll := t.addAll
  add_comm := t.comm
  add_assoc := t.assoc
  add_zero := t.zero
  exists_neg := t.neg
  mul_comm := mul_comm
  mul_assoc := mul_assoc large checked
  mul_zero := mul_zero
  mul_add := mul_add large checked
  no_zero_divisors a b (h : t.mul a b = ⟨0, _⟩) := by
    unfold mul at h
    split at h
    next zero => exact zero.imp (Element.ext ·) (Element.ext ·)
    next => exact absurd (congrArg Element.val h) (log_power large checked _).1

end Tables

/-- The product of two polynomials modulo `prime` and the monic `modulus`, of which `low` is all but the top. -/
def multiply (prime : Nat) (low : List Nat) (a b : Nat) : Nat := Id.run do
  let mut shifted := (low.foldl (fun (digits, a) _ => (a % prime :: digits, a / prime)) ([], a)).1.reverse
  let mut total := low.map fun _ => 0
  let mut b := b
  for _ in low do
    if b = 0 then break
    total := List.zipWith (fun sum digit => (sum + digit * (b % prime)) % prime) total shifted
    let top := shifted.getLastD 0
    shifted := List.zipWith (fun digit m => (digit + top * (prime - m)) % prime) (0 :: shifted) low
    b := b / prime
  return total.foldr (fun digit high => digit + prime * high) 0

def raise (times : Nat → Nat → Nat) (a exponent : Nat) : Nat :=
  if exponent = 0 then 1
  else
    let half := raise times (times a a) (exponent / 2)
    if exponent % 2 = 0 then half else times half a

/-- The field of polynomials modulo `prime` and a monic modulus, if that is a field. -/
def make (prime : Nat) (low : List Nat) : Except String (Field (Element (prime ^ low.length))) := do
  let refusal := "prime and modulus do not make a field"
  let order := prime ^ low.length
  let ⟨positive, large⟩ := (← require (0 < prime ∧ 1 < order) refusal).down
  let times := multiply prime low
  let divisors := (List.range' 1 (order - 2)).filter ((order - 1) % · == 0)
  -- The search also ends at an element that no field has. Its tables then fail the checks.
  let some generator := (List.range' 1 (order - 1)).find? fun a =>
      raise times a (order - 1) != 1 || divisors.all (raise times a · != 1)
    | throw refusal
  let powers := (order - 2).repeat (fun powers => powers.push (times (powers.back?.getD 1) generator)) #[1]
  let logarithms := powers.size.fold (fun n _ table => table.setIfInBounds powers[n] n) (Array.replicate order 0)
  let units := (List.range low.length).map (prime ^ ·)
  let tables : Tables order := ⟨.ofDigits prime low.length positive, powers, logarithms, units⟩
  let ⟨checked⟩ ← require (order.all fun n _ => tables.Checked n) refusal
  return tables.toField large (by simpa only [all_below, decide_eq_true_eq] using checked)

end FiniteField
