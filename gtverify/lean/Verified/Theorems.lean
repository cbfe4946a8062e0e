import Verified.Checker
import Verified.Decoder

/-! # What the checker's answers mean

These statements use only `Spec.lean`, the definitions in `Decoder.lean`, and the two functions that `Main.lean`
calls. `formed` is checked by `Design.validate` before either runs. -/

variable {M : Design} {formed : M.WellFormed} {k e : Nat} {digest : String} {certificate recipe : Json}

/-- Whatever a certificate holds, a claim that is accepted is true, be it "disjunct" or "not disjunct". -/
theorem accepted_claim_is_true {verdict : Verdict M}
    (_accepted : checkCertificate M formed digest certificate = .ok verdict) :
    verdict.val.disjunct = true ↔ Disjunct M verdict.val.k verdict.val.e :=
  verdict.property

/-- With no certificate the answer is sound and complete, whatever recipe is offered. -/
theorem decision_is_exact : (decideDesign M formed k e recipe).val.disjunct = true ↔ Disjunct M k e := by
  have asked : (decideDesign M formed k e recipe).val.k = k ∧ (decideDesign M formed k e recipe).val.e = e := by
    unfold decideDesign; split <;> exact ⟨rfl, rfl⟩
  rw [(decideDesign M formed k e recipe).property, asked.1, asked.2]

/-- If either function says yes, the distance decoder finds exactly the positive items, for any `k` of them or
fewer and any `e` failures of each. -/
theorem yes_makes_the_decoder_right (verdict : Verdict M) (yes : verdict.val.disjunct = true)
    {positives : List Nat} {outcome : Nat → Bool} (real : ∀ j ∈ positives, j < M.items)
    (few : positives.length ≤ verdict.val.k) (produced : Produces M verdict.val.e positives outcome) (i : Nat) :
    i ∈ distanceDecoder M verdict.val.e outcome ↔ i ∈ positives :=
  decoder_correct (verdict.property.1 yes) real few produced i
