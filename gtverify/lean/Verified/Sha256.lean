/-! # SHA-256, as FIPS 180-4 defines it

Nothing is proved of it. A digest can only make the checker refuse. -/

namespace Sha256

/-- The first 32 bits after the point of the `degree`-th root of each prime below `bound`. -/
def rootsOfPrimes (degree bound : Nat) : Array UInt32 :=
  let primes := (Array.range bound).filter fun n => 2 ≤ n && (List.range' 2 (n - 2)).all (n % · != 0)
  primes.map fun prime => UInt32.ofNat <| (List.range 36).foldr (init := 0) fun bit root =>
    if (root + 2 ^ bit) ^ degree ≤ prime * 2 ^ (32 * degree) then root + 2 ^ bit else root

def constants : Array UInt32 := rootsOfPrimes 3 312

@[inline] def rotate (x count : UInt32) : UInt32 := x >>> count ||| x <<< (32 - count)

/-- The rounds from `round` on, added to `state`. `w0` to `w15` are the next words of the schedule. -/
def rounds (constants state : @& Array UInt32) (round : Nat)
    (a b c d e f g h w0 w1 w2 w3 w4 w5 w6 w7 w8 w9 w10 w11 w12 w13 w14 w15 : UInt32) : Array UInt32 :=
  if _ : round < constants.size then
    let first := h + (rotate e 6 ^^^ rotate e 11 ^^^ rotate e 25) + (e &&& f ^^^ ~~~e &&& g) + constants[round] + w0
    let second := (rotate a 2 ^^^ rotate a 13 ^^^ rotate a 22) + (a &&& b ^^^ a &&& c ^^^ b &&& c)
    let w16 := w0 + (rotate w1 7 ^^^ rotate w1 18 ^^^ w1 >>> 3) + w9 + (rotate w14 17 ^^^ rotate w14 19 ^^^ w14 >>> 10)
    rounds constants state (round + 1) (first + second) a b c (d + first) e f g
      w1 w2 w3 w4 w5 w6 w7 w8 w9 w10 w11 w12 w13 w14 w15 w16
  else Array.zipWith (· + ·) state #[a, b, c, d, e, f, g, h]
termination_by constants.size - round

@[noinline] def wordAt (bytes : @& ByteArray) (start : @& Nat) : UInt32 :=
  (bytes.get! start).toUInt32 <<< 24 ||| (bytes.get! (start + 1)).toUInt32 <<< 16 |||
    (bytes.get! (start + 2)).toUInt32 <<< 8 ||| (bytes.get! (start + 3)).toUInt32

/-- Take in each whole block of 64 bytes from `start` on. -/
def absorb (bytes : ByteArray) (start : Nat) (state : Array UInt32) : Array UInt32 :=
  ((bytes.size - start) / 64).fold (init := state) fun block _ s =>
    let w (i : Nat) := wordAt bytes (start + block * 64 + i * 4)
    rounds constants s 0 s[0]! s[1]! s[2]! s[3]! s[4]! s[5]! s[6]! s[7]!
      (w 0) (w 1) (w 2) (w 3) (w 4) (w 5) (w 6) (w 7) (w 8) (w 9) (w 10) (w 11) (w 12) (w 13) (w 14) (w 15)

/-- The digest of the bytes from `start` on, in lower-case hex. -/
def digest (bytes : ByteArray) (start : Nat) : String :=
  let size := bytes.size - start
  let length := (Array.range 8).reverse.map fun place => UInt8.ofNat (8 * size / 256 ^ place)
  let padding := #[0x80] ++ Array.replicate ((119 - size % 64) % 64) 0 ++ length
  let last := bytes.extract (bytes.size - size % 64) bytes.size ++ ⟨padding⟩
  String.join ((absorb last 0 (absorb bytes start (rootsOfPrimes 2 20))).toList.map (·.toBitVec.toHex))

end Sha256
