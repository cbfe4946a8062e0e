import Verified.Recipes.Expand

/-! # The two ways to a verdict: replaying a certificate, and deciding with none

Each returns a claim together with its proof, so no path through them can return a false one. -/

/-- That a design is (k, e)-disjunct, or that it is not. `evidence` names what showed it. -/
structure Claim where
  disjunct : Bool
  k : Nat
  e : Nat
  evidence : String

/-- A true claim about a design. -/
abbrev Verdict (M : Design) := {claim : Claim // claim.disjunct ↔ Disjunct M claim.k claim.e}

def Verdict.proved {M : Design} {k e : Nat} (evidence : String) (h : PLift (Disjunct M k e)) : Verdict M :=
  ⟨⟨true, k, e, evidence⟩, by simpa using h.down⟩

/-- Replay a counterexample against the definition. -/
def checkCounterexample (M : Design) (formed : M.WellFormed) (k e item : Nat) (cover : List Nat) :
    Except String (PLift ¬Disjunct M k e) := do
  let ⟨real⟩ ← require (item < M.items) "the item does not exist"
  let ⟨listed⟩ ← require (rising 0 M.items cover) "the cover's items must exist, in strictly rising order"
  let ⟨outside⟩ ← require (item ∉ cover) "an item cannot cover itself"
  let ⟨few⟩ ← require (cover.length ≤ k) "the cover has more than k items"
  let taken := Std.HashSet.ofList (cover.flatMap (M.support · |>.toList))
  let ⟨covered⟩ ← require ((M.support item).toList.countP (· ∉ taken) ≤ e) "the cover leaves more than e private pools"
  return ⟨fun disjunct => Nat.not_lt.2 covered <| Nat.lt_of_lt_of_le
    (formed.disjunct_iff.1 disjunct item real cover ⟨fun j h => ((rising_iff.1 listed).2 j h).2, few, outside⟩)
    (List.countP_mono_left (by simp [taken, Design.holds]))⟩

/-- Prove an explicit step by the trees that the certificate has for it. -/
def byTrees (k : Nat) (part : Json) : Recipe.Prover k := fun M formed => do
  part.hasKeys "the evidence for the explicit step" ["margin", "trees"]
  let e := (← part.numberAt "margin" 1) - 1
  return ⟨e, (← checkTrees M formed k e (part.get "trees")).down⟩

/-- Prove an explicit step by search, at the largest `e` below `enough` that holds. -/
def bySearch (k enough : Nat) : Recipe.Prover k := fun M formed => do
  let mut best := .error "the explicit step has no margin"
  for e in [0:enough] do
    if h : search M k e then best := pure ⟨e, (search_iff formed).1 h⟩ else break
  best

/-- Replay a certificate of version 1 on a design whose SHA-256 is `digest`. An error is a reason to refuse it. -/
def checkCertificate (M : Design) (formed : M.WellFormed) (digest : String) (certificate : Json) :
    Except String (Verdict M) := do
  _ ← require (certificate.textAt "format" = "gtverify-certificate") "it is not a gtverify certificate"
  let version ← certificate.numberAt "version" 1
  _ ← require (version = 1) s!"it is of version {version}, and this checker reads version 1"
  certificate.hasKeys "a certificate" ["format", "version", "pools", "items", "sha256", "k", "e", "verdict", "evidence"]
  let (pools, items) := (← certificate.numberAt "pools" 1, ← certificate.numberAt "items" 1)
  _ ← require (pools = M.pools ∧ items = M.items) s!"it is for a design of {pools} pools x {items} items"
  _ ← require (certificate.textAt "sha256" = digest) "it is for another design of this shape, or one in another order"
  let (k, e, evidence) := (← certificate.numberAt "k", ← certificate.numberAt "e", certificate.get "evidence")
  let kind := (evidence.textAt "kind").getD ""
  let verdict := if kind = "counterexample" then "refuted" else "proved"
  _ ← require (certificate.textAt "verdict" = verdict) "its verdict does not fit"
  match kind with
  | "counterexample" =>
    evidence.hasKeys "the evidence" ["kind", "item", "cover"]
    let (item, cover) := (← evidence.numberAt "item", ← (evidence.get "cover").numbers "cover")
    let refuted ← checkCounterexample M formed k e item cover
    return ⟨⟨false, k, e, kind⟩, by simpa using refuted.down⟩
  | "bounds" =>
    evidence.hasKeys "the evidence" ["kind"]
    .proved kind <$> checkTrees M formed k e (.array [])
  | "trees" =>
    evidence.hasKeys "the evidence" ["kind", "trees"]
    .proved kind <$> checkTrees M formed k e (evidence.get "trees")
  | "recipe" =>
    evidence.hasKeys "the evidence" ["kind", "recipe", "explicit"]
    let (recipe, part) := (evidence.get "recipe", evidence.get "explicit")
    _ ← require (part matches .null || Recipe.hasExplicit recipe 32)
      "there is evidence for an explicit step, but no such step"
    .proved kind <$> Recipe.check k M formed e (byTrees k part) recipe
  | _ => throw "its evidence is of no known kind"

/-- Decide a design with no certificate: by `recipe` if that builds it and proves enough, and otherwise by search. -/
def decideDesign (M : Design) (formed : M.WellFormed) (k e : Nat) (recipe : Json := .null) : Verdict M :=
  match Recipe.check k M formed e (bySearch k (e + 1)) recipe with
  | .ok disjunct => .proved "recipe" disjunct
  | .error _ => ⟨⟨search M k e, k, e, "search"⟩, search_iff formed⟩
