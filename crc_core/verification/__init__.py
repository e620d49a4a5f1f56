"""Checks of an installed copy against published figures, R's results and the draws' test vectors."""

from crc_core.verification.result import Verification, verify

__all__ = ["Verification", "verify"]
