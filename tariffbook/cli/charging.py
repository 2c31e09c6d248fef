"""The commands that put a price on usage: rate, bill and compare."""

import os
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tariffbook import cluster
from tariffbook.archive.times import parse_day, parse_moment
from tariffbook.cli.options import (
    DEFAULT_ARCHIVE,
    DONE_IN_PART,
    ArchiveOption,
    Format,
    FormatOption,
    KnownAtOption,
    OperatorOption,
    SchedulerOption,
    text_option,
)
from tariffbook.cli.output import print_json, print_rows
from tariffbook.cli.querying import open_store
from tariffbook.rating.terms import Terms
from tariffbook.rating.usage.form import UsageFormat
from tariffbook.sources.errors import UsageError

if TYPE_CHECKING:
    from tariffbook.rating.bills import Bill
    from tariffbook.rating.rater import Rater

Text = str | None
UsageArgument = Annotated[
    str, typer.Argument(metavar="USAGE", help="CSV, Parquet, or a switch's Master.csv.")
]
PlanOption = Annotated[Text, text_option("The plan of all who have no subscription.", "NAME")]
OptionsOption = Annotated[
    list[str] | None,
    text_option("An option, package or series of general terms; may be repeated.", "NAME"),
]
SubscriptionsOption = Annotated[Text, text_option("Who has which plan, and when.", "FILE")]
NetOption = Annotated[bool, typer.Option("--net", help="Prices without VAT.")]
WholeCallOption = Annotated[
    bool, typer.Option("--whole-call", help="Price a whole call by the band in which it starts.")
]
SheetZoneOption = Annotated[Text, text_option("The sheet's zone, if its country has many.", "ZONE")]
EncodingOption = Annotated[Text, text_option("The usage file's encoding, if not detected.", "NAME")]
DateOrderOption = Annotated[Text, text_option("How to read 03/04/2006.", "dmy|mdy")]
TimezoneOption = Annotated[Text, text_option("The zone of times that have no offset.", "ZONE")]
LayoutOption = Annotated[Text, text_option("csv, asterisk or freeswitch, if not detected.", "NAME")]
ClockChangeOption = Annotated[
    Text, text_option("How to read a time that summer time skips or repeats.", "earlier|later")
]
DecimalOption = Annotated[Text, text_option("The decimal mark in quantities.", "comma|point")]
RoundedNumbersOption = Annotated[
    bool, typer.Option("--rounded-numbers", help="Rate 4.93E+11 by its leading digits.")
]


