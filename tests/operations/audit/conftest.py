from tests.proofs.conftest import scene

__all__ = ["scene"]
