/-! # Counting the ones of a machine word

`popcount` adds neighbouring bits, then pairs, then nibbles, then bytes. C compilers know this sequence and
emit one instruction for it. The proof follows each byte of the word through it. -/

/-- How many of the lowest `width` bits of `x` are set. -/
def ones (width x : Nat) : Nat := (List.range width).countP x.testBit

@[inline] def popcount (x : UInt64) : UInt64 :=
  let pairs : UInt64 := x - ((x >>> 1) &&& 0x5555555555555555)
  let nibbles : UInt64 := (pairs &&& 0x3333333333333333) + ((pairs >>> (2 : UInt64)) &&& 0x3333333333333333)
  -- The constant comes first, or Lean's kernel may try to unfold the product into that many sums.
  ((0x0101010101010101 : UInt64) * ((nibbles + (nibbles >>> 4)) &&& 0x0f0f0f0f0f0f0f0f)) >>> 56

namespace Popcount

/-- The number whose bytes, lowest first, are `f` of each of `bytes`. -/
def lanes (f : Nat → Nat) : List Nat → Nat
  | [] => 0
  | byte :: bytes => 2 ^ 8 * lanes f bytes + f byte

variable {f g : Nat → Nat} {bytes : List Nat}

theorem lanes_add : lanes f bytes + lanes g bytes = lanes (fun b => f b + g b) bytes := by
  induction bytes <;> simp only [lanes] <;> omega

theorem lanes_congr (small : ∀ b ∈ bytes, b < 256) (h : ∀ b < 256, f b = g b) :
    lanes f bytes = lanes g bytes := by
  induction bytes <;> grind [lanes]

/-- A shift and a mask act on each byte alone, if the mask clears the bits that cross between bytes. -/
theorem lanes_mask (small : ∀ b ∈ bytes, b < 256) (fits : ∀ b < 256, f b < 2 ^ 8) (shift mask : Nat)
    (clears : mask < 2 ^ (8 - shift)) :
    lanes f bytes >>> shift &&& lanes (fun _ => mask) bytes = lanes (fun b => f b >>> shift &&& mask) bytes := by
  induction bytes with
  | nil => simp [lanes]
  | cons b bytes ih =>
    obtain ⟨byte, small⟩ := List.forall_mem_cons.1 small
    have narrow : mask < 2 ^ 8 := Nat.lt_of_lt_of_le clears (Nat.pow_le_pow_right (by omega) (by omega))
    refine Nat.eq_of_testBit_eq fun bit => ?_
    have : 8 - shift ≤ bit → mask.testBit bit = false := fun high =>
      Nat.testBit_lt_two_pow (Nat.lt_of_lt_of_le clears (Nat.pow_le_pow_right (by omega) high))
    simp only [lanes, ← ih small, Nat.testBit_and, Nat.testBit_shiftRight,
      Nat.testBit_two_pow_mul_add _ (fits b byte), Nat.testBit_two_pow_mul_add _ narrow,
      Nat.testBit_two_pow_mul_add _ (Nat.and_lt_two_pow _ narrow)]
    by_cases inside : bit < 8
    · by_cases crosses : shift + bit < 8
      · simp [inside, crosses]
      · simp [inside, this (by omega)]
    · simp [inside, show ¬shift + bit < 8 by omega, show shift + bit - 8 = shift + (bit - 8) by omega]

theorem ones_lanes (small : ∀ b ∈ bytes, b < 256) :
    ones (8 * bytes.length) (lanes id bytes) = (bytes.map (ones 8)).sum := by
  induction bytes with
  | nil => rfl
  | cons b bytes ih =>
    obtain ⟨byte, small⟩ := List.forall_mem_cons.1 small
    rw [List.map_cons, List.sum_cons, ← ih small, List.length_cons, Nat.mul_succ, Nat.add_comm]
    simp only [ones, List.range_add, List.countP_append, List.countP_map, lanes, id]
    have bits := Nat.testBit_two_pow_mul_add (i := 8) (lanes id bytes) byte
    congr 1
    · exact List.countP_congr fun bit h => by rw [bits, if_pos (List.mem_range.1 h)]
    · exact List.countP_congr fun bit _ => by
        rw [Function.comp, bits, if_neg (by omega), Nat.add_sub_cancel_left]

/-- One byte after the first step, and after the second. -/
def pairs (b : Nat) : Nat := b - (b >>> 1 &&& 0x55)
def nibbles (b : Nat) : Nat := (pairs b >>> 0 &&& 0x33) + (pairs b >>> 2 &&& 0x33)

theorem nibbles_eq : ∀ b < 256, nibbles b = ones 4 b + 16 * ones 4 (b / 16) := by decide +kernel
theorem halves_eq : ∀ b < 256, ones 4 b + ones 4 (b / 16) = ones 8 b := by decide +kernel
theorem ones_le (width x : Nat) : ones width x ≤ width := by
  simpa [ones] using List.countP_le_length (l := List.range width)

/-- The third step leaves in each byte the sum of its nibbles, if those are 4 at most. -/
theorem lanes_fold (low : ∀ b, f b ≤ 4) (high : ∀ b, g b ≤ 4) (bytes : List Nat) :
    let x := lanes (fun b => f b + 16 * g b) bytes
    x % 16 ≤ 4 ∧ (x + x >>> 4) &&& lanes (fun _ => 15) bytes = lanes (fun b => f b + g b) bytes := by
  induction bytes with
  | nil => simp [lanes]
  | cons b bytes ih =>
    simp only [lanes, ← ih.2] at ih ⊢
    generalize lanes (fun b => f b + 16 * g b) bytes = x at ih ⊢
    have := low b; have := high b
    refine ⟨by omega, ?_⟩
    rw [← Nat.div_add_mod (_ &&& _) (2 ^ 8), Nat.and_div_two_pow, Nat.and_mod_two_pow]
    congr 1
    · congr 2 <;> omega
    · rw [show (2 ^ 8 * lanes (fun _ => 15) bytes + 15) % 2 ^ 8 = 2 ^ 4 - 1 by omega,
        Nat.and_two_pow_sub_one_eq_mod]
      omega

