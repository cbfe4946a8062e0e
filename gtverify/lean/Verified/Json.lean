/-! # The JSON that certificates use

Nothing here is proved or needs to be: the checker's theorems hold for every value of `Json`. There are only
whole numbers from 0 up, strings without escapes, arrays, objects and null. -/

inductive Json where
  | null
  | number (value : Nat)
  | string (text : String)
  | array (entries : List Json)
  | object (fields : List (String × Json))
  deriving Inhabited

namespace Json

/-- An array or an object that has been opened, with its entries so far, latest first. -/
private inductive Open where
  | array (entries : List Json)
  | object (fields : List (String × Json)) (key : String)

/-- The first position from `start` on whose byte fails `test`. -/
@[specialize] private def skip (text : @& ByteArray) (test : Char → Bool) (start : Nat) : Nat :=
  if h : start < text.size then if test (.ofUInt8 text[start]) then skip text test (start + 1) else start
  else start

private def malformed {α : Type} (position : Nat) : Except String α :=
  throw s!"it is not well-formed JSON with whole numbers and plain strings, at byte {position}"

/-- The next character that is not white space, and the position after it. -/
private def next (text : ByteArray) (start : Nat) : Char × Nat :=
  let position := skip text Char.isWhitespace start
  (.ofUInt8 (text[position]?.getD 0), position + 1)

/-- The rest of a string whose opening quote is before `start`. -/
private def restOfString (text : ByteArray) (start : Nat) : Except String (String × Nat) :=
  let stop := skip text (fun c => c != '"' && c != '\\' && ' ' ≤ c) start
  match text[stop]? == some '"'.toUInt8, String.fromUTF8? (text.extract start stop) with
  | true, some content => pure (content, stop + 1)
  | _, _ => malformed stop

/-- A key and its colon. -/
private def key (text : ByteArray) (start : Nat) : Except String (String × Nat) := do
  let ('"', start) := next text start | malformed start
  let (key, stop) ← restOfString text start
  let (':', after) := next text stop | malformed stop
  return (key, after)

/-- Read on from `start`, inside the brackets `stack`. `done` is the value that was just read, if any.
Each step takes a byte or more, so `steps` only shows that this ends. -/
private def read (text : ByteArray) (start : Nat) (stack : List Open) (done : Option Json) :
    (steps : Nat) → Except String Json
  | 0 => malformed start
  | steps + 1 => do
    let (character, after) := next text start
    match done, character, stack with
    | some value, _, [] => if after = text.size + 1 then pure value else malformed start
    | some value, ',', .array entries :: stack => read text after (.array (value :: entries) :: stack) none steps
    | some value, ']', .array entries :: stack => read text after stack (array (value :: entries).reverse) steps
    | some value, ',', .object fields name :: stack =>
      let (following, after) ← key text after
      read text after (.object ((name, value) :: fields) following :: stack) none steps
    | some value, '}', .object fields name :: stack => read text after stack (object ((name, value) :: fields)) steps
    | some _, _, _ => malformed start
    | none, ']', .array [] :: stack => read text after stack (array []) steps
    | none, '[', _ => read text after (.array [] :: stack) none steps
    | none, '{', _ =>
      let (name, after) ← key text after
      read text after (.object [] name :: stack) none steps
    | none, '"', _ =>
      let (content, after) ← restOfString text after
      read text after stack (string content) steps
    | none, 'n', _ =>
      if text.extract after (after + 3) == "ull".toUTF8 then read text (after + 3) stack null steps
      else malformed start
    | none, _, _ =>
      let stop := skip text Char.isDigit after
      if !character.isDigit || (character == '0' && after < stop) || after + 4300 ≤ stop then malformed start
      else
        let value := text.foldl (fun value digit => 10 * value + (digit.toNat - '0'.toNat)) 0 (after - 1) stop
        read text stop stack (number value) steps

def parse (text : ByteArray) : Except String Json := read text 0 [] none (text.size + 1)

/-- The value at a key, or null. -/
def get : Json → String → Json
  | object fields, key => (fields.lookup key).getD null
  | _, _ => null

/-- The text at a key, or none. -/
def textAt (json : Json) (key : String) : Option String :=
  if let string text := json.get key then text else none

/-- Refuse all but an object with exactly these keys, each once. -/
def hasKeys (json : Json) (name : String) (keys : List String) : Except String Unit := do
  if let object fields := json then
    if fields.length == keys.length && keys.all fun key => fields.any (·.1 == key) then return
  throw s!"{name} must have just the keys: {" ".intercalate keys}"

def numberAt (json : Json) (key : String) (least := 0) : Except String Nat := do
  if let number value := json.get key then
    if least ≤ value then return value
  throw s!"{key} must be a whole number from {least} up"

def entries (json : Json) (name : String) : Except String (List Json) :=
  if let array entries := json then pure entries else throw s!"{name} must be a list"

def numbers (json : Json) (name : String) : Except String (List Nat) := do
  (← json.entries name).mapM fun
    | number value => pure value
    | _ => throw s!"an entry of {name} must be a whole number"

end Json
