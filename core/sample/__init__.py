"""One characteristic's data in the form that the models take."""

from core.acceleration import Condition
from core.sample.design import Design
from core.sample.readings import HardFailures, Sample
from core.sample.target import Target

__all__ = ["Condition", "Design", "HardFailures", "Sample", "Target"]
