"""The life distributions in which ln t has a location and a scale."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.arrays import Floats
from core.life.distribution import Life


@dataclass(frozen=True)
class Family:
    """Functions of the standardised z = (ln t − ln scale) / sigma."""

    title: str
    log_density: Callable[[Floats], Floats]
    log_survival: Callable[[Floats], Floats]
    log_cdf: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]
    mean_over_scale: Callable[[Floats], Floats]  # of sigma

    def life(self, scale: Floats, sigma: Floats) -> Life:
        with np.errstate(all="ignore"):
            mean = (scale * self.mean_over_scale(sigma))[:, 0]
        return Life(lambda time: np.exp(self.log_cdf(np.log(time / scale) / sigma)), scale, exact_mean=mean)


WEIBULL = Family(
    "Weibull",
    lambda z: z - np.exp(z),
    lambda z: -np.exp(z),
    lambda z: np.where(z < -30, z, np.log(-np.expm1(-np.exp(z)))),
    lambda fraction: np.log(-np.log1p(-fraction)),
    lambda sigma: special.gamma(1 + sigma),
)
LOGNORMAL = Family(
    "Lognormal",
    lambda z: -(z**2 + np.log(2 * np.pi)) / 2,
    lambda z: special.log_ndtr(-z),
    special.log_ndtr,
    special.ndtri,
    lambda sigma: np.exp(sigma**2 / 2),
)
LOGLOGISTIC = Family(
    "Loglogistic",
    lambda z: z - 2 * np.logaddexp(0, z),
    lambda z: -np.logaddexp(0, z),
    lambda z: -np.logaddexp(0, -z),
    special.logit,
    lambda sigma: np.where(sigma < 1, 1 / np.sinc(sigma), np.inf),
)
FAMILIES = {"weibull": WEIBULL, "lognormal": LOGNORMAL, "loglogistic": LOGLOGISTIC, "exponential": WEIBULL}
