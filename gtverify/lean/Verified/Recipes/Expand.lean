import Verified.Items
import Verified.Recipes.Codes
import Verified.Recipes.Subsets

/-! # From the JSON of a recipe to the design that it builds

Each step's hypotheses and size are checked here, as docs/recipes.md gives them. -/

namespace Recipe
variable (k : Nat)

/-- A way to prove a margin for an explicit step: it gives an `e` at which the step's design is disjunct. -/
abbrev Prover := (M : Design) → M.WellFormed → Except String {e // Disjunct M k e}

def requireRoom (pools items weight : Nat) : Except String Unit :=
  discard <| require (max pools items ≤ 2 ^ 26 ∧ items * weight ≤ 2 ^ 28) "the recipe is too large"

def reedSolomon (step : Json) : Except String (Code k) := do
  step.hasKeys "a reed-solomon step" ["step", "prime", "modulus", "dimension", "length", "items", "twist"]
  let prime ← step.numberAt "prime" 2
  let modulus ← (step.get "modulus").numbers "modulus"
  _ ← require (modulus.all (· < prime) ∧ modulus.getLast? = some 1) "the modulus must be monic, and below prime"
  _ ← require (modulus.length ≤ 21 ∧ prime ≤ 2 ^ 20 ∧ prime ^ (modulus.length - 1) ≤ 2 ^ 20) "the field is too large"
  let q := prime ^ modulus.dropLast.length
  let ⟨positive⟩ ← require (0 < q) "the field is empty"
  let dimension ← step.numberAt "dimension" 1
  let twist ← (step.get "twist").numbers "twist"
  _ ← require (dimension ≤ 32) "dimension must be 32 at most"
  _ ← require (twist.length + 1 = dimension ∧ twist.all (· < q)) "twist must have dimension - 1 elements"
  let twist := twist.map (Element.of positive)
  let length ← step.numberAt "length" 1
  let items ← step.numberAt "items" 1
  let ⟨short⟩ ← require (length ≤ q + 1) "length must be the order of the field plus 1 at most"
  let ⟨room⟩ ← require (items ≤ q ^ (twist.length + 1)) "there are more items than polynomials"
  requireRoom (q * length) items length
  let field ← FiniteField.make prime modulus.dropLast
  return @ReedSolomon.code q field positive twist k length items short room

def subsets (step : Json) : Except String (Built k) := do
  step.hasKeys "a subsets step" ["step", "pools", "size", "items"]
  let (pools, size, items) := (← step.numberAt "pools" 1, ← step.numberAt "size" 1, ← step.numberAt "items" 1)
  _ ← require (size ≤ 64) "size must be 64 at most"
  requireRoom pools items size
  return .subsets (← Antichain.first pools size items)

def explicit (prove : Prover k) (step : Json) : Except String (Built k) := do
  step.hasKeys "an explicit step" ["step", "pools", "columns"]
  let columns := (← (← (step.get "columns").entries "columns").mapM (·.numbers "a column")).toArray.map (·.toArray)
  let M : Design := ⟨← step.numberAt "pools" 1, columns.size, (columns.getD · #[])⟩
  let weight := columns.foldl (max · ·.size) 0
  _ ← require (0 < M.items) "columns must be a list of one item or more"
  requireRoom M.pools M.items weight
  let ⟨formed⟩ ← M.validate
  let ⟨e, disjunct⟩ ← prove M formed
  return .explicit M formed weight e disjunct

/-- The least `s` from 2 up that has `items` subsets of `s / 2`, by the recurrence of the middle binomials. -/
def newPools (items : Nat) : Nat := Id.run do
  let mut middle := 2
  for s in [2:64] do
    if items ≤ middle then return s
    middle := middle * (s + 1) / (s / 2 + 1)
  return 64

/-- Build a step that nests at most `depth` deep. -/
def expand (prove : Prover k) (step : Json) : (depth : Nat) → Except String (Built k)
  | 0 => throw "the recipe is nested too deeply"
  | depth + 1 => do
    let built : Built k ← match step.textAt "step" with
      | "reed-solomon" => do
        let code ← reedSolomon k step
        pure (.ofCode code)
      | "subsets" => subsets k step
      | "explicit" => explicit k prove step
      | "concatenate" => do
        step.hasKeys "a concatenate step" ["step", "outer", "inner"]
        _ ← require ((step.get "outer").textAt "step" = "reed-solomon") "outer must be reed-solomon"
        let outer ← reedSolomon k (step.get "outer")
        let inner ← expand prove (step.get "inner") depth
        let ⟨enough⟩ ← require (outer.symbols ≤ inner.items) "inner must have an item for each symbol"
        pure (.concatenate outer inner enough)
      | "repeat" => do
        step.hasKeys "a repeat step" ["step", "of", "times"]
        let (of, times) := (← expand prove (step.get "of") depth, ← step.numberAt "times" 1)
        requireRoom (of.pools * times) of.items (of.weight * times)
        pure (of.repeated times)
      | "double" => do
        step.hasKeys "a double step" ["step", "of"]
        let of ← expand prove (step.get "of") depth
        let s := newPools of.items
        requireRoom of.pools (2 * of.items) (of.weight + s / 2 + 1)
        pure (of.double (← Antichain.first s (s / 2) of.items))
      | "delete" => do
        step.hasKeys "a delete step" ["step", "of", "pools", "items"]
        let of ← expand prove (step.get "of") depth
        let (deleted, items) := (← (step.get "pools").numbers "pools", ← step.numberAt "items" 1)
        _ ← require (rising 0 of.pools deleted) "the deleted pools must exist, in strictly rising order"
        let left := of.delete deleted items
        _ ← require (0 < left.pools ∧ left.items = items) "the deletion leaves too few pools or items"
        pure left
      | _ => throw "the recipe has a step of no known kind"
    requireRoom built.pools built.items built.weight
    return built

/-- Whether the chain of steps ends in an explicit one. -/
def hasExplicit (step : Json) : (depth : Nat) → Bool
  | 0 => false
  | depth + 1 => step.textAt "step" == "explicit" ||
    hasExplicit (step.get (if step.textAt "step" == "concatenate" then "inner" else "of")) depth

/-- A design is disjunct if it has the items of one that was built with a margin above `e`. -/
theorem disjunct_of_built {k e : Nat} {M : Design} (formed : M.WellFormed) (built : Built k)
    (items : built.items = M.items) (same : ∀ i < M.items, built.support i = M.support i)
    (margin : e < built.margin) : Disjunct M k e := by
  refine formed.disjunct_iff.2 fun i item S ⟨real, few, outside⟩ => Nat.lt_of_lt_of_le margin ?_
  refine Nat.le_trans (built.keeps i (items ▸ item) S (items ▸ real) few outside) ?_
  rw [Design.privatePools_eq, same i item]
  refine Array.countP_mono_left fun p _ => ?_
  simp +contextual [← same _ (real _ _)]

/-- Build a recipe, compare it with the design bit for bit, and compare its margin with `e`. -/
def check (M : Design) (formed : M.WellFormed) (e : Nat) (prove : Prover k) (recipe : Json) :
    Except String (PLift (Disjunct M k e)) := do
  let built ← expand k prove recipe 32
  let ⟨margin⟩ ← require (e < built.margin) s!"the recipe proves a margin of only {built.margin}"
  let ⟨_, items, same⟩ := (← require (built.pools = M.pools ∧ built.items = M.items ∧
    M.items.all fun i _ => built.support i == M.support i) "the recipe builds another design").down
  return ⟨disjunct_of_built formed built items (fun i item => eq_of_beq (all_below.1 same i item)) margin⟩

end Recipe