def rate(
    context: typer.Context,
    usage: UsageArgument,
    plan: PlanOption = None,
    option: OptionsOption = None,
    subscriptions: SubscriptionsOption = None,
    net: NetOption = False,
    output: Annotated[Text, text_option("Write .csv, .jsonl, .json or .parquet.", "FILE")] = None,
    first: Annotated[Text, text_option("Where periods of 4 weeks begin.", "DATE", "--from")] = None,
    whole_call: WholeCallOption = False,
    operator: OperatorOption = None,
    known_at: KnownAtOption = None,
    sheet_timezone: SheetZoneOption = None,
    timezone: TimezoneOption = None,
    encoding: EncodingOption = None,
    date_order: DateOrderOption = None,
    layout: LayoutOption = None,
    clock_change: ClockChangeOption = None,
    decimal: DecimalOption = None,
    rounded_numbers: RoundedNumbersOption = False,
    scheduler: SchedulerOption = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
    form: FormatOption = Format.table,
) -> None:
    """Give each usage record its charge, or the reason why it has none.

    Example: tariffbook rate calls.csv --plan Basic --output rated.csv
    """
    from tariffbook.cli.receipts import Tally, show_rated
    from tariffbook.export.rated import write_csv, write_json, write_rated, writer_for

    if output is not None:
        writer_for(output)
        _refuse_to_overwrite(output, usage, subscriptions)
    rater, tally = _rater(context.params), Tally()
    with cluster.executor(scheduler) as executor:
        batches = tally.watch(rater.batches(usage, _usage_format(context.params), executor))
        if output is not None:
            write_rated(batches, output)
        elif form is Format.table:
            show_rated(batches)
        else:
            (write_csv if form is Format.csv else write_json)(batches, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    tally.report(reasons=output is not None or form is not Format.table)
    if tally.unrated:
        raise typer.Exit(DONE_IN_PART)


def bill(
    context: typer.Context,
    usage: UsageArgument,
    first: Annotated[str, text_option("The first day of the bill.", "DATE", "--from")],
    last: Annotated[str, text_option("Its last day, which counts.", "DATE", "--to")],
    plan: PlanOption = None,
    option: OptionsOption = None,
    subscriptions: SubscriptionsOption = None,
    net: NetOption = False,
    whole_call: WholeCallOption = False,
    operator: OperatorOption = None,
    known_at: KnownAtOption = None,
    sheet_timezone: SheetZoneOption = None,
    timezone: TimezoneOption = None,
    encoding: EncodingOption = None,
    date_order: DateOrderOption = None,
    layout: LayoutOption = None,
    clock_change: ClockChangeOption = None,
    decimal: DecimalOption = None,
    rounded_numbers: RoundedNumbersOption = False,
    scheduler: SchedulerOption = None,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
    form: FormatOption = Format.table,
) -> None:
    """Bill each subscriber: fees, usage by kind, minimum spend and VAT.

    Example: tariffbook bill calls.csv --plan Basic --from 2024-05-01 --to 2024-05-31
    """
    from tariffbook.cli.receipts import show_bills

    days = parse_day(first, "--from"), parse_day(last, "--to")
    rater = _rater(context.params)
    with cluster.executor(scheduler) as executor:
        bills = rater.bill(usage, *days, _usage_format(context.params), executor)
    if form is Format.table:
        show_bills(bills)
    elif form is Format.json:
        print_json(bills)
    else:
        print_rows([row for each in bills for row in _bill_rows(each)], form, ("subscriber",))
    if not all(each.complete and not each.repeated for each in bills):
        raise typer.Exit(DONE_IN_PART)


def compare(
    context: typer.Context,
    usage: UsageArgument,
    on: Annotated[
        Text, text_option("Use this day's prices; else the usage's last.", "DATE")
    ] = None,
    plan: Annotated[
        list[str] | None, text_option("Only this plan; may be repeated.", "NAME")
    ] = None,
    first: Annotated[Text, text_option("The first day that fees run.", "DATE", "--from")] = None,
    last: Annotated[Text, text_option("The last day that fees run.", "DATE", "--to")] = None,
    whole_call: WholeCallOption = False,
    operator: OperatorOption = None,
    known_at: KnownAtOption = None,
    timezone: TimezoneOption = None,
    encoding: EncodingOption = None,
    date_order: DateOrderOption = None,
    layout: LayoutOption = None,
    clock_change: ClockChangeOption = None,
    decimal: DecimalOption = None,
    rounded_numbers: RoundedNumbersOption = False,
    archive: ArchiveOption = DEFAULT_ARCHIVE,
    form: FormatOption = Format.table,
) -> None:
    """Show what the same usage costs on each plan, cheapest first.

    Example: tariffbook compare calls.csv --on 2024-05-01
    """
    from tariffbook.cli.receipts import show_costs
    from tariffbook.rating import compare as comparing

    with open_store(archive) as store:
        editions = store.editions(operator=operator, known_at=parse_moment(known_at))
    costs = comparing.compare(
        editions,
        usage,
        on=parse_day(on),
        first=parse_day(first, "--from"),
        last=parse_day(last, "--to"),
        plans=plan or (),
        form=_usage_format(context.params),
        whole_call=whole_call,
    )
    if form is Format.table:
        show_costs(costs)
    else:
        print_rows([asdict(cost) for cost in costs], form, ())
    if not any(cost.complete for cost in costs):
        raise typer.Exit(DONE_IN_PART)


def _usage_format(flags: dict[str, Any]) -> UsageFormat:
    return UsageFormat(**{name: flags[name] for name in asdict(UsageFormat())})


def _rater(flags: dict[str, Any]) -> "Rater":
    from tariffbook.rating.rater import open_rater
    from tariffbook.rating.usage.subscriptions import read_subscriptions

    # The layout is that of the usage; a subscriptions file always has a header.
    form, listed = replace(_usage_format(flags), layout=None), flags["subscriptions"]
    terms = Terms(
        plan=flags["plan"],
        options=tuple(flags["option"] or ()),
        operator=flags["operator"],
        subscriptions=read_subscriptions(listed, form) if listed else (),
        net=flags["net"],
        whole_call=flags["whole_call"],
        periods_from=parse_day(flags["first"], "--from"),
        timezone=flags["sheet_timezone"],
    )
    with open_store(flags["archive"]) as store:
        return open_rater(store, terms, parse_moment(flags["known_at"]))


def _refuse_to_overwrite(output: str, *inputs: str | None) -> None:
    for path in filter(None, inputs):
        if os.path.exists(output) and os.path.exists(path) and os.path.samefile(output, path):
            raise UsageError(f"--output {output} would replace the input; choose another name")


def _bill_rows(bill: "Bill") -> Iterator[dict[str, Any]]:
    """A row for each line, and then for each tax and the total."""
    own = {"subscriber": bill.subscriber, "complete": bill.complete}
    yield from (own | asdict(line) for line in bill.lines)
    own["currency"] = bill.currency
    yield own | {"kind": "net", "amount": bill.net}
    yield from (own | {"kind": "vat", "amount": t.vat, "vat_rate": t.rate} for t in bill.taxes)
    yield own | {"kind": "total", "amount": bill.total}


COMMANDS = (rate, bill, compare)
