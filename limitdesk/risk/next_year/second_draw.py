"""The worst use in a simulated model itself, judged on scenarios that the design has not seen."""

import math
from dataclasses import replace

import numpy as np

from limitdesk.arrays import Floats, Indices
from limitdesk.risk.losses import ScenarioLosses
from limitdesk.risk.model import risk_model
from limitdesk.risk.uses import least_uses
from limitdesk.study import Study

from .outlook import Outlook, logarithms
from .stretch import Stretch

BATCHES, IN_TAIL = 10, 100  # of a second draw


class SecondDraw(Outlook):
    """This outlook measures the limits on simulated scenarios that their design has not seen."""

    covers = "sampling"

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        settings = study.settings
        count = max(settings.scenarios, math.ceil(round(IN_TAIL / (1 - settings.level), 6)))
        again = replace(settings, seed=(settings.seed + 1) % 2**32, scenarios=float(count))
        drawn = risk_model(replace(study, settings=again)).books
        assert isinstance(drawn, ScenarioLosses)
        losses = drawn.losses
        self.basis = f"a second draw of {count:,.0f} scenarios"
        self._whole, *self._batches = (
            Stretch(each, settings, least_uses(study)) for each in (losses, *np.array_split(losses, BATCHES, axis=1))
        )

    def _logarithm(self, limits: Floats, members: Indices) -> tuple[float, float, float]:
        risk, shares = self._whole.worst(limits, members)
        logs = logarithms([batch.worst(limits, members, shares)[0] for batch in self._batches])
        return float(logarithms([risk])[0]), float(logs.std(ddof=1)) / BATCHES**0.5, BATCHES - 1
