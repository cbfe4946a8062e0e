import Lake
open Lake DSL

/-- Not every build of Lean fills in `System.Platform.target`, so ask the system. -/
def machine : String := run_io
  if System.Platform.isWindows then pure "" else IO.Process.run {cmd := "uname", args := #["-m"]}

package gtcheck where
  -- A `sorry` is only a warning, so warnings stop the build.
  leanOptions := #[⟨`warningAsError, true⟩, ⟨`autoImplicit, false⟩]
  -- This lets the C compiler turn `popcount` into one instruction.
  moreLeancArgs := if machine.startsWith "x86_64" then #["-mpopcnt"] else #[]

lean_lib Verified where
  globs := #[.submodules `Verified]

@[default_target] lean_exe gtcheck where
  root := `Main
