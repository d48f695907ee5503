"""The noise-corrected backbone: an edge's lift against the noise in measuring it."""

import numpy as np

from nx_backbone.plugin import EdgeModel, Reference, Tails

# fmt: off
COSCIA_2017 = Reference(
    "Coscia, M. and Neffke, F. M. H.", 2017, "Network backboning with noisy data",
    "IEEE 33rd International Conference on Data Engineering", "", "425-436", proceedings=True,
)
# fmt: on


class NoiseCorrected(EdgeModel):
    name = "noise_corrected"
    title = "the noise-corrected model"
    description = "which compares each edge's lift with a Bayesian estimate of its noise"
    references = (COSCIA_2017,)
    counts = True

    def tails(self) -> Tails:
        from scipy.special import ndtr

        weight = self.edges.weight
        total = max(weight.sum() * (1 if self.edges.directed else 2), 1.0)
        leaving, arriving = self.edges.totals(weight)
        expected = leaving * arriving / total
        # If an end has none of the weight or all of it, the margins settle the edge.
        free = (expected > 0) & (np.maximum(leaving, arriving) < total)
        with np.errstate(divide="ignore", invalid="ignore"):
            prior_mean = expected / total
            prior_variance = prior_mean * (total - leaving) * (total - arriving)
            prior_variance /= total**2 * (total - 1)
            prior_size = prior_mean * (1 - prior_mean) / prior_variance - 1
            chance = (weight + prior_mean * prior_size) / (total + prior_size)
            lift = weight / expected
            lift_slope = (1 + weight / total - weight / leaving - weight / arriving) / expected
            noise = np.sqrt(total * chance * (1 - chance)) * 2 * abs(lift_slope) / (lift + 1) ** 2
            z = (lift - 1) / (lift + 1) / noise
        free &= ~np.isnan(z)
        return Tails(expected, np.where(free, ndtr(-z), 1.0), np.where(free, ndtr(z), 1.0))
