"""`bctseg predict`."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import click

from bctseg.cli.display.reporting import reporting
from bctseg.cli.display.terminal import terminal
from bctseg.cli.inputs import checked_sources
from bctseg.cli.output import open_output
from bctseg.cli.subcommand import subcommand, whole_number
from bctseg.cli.writing import layout_from, write_result
from bctseg.errors import DataError, UsageError
from bctseg.results.text import header_line, inert, printable, row_line
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import ReadOptions, Settings, saved_parameters

if TYPE_CHECKING:
    from bctseg.analysis.predict import RecordPrediction
    from bctseg.records import Record

    _Predicted = tuple[Record, RecordPrediction]

_EXAMPLES = """
bctseg predict song.txt --train 90%
bctseg predict lambda.fa -D 5 --train 40000 --table summary
bctseg predict prices.csv --column change --bins 5 --label-column date
"""
_COLUMNS = {
    "predictions": ("position", "symbol", "predicted", "log_loss", "zero_one_loss"),
    "summary": ("train", "scored", "log_loss", "zero_one_loss", "next"),
}
_BLOCK = 1 << 13
_MOST_SHOWN = 8


def _train(text: str) -> int | float:
    """A count of positions, or as a float, a share."""
    try:
        if text.endswith("%") or 0 < float(text.replace(",", "")) < 1:
            if 0 <= (share := float(text.removesuffix("%")) / (100 if "%" in text else 1)) <= 1:
                return share
        elif (count := whole_number(text)) >= 0:
            return count
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is neither a number of positions nor a share such as 90%")


@subcommand("predict", _EXAMPLES, "[INPUT]...", train=_train)
def command(**values: Any) -> None:
    """Predict each symbol from all before it, averaging over every context tree.

    The losses are running means, in nats and in errors a symbol. The summary table also has the
    distribution of the symbol that would come next. The record is taken to have no change.
    """
    settings, reading = Settings.among(values), ReadOptions.among(values)
    layout = layout_from(values)
    if layout.format == "bed":
        raise UsageError("predictions have no BED form; use --format tsv")
    sources = checked_sources(values["inputs"])
    with open_output(values["output"], sources) as output, reporting(values["quiet"]) as reporter:
        from bctseg.analysis.predict import predict_record
        from bctseg.readers import read_all

        def predict(record: "Record") -> "_Predicted":
            return record, predict_record(record, settings, values["train"], reporter)

        summary: list[str] = []
        records = read_all(sources, reading, reporter)
        results = Runtime(values["threads"], reporter).stream(predict, records)
        results = _summarised(results, summary, reporter)
        if layout.format == "json":
            parameters = saved_parameters("predict", settings, reading) | {"train": values["train"]}
            saved: Any = (prediction for _, prediction in results)
            write_result(output, layout, "predict", parameters, saved)
        else:
            for piece in _table(results, layout.table or "predictions"):
                output.write(piece)
                output.flush()
    if not reporter.quiet:
        terminal.write("".join(summary))


def _summarised(
    results: Iterable["_Predicted"], summary: list[str], reporter: Reporter
) -> Iterator["_Predicted"]:
    for record, result in results:
        if not result.length:
            reporter.warn(f"{record.id}: empty record")
        elif not result.scored and result.train < result.length:
            reporter.warn(f"{record.id} has no scored position to predict; lower --depth")
        elif not result.scored:
            reporter.warn(f"--train leaves nothing of {record.id} to predict")
        elif len(summary) < _MOST_SHOWN:
            summary.append(
                f"{printable(record.id)}: {result.scored:,} predictions, mean log-loss "
                f"{result.log_loss:.4f} nats, {result.zero_one_loss:.1%} wrong\n"
            )
        yield record, result


def _table(results: Iterable["_Predicted"], table: str) -> Iterator[str]:
    alphabet = None
    for record, result in results:
        if alphabet is None:
            alphabet = result.alphabet
            label = ["label"] if table == "predictions" and record.labels is not None else []
            yield header_line(["record", *_COLUMNS[table], *(f"p_{s}" for s in alphabet), *label])
        if result.alphabet != alphabet:
            raise DataError(f"{record.id} has other symbols than those before it; give --alphabet")
        if table == "predictions":
            yield from _prediction_lines(record, result)
        else:
            likeliest = result.next and alphabet[result.next.index(max(result.next))]
            totals = [result.train, result.scored, result.log_loss, result.zero_one_loss]
            chances = result.next or (None,) * len(alphabet)
            yield row_line([record.id, *totals, likeliest, *chances])


def _prediction_lines(record: "Record", result: "RecordPrediction") -> Iterator[str]:
    """There may be millions of rows, so each is made by one format and not cell by cell."""
    symbols, all_rows = list(map(inert, result.alphabet)), result.predictions
    labelled = record.labels is not None
    template = inert(record.id).replace("%", "%%") + "\t%d\t%s\t%s"
    template += "\t%.6g" * (2 + len(symbols)) + "\t%s" * labelled + "\n"
    for first in range(0, result.scored, _BLOCK):
        rows = slice(first, first + _BLOCK)
        positions = all_rows.position[rows].tolist()
        columns = [
            positions,
            map(symbols.__getitem__, all_rows.symbol[rows].tolist()),
            map(symbols.__getitem__, all_rows.predicted[rows].tolist()),
            all_rows.log_loss[rows].tolist(),
            all_rows.zero_one_loss[rows].tolist(),
            *all_rows.probabilities[rows].T.tolist(),
        ]
        if labelled:
            columns.append([inert(record.label_at(position) or "") for position in positions])
        yield "".join(map(template.__mod__, zip(*columns, strict=True)))
