import Verified.Reader
import Verified.Theorems

/-! # The command line. Like `Reader.lean`, this is trusted. -/

def usage : String := "usage: gtcheck DESIGN CERTIFICATE
       gtcheck DESIGN POOLS ITEMS K E [RECIPE]

DESIGN is a grid of 0s and 1s with a line for each pool and no labels. The first form replays a certificate.
The second decides whether the design is (K, E)-disjunct, and takes its shape as a guard against a damaged file.
Exit 0: proved. 1: refuted, or the certificate is refused. 2: a file or an argument cannot be used."

def orFail {α : Type} (path : String) (result : Except String α) : IO α :=
  IO.ofExcept (result.mapError (s!"cannot read {path}: {·}"))

/-- Read a design, work out `answer` for it, print that, and give the exit code. -/
def run (path : String) (shape : Option (Nat × Nat))
    (answer : (M : Design) → M.WellFormed → (digest : String) → Except String (Verdict M)) : IO UInt8 := do
  let file ← IO.FS.readBinFile path
  let isPacked := file.extract 0 Reader.magic.size == Reader.magic
  let packed ← if isPacked then pure file else orFail path (Reader.packGrid file)
  let (M, digest) ← orFail path (Reader.unpack packed)
  if shape.any (· != (M.pools, M.items)) then orFail path (throw s!"it has {M.pools} pools x {M.items} items")
  let ⟨formed⟩ ← orFail path M.validate
  let found ← IO.asTask (IO.lazyPure fun _ => answer M formed digest) .dedicated
  if Sha256.digest packed Reader.header != digest then orFail path (throw "it does not match its SHA-256")
  IO.println s!"{M.pools} pools x {M.items} items, SHA-256 {digest}"
  (← IO.getStdout).flush
  match ← IO.ofExcept (← IO.wait found) with
  | .ok ⟨⟨true, k, e, evidence⟩, _⟩ => IO.println s!"PROVED  ({k}, {e})-disjunct, by {evidence}"; return 0
  | .ok ⟨⟨false, k, e, evidence⟩, _⟩ => IO.println s!"REFUTED  not ({k}, {e})-disjunct, by {evidence}"; return 1
  | .error reason => IO.println s!"INVALID  {reason}"; return 1

def dispatch : List String → IO UInt8
  | [design, certificate] => do
    let text ← IO.FS.readBinFile certificate
    run design none fun M formed digest => do
      _ ← require (text.size ≤ 2 ^ 28) "it is longer than 2^28 bytes"
      checkCertificate M formed digest (← Json.parse text)
  | design :: arguments => do
    let (some [pools, items, k, e], []) := ((arguments.take 4).mapM String.toNat?, arguments.drop 5)
      | throw (.userError usage)
    let recipe ← arguments[4]?.mapM fun path : String => do orFail path (Json.parse (← IO.FS.readBinFile path))
    run design (pools, items) fun M formed _ => pure (decideDesign M formed k e (recipe.getD .null))
  | [] => throw (.userError usage)

def main (arguments : List String) : IO Unit := do
  let code ← try dispatch arguments catch error => IO.eprintln s!"error: {error}"; pure 2
  (← IO.getStdout).flush
  -- Other cores may still be busy with items that no longer matter.
  IO.Process.forceExit code
