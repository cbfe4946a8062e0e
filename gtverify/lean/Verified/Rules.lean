/-! # The rules for one case

A case asks whether at most `picks` of the candidates `C` can leave `e` or fewer of the pools `P`.
It is safe if they cannot. `holds c p` says that candidate `c` is in pool `p`. -/

namespace Rules
variable {α : Type} (holds : α → Nat → Bool) (e : Nat)

/-- How many of the pools `P` hold none of `S`. -/
def kept (P : List Nat) (S : List α) : Nat := P.countP fun p => S.all fun c => !holds c p

/-- How many of the pools `P` hold `c`. -/
abbrev gain (P : List Nat) (c : α) : Nat := P.countP (holds c)

/-- The pools that are left once `c` is picked. -/
abbrev without (P : List Nat) (c : α) : List Nat := P.filter fun p => !holds c p

/-- Any `picks` of `C` leave more than `e` of `P`. -/
def Safe (P : List Nat) (picks : Nat) (C : List α) : Prop :=
  ∀ S, S ⊆ C → S.length ≤ picks → e < kept holds P S

/-- No `picks` of `C` take more than `most` of `P`. -/
def Takes (P : List Nat) (picks : Nat) (C : List α) (most : Nat) : Prop :=
  ∀ S, S ⊆ C → S.length ≤ picks → P.length ≤ kept holds P S + most

/-- What the candidates `C` gain above `level`, in all. -/
def excess (P : List Nat) (level : Nat) (C : List α) : Nat := (C.map (gain holds P · - level)).sum

variable {holds e} {P : List Nat} {picks level most : Nat} {c : α} {C D S T : List α}

@[simp] theorem kept_nil : kept holds P [] = P.length := by simp [kept]

/-- More picks leave fewer pools. -/
theorem kept_antitone (h : S ⊆ T) : kept holds P T ≤ kept holds P S :=
  List.countP_mono_left (by simp; grind)

theorem kept_cons : kept holds P (c :: S) = kept holds (without holds P c) S := by
  simp [kept, List.countP_filter, Bool.and_comm]

/-- One more pick takes its own gain at most. -/
theorem kept_le_cons (holds : α → Nat → Bool) (P c S) :
    kept holds P S ≤ kept holds P (c :: S) + gain holds P c := by
  induction P with
  | nil => simp [kept]
  | cons p P ih => simp only [kept, gain, List.countP_cons, List.all_cons] at *; grind

/-- Gains only fall as picks are made. -/
theorem gain_without_le (d : α) : gain holds (without holds P d) c ≤ gain holds P c :=
  List.filter_sublist.countP_le

/-- A list with one of its members taken out, however often that occurs. -/
theorem take_out (h : c ∈ S) : ∃ T : List α, T.length < S.length ∧ T ⊆ S ∧ c ∉ T ∧ S ⊆ c :: T := by
  classical
  exact ⟨S.filter (· ≠ c), by simp [h], by grind, by simp, by grind⟩

theorem Safe.subset (safe : Safe holds e P picks C) (h : D ⊆ C) : Safe holds e P picks D :=
  fun S within => safe S (List.Subset.trans within h)

theorem safe_congr (h : ∀ c, c ∈ C ↔ c ∈ D) : Safe holds e P picks C ↔ Safe holds e P picks D :=
  ⟨(·.subset fun c => (h c).2), (·.subset fun c => (h c).1)⟩

/-- Picking nothing is allowed, so a safe case has more than `e` pools. -/
theorem Safe.enough (safe : Safe holds e P picks C) : e < P.length := by
  simpa using safe [] (by simp) (by simp)

theorem safe_no_picks : Safe holds e P 0 C ↔ e < P.length :=
  ⟨Safe.enough, fun _ _ _ _ => by simp_all⟩

/-- Reach: a case is safe if all its candidates together leave more than `e` pools. -/
theorem safe_of_reach (h : e < kept holds P C) : Safe holds e P picks C :=
  fun _ within _ => Nat.lt_of_lt_of_le h (kept_antitone within)

theorem Takes.safe (takes : Takes holds P picks C most) (h : e + most < P.length) :
    Safe holds e P picks C :=
  fun S within few => by have := takes S within few; omega

