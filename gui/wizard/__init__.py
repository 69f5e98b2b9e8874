"""The import wizard: the file's cells, coloured by role, beside what they give. Every guess can be changed."""

from gui.wizard.dialog import ImportWizard

__all__ = ["ImportWizard"]
