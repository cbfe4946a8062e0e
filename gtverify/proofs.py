"""Internal: makes the top-level folder `proofs/` of a checkout importable as `gtverify.proofs`.

The wheel holds that folder in place of this file, so the name means the same there.
"""

from pathlib import Path

__path__ = [str(Path(__file__).parent.parent / "proofs")]
