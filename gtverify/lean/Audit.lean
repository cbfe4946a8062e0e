import Lean
import Main

/-! # The audit

`lake env lean Audit.lean` fails if any declaration of the program rests on an axiom beyond the standard three,
or runs as other code than was proved.
`sorry` and `native_decide` both show as axioms. -/

open Lean

def standardAxioms : List Name := [``propext, ``Classical.choice, ``Quot.sound]

/-- What is wrong with one declaration. -/
def faults (declaration : ConstantInfo) : MetaM (List String) := do
  let environment ← getEnv
  let name := declaration.name
  -- Lean compiles a recursive definition from a copy that it makes itself, and which has no place in the source.
  let leansOwn := (Compiler.isUnsafeRecName? name).isSome && (← findDeclarationRangesCore? name).isNone
  let substitutes := [
    ((Compiler.getImplementedBy? environment name).isSome, "is implemented_by other code"),
    (isExtern environment name, "is extern"),
    ((getExportNameFor? environment name).isSome, "is exported, so it could replace a function of the runtime"),
    (hasInitAttr environment name, "is an initializer"),
    (declaration matches .opaqueInfo _, "is opaque or partial"),
    ((declaration.isUnsafe || declaration.isPartial) && !leansOwn, "is unsafe"),
    ((Compiler.isUnsafeRecName? name).isSome && !leansOwn, "stands in for a recursive definition")]
  let axioms := (← collectAxioms name).toList.filter (· ∉ standardAxioms)
  return (substitutes.filter (·.1)).map (s!"{name} {·.2}") ++ axioms.map (s!"{name} rests on the axiom {·}")

run_meta do
  let header := (← getEnv).header
  let ours := (header.moduleNames.zip header.moduleData).toList.filter (·.1.getRoot ∉ [`Init, `Std, `Lean])
  let declarations := ours.flatMap (·.2.constants.toList)
  let found ← declarations.flatMapM faults
  unless found.isEmpty do throwError ("\n".intercalate found)
  IO.println s!"No fault in {declarations.length} declarations of {ours.length} modules"