theorem lanes_le (small : ∀ b ∈ bytes, b < 256) (fits : ∀ b < 256, f b ≤ g b) :
    lanes f bytes ≤ lanes g bytes := by
  induction bytes <;> grind [lanes]

theorem exists_bytes (count x : Nat) (h : x < 256 ^ count) :
    ∃ bytes : List Nat, bytes.length = count ∧ (∀ b ∈ bytes, b < 256) ∧ x = lanes id bytes := by
  induction count generalizing x with
  | zero => exact ⟨[], by simp_all [lanes]⟩
  | succ count ih =>
    obtain ⟨bytes, _, _, _⟩ := ih (x / 256) (by omega)
    exact ⟨x % 256 :: bytes, by simpa, by grind, by simp only [lanes, id]; omega⟩

/-- The last step adds up the bytes. -/
theorem lanes_total (fits : ∀ b, f b ≤ 8) (eight : bytes.length = 8) :
    (lanes f bytes * 0x0101010101010101 % 2 ^ 64) >>> 56 = (bytes.map f).sum := by
  match bytes, eight with
  | [a, b, c, d, p, q, r, s], _ =>
    have := fits a; have := fits b; have := fits c; have := fits d
    have := fits p; have := fits q; have := fits r; have := fits s
    -- Byte `i` of the product is the sum of the bytes up to `i`, and what overflows is a multiple of 2^64.
    let running (count : Nat) := (([a, b, c, d, p, q, r, s].take count).map f).sum
    let overflow (count : Nat) := (([a, b, c, d, p, q, r, s].drop count).map f).sum
    have product : lanes f [a, b, c, d, p, q, r, s] * 0x0101010101010101 =
        lanes running [1, 2, 3, 4, 5, 6, 7] + 2 ^ 56 * running 8 + 2 ^ 64 * lanes overflow [1, 2, 3, 4, 5, 6, 7] := by
      simp only [lanes, running, overflow, List.take, List.drop, List.map, List.sum_cons, List.sum_nil]; omega
    have below : lanes running [1, 2, 3, 4, 5, 6, 7] < 2 ^ 56 ∧ running 8 < 256 := by
      simp only [lanes, running, List.take, List.map, List.sum_cons, List.sum_nil]; omega
    show _ = running 8
    rw [product, Nat.add_mul_mod_self_left, Nat.mod_eq_of_lt (by omega), Nat.shiftRight_eq_div_pow,
      Nat.add_mul_div_left _ _ (by decide), Nat.div_eq_of_lt below.1, Nat.zero_add]

end Popcount

open Popcount in
/-- `popcount` counts the ones. -/
theorem popcount_eq (x : UInt64) : (popcount x).toNat = ones 64 x.toNat := by
  obtain ⟨bytes, eight, small, split⟩ := exists_bytes 8 x.toNat x.toNat_lt
  have mask (m : Nat) : m * 0x0101010101010101 = lanes (fun _ => m) bytes := by
    match bytes, eight with | [_, _, _, _, _, _, _, _], _ => simp only [lanes]; omega
  have first : (x - ((x >>> 1) &&& 0x5555555555555555)).toNat = lanes pairs bytes := by
    have odd : ((x >>> 1) &&& 0x5555555555555555).toNat = lanes (· >>> 1 &&& 0x55) bytes := by
      simpa [split, ← mask] using lanes_mask (f := id) small (by simp) 1 0x55 (by decide)
    have : lanes pairs bytes + lanes (· >>> 1 &&& 0x55) bytes = lanes id bytes :=
      lanes_add.trans (lanes_congr small (by decide +kernel))
    rw [UInt64.toNat_sub_of_le _ _ (UInt64.le_iff_toNat_le.2 (by omega))]; omega
  have bound : lanes nibbles bytes ≤ 0x44 * 0x0101010101010101 := mask _ ▸ lanes_le small (by decide +kernel)
  have second (y : UInt64) (h : y.toNat = lanes pairs bytes) :
      ((y &&& 0x3333333333333333) + ((y >>> (2 : UInt64)) &&& 0x3333333333333333)).toNat = lanes nibbles bytes := by
    have part := lanes_mask (f := pairs) (mask := 0x33) small (by decide +kernel)
    rw [← Nat.mod_eq_of_lt (show lanes nibbles bytes < 2 ^ 64 by omega)]
    unfold nibbles
    rw [← lanes_add, ← part 0 (by decide), ← part 2 (by decide)]
    simp [h, ← mask]
  have third (y : UInt64) (h : y.toNat = lanes nibbles bytes) :
      ((y + (y >>> 4)) &&& 0x0f0f0f0f0f0f0f0f).toNat = lanes (ones 8) bytes := by
    rw [← lanes_congr small halves_eq, ← (lanes_fold (ones_le 4) (fun b => ones_le 4 (b / 16)) bytes).2,
      ← lanes_congr small nibbles_eq, ← mask,
      ← Nat.mod_eq_of_lt (show lanes nibbles bytes + lanes nibbles bytes >>> 4 < 2 ^ 64 by omega)]
    simp [h]
  have count := ones_lanes small
  rw [eight, ← split] at count
  rw [count, ← lanes_total (ones_le 8) eight, ← third _ (second _ first), Nat.mul_comm]
  simp only [popcount, UInt64.toNat_shiftRight, UInt64.toNat_mul]
  rfl
