"""What the summary says of the numeric models that were fitted."""

from collections import Counter
from typing import Any

from rich.text import Text

from bctseg.results.text import counted, printable
from bctseg.results.types import RecordResult


def model_facts(record: RecordResult) -> dict[str, Text]:
    """What `auto` chose for each variable and by how much, and the outliers set aside."""
    lines: dict[str, list[str]] = {"Model": [], "Outliers": []}
    for variable in record.each_variable:
        prefix = f"{printable(variable.name)}: " if variable.name else ""
        if "model" in variable.parameters:
            lines["Model"].append(prefix + _choice(variable.parameters))
        if count := variable.parameters.get("outliers"):
            lines["Outliers"].append(f"{prefix}{count:,} set aside (see --keep-outliers)")
    return {title: Text("\n".join(said)) for title, said in lines.items() if said}


class ModelTally:
    """The same over many records."""

    def __init__(self) -> None:
        self._leads: dict[str, float] = {}
        self._times: Counter[str] = Counter()
        self._outliers = 0

    def add(self, record: RecordResult) -> None:
        for variable in record.each_variable:
            self._outliers += variable.parameters.get("outliers", 0)
            if name := variable.parameters.get("model"):
                lead = _runner_up(variable.parameters)[1]
                self._leads[name] = min(lead, self._leads.get(name, lead))
                self._times[name] += 1

    def facts(self) -> dict[str, str]:
        chosen = (
            f"{name} for {times:,}, by {'at least ' * (times > 1)}{self._leads[name]:,.1f} nats"
            for name, times in self._times.most_common()
        )
        lines = {"Model": "\n".join(chosen)} if self._times else {}
        if self._outliers:
            lines["Outliers"] = f"{self._outliers:,} set aside (see --keep-outliers)"
        return lines


def _runner_up(parameters: dict[str, Any]) -> tuple[str, float]:
    name, log_factor = list(parameters["log_bayes_factors"].items())[1]
    return name, abs(log_factor)


def _choice(parameters: dict[str, Any]) -> str:
    rival, lead = _runner_up(parameters)
    lags = len(parameters.get("autoregression", ()))
    noise = f" with noise of {counted(lags, 'lag')}" if lags else ""
    return f"{parameters['model']}{noise}, by {lead:,.1f} nats over {rival}"
