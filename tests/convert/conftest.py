from tests.dto.conftest import forget_declared_dtos

__all__ = ["forget_declared_dtos"]
