"""One file for each model, and the one list of them."""

from core.errors import InputError
from core.models.base import Model
from core.models.wiener import Wiener

# The quick ones first, since `auto` shows its first answer from them. A tie in AICc goes to the earlier one.
MODELS: tuple[type[Model], ...] = (Wiener,)


def model_named(name: str) -> type[Model]:
    for model in MODELS:
        if model.id == name.strip().casefold():
            return model
    known = ", ".join(model.id for model in MODELS)
    raise InputError(f"There is no model '{name}'. Choose auto, or one of {known}.", "models", "--model")
