"""From a lab's file to a Study: bytes, then cells, then a layout. The choices on the way are a Recipe."""

from core.importing.recipe import FLAGS, ROLES, Flag, Recipe
from core.importing.tidy import Imported, attach_events, import_study, read_profile

__all__ = ["FLAGS", "ROLES", "Flag", "Imported", "Recipe", "attach_events", "import_study", "read_profile"]