/-- Picks that gain `level` at most take `level` each at most. -/
theorem takes_of_level (h : ∀ c ∈ C, gain holds P c ≤ level) : Takes holds P picks C (picks * level) := by
  intro S within few
  refine Nat.le_trans ?_ (Nat.add_le_add_left (Nat.mul_le_mul_right level few) _)
  clear few
  induction S with
  | nil => simp
  | cons c S ih =>
    have := ih (by grind)
    have := kept_le_cons holds P c S
    have := h c (by grind)
    rw [List.length_cons, Nat.succ_mul]; omega

/-- Counting: each pick takes `level` at most, plus what it gains above that. `heavy` holds all that do. -/
theorem takes_of_excess (heavy : List α) (h : ∀ c ∈ C, c ∈ heavy ∨ gain holds P c ≤ level) :
    Takes holds P picks C (picks * level + excess holds P level heavy) := by
  induction heavy generalizing picks C with
  | nil => exact takes_of_level (by simpa using h)
  | cons c heavy ih =>
    intro S within few
    simp only [excess, List.map_cons, List.sum_cons] at ih ⊢
    by_cases picked : c ∈ S
    · obtain ⟨T, _, _, _, split⟩ := take_out picked
      obtain ⟨fewer, rfl⟩ : ∃ fewer, picks = fewer + 1 := ⟨picks - 1, by omega⟩
      have := @ih fewer T (by grind) T (by simp) (by omega)
      have := kept_antitone (holds := holds) (P := P) split
      have := kept_le_cons holds P c T
      rw [Nat.succ_mul]; omega
    · have := @ih picks S (by grind) S (by simp) few
      omega

/-- A candidate may go if it gains nothing, or falls short even beside the best other picks. -/
theorem Safe.add_weak (safe : Safe holds e P (picks + 1) D) (takes : Takes holds P picks C most)
    (h : ∀ c ∈ C, c ∈ D ∨ gain holds P c = 0 ∨ e + most + gain holds P c < P.length) :
    Safe holds e P (picks + 1) C := by
  intro S
  induction size : S.length using Nat.strongRecOn generalizing S with
  | ind _ ih =>
    intro within few
    by_cases strong : ∀ c ∈ S, c ∈ D
    · exact safe S strong (by omega)
    · obtain ⟨c, picked, gone⟩ : ∃ c, c ∈ S ∧ c ∉ D := by simpa using strong
      obtain ⟨T, _, inside, _, split⟩ := take_out picked
      have := takes T (List.Subset.trans inside within) (by omega)
      have := ih T.length (by omega) T rfl (List.Subset.trans inside within) (by omega)
      have := kept_antitone (holds := holds) (P := P) split
      have := kept_le_cons holds P c T
      have := (h c (within picked)).resolve_left gone
      omega

/-- Splitting: once the case with `c` picked is safe, all candidates that add nothing to `c` may go. -/
theorem Safe.split (picked : Safe holds e (without holds P c) picks D) (rest : Safe holds e P (picks + 1) T)
    (h : ∀ d ∈ C, d ∈ T ∧ d ∈ D ∨ gain holds (without holds P c) d = 0) : Safe holds e P (picks + 1) C := by
  intro S within few
  by_cases untouched : ∀ d ∈ S, d ∈ T
  · exact rest S untouched few
  · classical
    obtain ⟨d, member, gone⟩ : ∃ d, d ∈ S ∧ d ∉ T := by simpa using untouched
    have shorter : (S.filter fun d => d ∈ T ∧ d ∈ D).length < S.length :=
      List.length_filter_lt_length_iff_exists.2 ⟨d, member, by simp [gone]⟩
    refine Nat.lt_of_lt_of_le (picked (S.filter fun d => d ∈ T ∧ d ∈ D) (by grind) (by omega)) ?_
    simp only [gain, without, List.countP_eq_zero] at h
    rw [kept, List.countP_filter]
    exact List.countP_mono_left (by simp; grind)

/-- The converse of splitting: a safe case stays safe when one of its candidates is picked. -/
theorem Safe.pick (safe : Safe holds e P (picks + 1) (c :: C)) : Safe holds e (without holds P c) picks C :=
  fun S within few => kept_cons ▸ safe (c :: S) (by grind) (by simpa)

end Rules
