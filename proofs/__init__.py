"""Machine-checked proofs of the mathematics that gtverify rests on. Run `gtverify proofs`.

Imports within this folder are relative, since the wheel holds it as `gtverify.proofs`.
"""
