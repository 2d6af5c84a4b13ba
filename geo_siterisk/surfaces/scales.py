"""Logs, unless the samples clearly reject them for a Box-Cox power.

Logs stretch the low values. Where those vary most, they swell the variogram and drag down the
estimate around every high sample, and the area comes out too small.
"""

from dataclasses import replace

import numpy as np

from geo_siterisk.core.types import Array
from geo_siterisk.surfaces.likelihood import Posterior, weak_prior
from geo_siterisk.surfaces.problem import Problem
from geo_siterisk.surfaces.settings import SurfaceSettings
from geo_siterisk.surfaces.surface import Observations
from geo_siterisk.surfaces.transforms import BoxCox

_POWERS = (0.25, 0.5, 1.0)
_CLEAR_GAIN = 2.0  # in log likelihood: a likelihood-ratio test at about 5 %
_FEWEST_DETECTS = 20  # to tell the shape of a distribution


def pose_problem(observations: Observations, settings: SurfaceSettings) -> Problem:
    """The samples and their trend, as yet without a variogram."""
    linear = settings.drift == "linear"
    return Problem.unfitted(observations.points, observations.scores, settings.mean, linear)


class Scale:
    """The samples on one scale, and the posterior of their variogram.

    `log_slopes` has the log of each score's derivative by the sample's log, 0 for a non-detect.
    With them, likelihoods on different scales compare.
    """

    def __init__(
        self, observations: Observations, settings: SurfaceSettings, log_slopes: Array | None = None
    ) -> None:
        self.observations, self.settings = observations, settings
        self.problem = pose_problem(observations, settings)
        prior = weak_prior(
            self.problem,
            observations.censored,
            logs=settings.transform in (None, "log"),
            site_area_m2=settings.site_area_m2,
            flow_azimuth=settings.flow_azimuth,
            vertical_ratio=settings.vertical_ratio,
        )
        self.posterior = Posterior(self.problem, observations.censored, prior)
        groups = self.posterior.members
        self._jacobian = 0.0 if log_slopes is None else sum(log_slopes[g].sum() for g in groups)

    def support(self, parameters: Array) -> float:
        """The log posterior of this scale with those parameters."""
        return self.posterior.log_density(parameters) + self._jacobian


def likeliest_scale(logs: Scale) -> Scale:
    """Raise the power while the samples grow likelier, and keep it if the gain is clear."""
    if (~logs.observations.censored).sum() < _FEWEST_DETECTS:
        return logs
    # Powers are compared with the logs' variogram, so that most chemicals need no second fit.
    mode = logs.posterior.mode
    plain = logs.support(mode)
    best, most = logs, plain - _CLEAR_GAIN
    for power in _POWERS:
        scale = _box_cox(logs, power)
        support = scale.support(mode)
        if support < most:
            break
        best, most = scale, support
    return best if best.support(best.posterior.mode) > plain + _CLEAR_GAIN else logs


def _box_cox(logs: Scale, power: float) -> Scale:
    """Centred on the detects' geometric mean, where the prior for the noise of logs still holds."""
    scores, censored = logs.observations.scores, logs.observations.censored
    middle = scores[~censored].mean()
    transform = BoxCox(power=power, centre=float(np.exp(middle)))
    bent = replace(logs.observations, scores=transform.forward(np.exp(scores)), transform=transform)
    return Scale(bent, logs.settings, np.where(censored, 0, power * (scores - middle)))
