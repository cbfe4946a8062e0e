/-! # Two polynomials of degree below d agree at fewer than d points

A polynomial is the list of its coefficients, lowest first. A point is an element, or `none` for infinity, where
the value is the last coefficient. -/

/-- The laws of a field that the bound needs. -/
class Field (F : Type) extends Add F, Mul F, Zero F where
  add_comm (a b : F) : a + b = b + a
  add_assoc (a b c : F) : a + b + c = a + (b + c)
  add_zero (a : F) : a + 0 = a
  exists_neg (a : F) : ∃ b, a + b = 0
  mul_comm (a b : F) : a * b = b * a
  mul_assoc (a b c : F) : a * b * c = a * (b * c)
  mul_zero (a : F) : a * 0 = 0
  mul_add (a b c : F) : a * (b + c) = a * b + a * c
  no_zero_divisors (a b : F) : a * b = 0 → a = 0 ∨ b = 0
  /-- Adding whole arrays saves a call for each entry. -/
  addAll (a b : Array F) : {sums // sums = Array.zipWith (· + ·) a b}

namespace Field
variable {F : Type} [Field F]

instance : Std.Commutative (α := F) (· + ·) := ⟨add_comm⟩
instance : Std.Associative (α := F) (· + ·) := ⟨add_assoc⟩
instance : Std.Commutative (α := F) (· * ·) := ⟨mul_comm⟩
instance : Std.Associative (α := F) (· * ·) := ⟨mul_assoc⟩

theorem add_cancel {a b c : F} (h : a + c = b + c) : a = b := by
  obtain ⟨negative, zero⟩ := exists_neg c
  simpa only [add_assoc, zero, add_zero] using congrArg (· + negative) h

theorem exists_add (a b : F) : ∃ difference, b = a + difference := by
  obtain ⟨negative, zero⟩ := exists_neg a
  exact ⟨negative + b, by rw [← add_assoc, zero, add_comm, add_zero]⟩

/-- (x - a)(u - v) = 0 needs x = a or u = v. It is stated without subtraction. -/
theorem cross_cancel {x a u v : F} (h : x * u + a * v = a * u + x * v) : x = a ∨ u = v := by
  obtain ⟨d, rfl⟩ := exists_add a x
  obtain ⟨w, rfl⟩ := exists_add v u
  simp only [mul_comm (a + d), mul_add] at h
  have : d * w = 0 := add_cancel (c := a * v + a * w + a * v + d * v) <| by
    rw [add_comm 0, add_zero]
    exact Eq.trans (by simp only [mul_comm (v + w), mul_add]; ac_rfl) (h.trans (by ac_rfl))
  rcases no_zero_divisors _ _ this with rfl | rfl <;> simp [add_zero]

def eval (x : F) : List F → F
  | [] => 0
  | c :: f => c + x * eval x f

def value : Option F → List F → F
  | some x, f => eval x f
  | none, f => f.getLastD 0

/-- The quotient of any polynomial `c :: f` by x - a. -/
def quotient (a : F) : (f : List F) → List F
  | [] => []
  | c :: f => eval a (c :: f) :: quotient a f

@[simp] theorem length_quotient (a : F) (f : List F) : (quotient a f).length = f.length := by
  induction f <;> simp [quotient, *]

/-- f(x) - f(a) = (x - a) q(x), without subtraction. -/
theorem eval_quotient (a x c : F) (f : List F) :
    eval x (c :: f) + a * eval x (quotient a f) = eval a (c :: f) + x * eval x (quotient a f) := by
  induction f generalizing c with
  | nil => simp only [eval, quotient, mul_zero]
  | cons d f ih =>
    have := congrArg (fun y => c + a * eval a (d :: f) + x * y) (ih d)
    simp only [eval, quotient, mul_add] at this ⊢
    exact Eq.trans (by ac_rfl) (this.trans (by ac_rfl))

theorem getLastD_quotient (a c d : F) (f : List F) (h : f ≠ []) : (quotient a f).getLastD c = f.getLastD d := by
  induction f generalizing c d with
  | nil => contradiction
  | cons b f ih =>
    rw [quotient, List.getLastD_cons, List.getLastD_cons]
    by_cases last : f = []
    · simp [last, quotient, eval, mul_zero, add_zero]
    · exact ih _ _ last

theorem quotient_inj {a : F} {f g : List F} (h : quotient a f = quotient a g) : f = g := by
  induction f generalizing g <;> cases g <;> simp only [quotient, reduceCtorEq, List.cons.injEq] at h ⊢
  next ih _ _ => obtain rfl := ih h.2; exact ⟨add_cancel h.1, rfl⟩

/-- The root bound: polynomials with d coefficients that agree at d different points are the same. -/
theorem eq_of_agree {d : Nat} {f g : List F} {points : List (Option F)} (hf : f.length = d) (hg : g.length = d)
    (distinct : points.Nodup) (many : d ≤ points.length) (agree : ∀ x ∈ points, value x f = value x g) :
    f = g := by
  classical
  induction d generalizing f g points with
  | zero => simp_all
  | succ d ih =>
    obtain ⟨b, f, rfl⟩ := List.exists_cons_of_length_eq_add_one hf
    obtain ⟨c, g, rfl⟩ := List.exists_cons_of_length_eq_add_one hg
    simp only [List.length_cons, Nat.add_right_cancel_iff] at hf hg
    by_cases constant : d = 0
    · obtain ⟨x, member⟩ := List.exists_mem_of_length_pos (l := points) (by omega)
      obtain ⟨rfl, rfl⟩ : f = [] ∧ g = [] := by simpa [constant] using And.intro hf hg
      cases x <;> simpa [value, eval, mul_zero, add_zero] using agree _ member
    -- Two points or more include a finite one. Divide by it: the quotients agree at all the others.
    obtain ⟨a, member⟩ : ∃ a, some a ∈ points := by
      match points, distinct, (by omega : 2 ≤ points.length) with
      | some a :: _, _, _ | _ :: some a :: _, _, _ => exact ⟨a, by simp⟩
      | none :: none :: _, twice, _ => simp at twice
    have root : eval a (b :: f) = eval a (c :: g) := agree _ member
    have quotients : quotient a f = quotient a g := by
      refine ih (points := points.erase (some a)) (by simpa) (by simpa) (distinct.erase _)
        (by rw [List.length_erase_of_mem member]; omega) fun x later => ?_
      obtain ⟨other, later⟩ := distinct.mem_erase_iff.1 later
      have same := agree x later
      cases x with
      | none =>
        rw [value, value, getLastD_quotient a 0 b f (by grind), getLastD_quotient a 0 c g (by grind)]
        simpa only [value, List.getLastD_cons] using same
      | some x =>
        refine (cross_cancel (x := x) (a := a) (add_cancel (c := eval a (c :: g) + eval x (c :: g)) ?_)).resolve_left
          (by simpa using other)
        have left := eval_quotient a x b f
        rw [show eval x (b :: f) = eval x (c :: g) from same, root] at left
        have both := congr (congrArg HAdd.hAdd left.symm) (eval_quotient a x c g)
        simp only [value]
        exact Eq.trans (by ac_rfl) (both.trans (by ac_rfl))
    obtain rfl := quotient_inj quotients
    rw [add_cancel (a := b) root]

/-- The value of a sum is the sum of the values. -/
theorem value_add (x : Option F) {f g : List F} (same : f.length = g.length) :
    value x (List.zipWith (· + ·) f g) = value x f + value x g := by
  cases x with
  | none =>
    suffices ∀ b c : F, (List.zipWith (· + ·) f g).getLastD (b + c) = f.getLastD b + g.getLastD c by
      simpa only [add_zero, value] using this 0 0
    induction f generalizing g <;> cases g <;>
      simp_all [-List.getLastD_eq_getLast?, List.getLastD_cons, List.getLastD_nil]
  | some x =>
    simp only [value]
    induction f generalizing g <;> cases g <;> simp_all [eval, add_zero, mul_add]
    ac_rfl

end Field
