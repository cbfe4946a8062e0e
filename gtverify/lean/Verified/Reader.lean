import Verified.Sha256
import Verified.Spec

/-! # Reading a design. This is trusted, so it is strict and guesses nothing.

A packed design is "gtcheck1", then a SHA-256 in hex, then the message that has this digest, as
docs/certificates.md defines it. gtverify hands designs over in that form, and a grid is packed before it is read. -/

namespace Reader

def magic : ByteArray := "gtcheck1".toUTF8

/-- Where the message starts. -/
def header : Nat := magic.size + 64

@[inline] def read32 (bytes : ByteArray) (start : Nat) : Nat :=
  ((bytes.get! start).toUInt32 ||| (bytes.get! (start + 1)).toUInt32 <<< 8 |||
    (bytes.get! (start + 2)).toUInt32 <<< 16 ||| (bytes.get! (start + 3)).toUInt32 <<< 24).toNat

def read64 (bytes : ByteArray) (start : Nat) : Nat := read32 bytes start + read32 bytes (start + 4) * 65536 * 65536

def write (width : Nat) (bytes : ByteArray) (value : Nat) : ByteArray :=
  width.fold (fun place _ bytes => bytes.push (.ofNat (value >>> (8 * place)))) bytes

/-- The 32-bit numbers from `start` up to `stop`. -/
def readRun (bytes : @& ByteArray) (start stop : Nat) : Array Nat :=
  let count := (stop - start) / 4
  count.fold (fun n _ run => run.push (read32 bytes (start + n * 4))) (.emptyWithCapacity count)

/-- The design in a packed file, and the digest that the file states. -/
def unpack (bytes : ByteArray) : Except String (Design × String) := do
  if bytes.size < header + 16 then throw "it is cut short"
  let (pools, items) := (read64 bytes header, read64 bytes (header + 8))
  if min pools items = 0 || 2 ^ 26 < max pools items then throw "it must have 1 to 2^26 pools and items"
  if bytes.size < header + 16 + 8 * items then throw "it is cut short"
  let starts := items.fold (init := #[header + 16 + 8 * items]) fun i _ starts =>
    starts.push (starts[i]! + 4 * read64 bytes (header + 16 + 8 * i))
  if starts[items]! ≠ bytes.size then throw "its length does not fit its items"
  let digest := (String.fromUTF8? (bytes.extract magic.size header)).getD ""
  return (⟨pools, items, fun i => readRun bytes (starts.getD i 0) (starts.getD (i + 1) 0)⟩, digest)

/-- Pack a grid of 0s and 1s that has a line for each pool. Cells are separated by nothing, or by one comma, space
or tab. Every line must be laid out and ended exactly as the first is. -/
def packGrid (text : ByteArray) : Except String ByteArray := do
  let some newline := text.findIdx? (· == '\n'.toUInt8) | throw "line 1 has no end"
  let width := newline + 1
  let ending := if text[newline - 1]! == '\r'.toUInt8 then "\r\n" else "\n"
  let separator := ([",", " ", "\t"].find? (·.toUTF8 == text.extract 1 2)).getD ""
  let step := 1 + separator.length
  let (pools, items) := (text.size / width, (width - ending.length + separator.length) / step)
  let zeros := (separator.intercalate (List.replicate items "0") ++ ending).toUTF8
  for line in [0:(text.size + newline) / width] do
    let cells := (text.extract (line * width) (line * width + width)).data
    if cells.map (fun cell => if cell == '1'.toUInt8 then '0'.toUInt8 else cell) != zeros.data then
      throw s!"line {line + 1} is not a whole row of 0s and 1s{if line = 0 then "" else ", laid out like line 1"}"
  let columns := (Array.range items).map fun i =>
    (Array.range pools).filter fun p => text[p * width + i * step]! == '1'.toUInt8
  let counts := (#[pools, items] ++ columns.map (·.size)).foldl (write 8) .empty
  let message := columns.foldl (Array.foldl (write 4)) counts
  return magic ++ (Sha256.digest message 0).toUTF8 ++ message

end Reader
