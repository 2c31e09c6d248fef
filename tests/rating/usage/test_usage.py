"""Usage files as people bring them."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from tariffbook.rating.usage import chunks
from tariffbook.rating.usage.reader import SCHEMA, UsageFormat, read_usage, usage_from_rows
from tariffbook.sources.errors import InputError, TariffbookError, UsageError

ZONE = "Europe/Berlin"
HEADER = "id,subscriber,start,service,direction,number,network,visited,seconds,bytes\n"
CLEAN = HEADER + (
    "1,Jörg,2024-06-25 10:00:00,voice,out,03023125123,,,61,\n"
    "2,Jörg,2024-01-05 23:30:00,data,out,,,IT,,1500000\n"
)
CALL = {"start": "2024-06-25 10:00:00", "service": "voice", "number": "112", "seconds": "61"}
TEN_IN_BERLIN = datetime(2024, 6, 25, 8, tzinfo=UTC)


@pytest.fixture
def read(tmp_path):
    def read(data, **flags):
        path = tmp_path / "usage.csv"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        frame = pl.concat(read_usage(path, ZONE, UsageFormat(**flags)))
        assert frame.schema == SCHEMA
        return frame

    return read


def row(flags=None, **fields):
    return usage_from_rows([CALL | fields], ZONE, UsageFormat(**flags or {})).row(0, named=True)


def test_a_clean_file(read):
    assert read(CLEAN).rows() == [
        (2, "1", "Jörg", TEN_IN_BERLIN, "voice", "out", "03023125123", None, None, 61, None, None),
        (
            3,
            "2",
            "Jörg",
            datetime(2024, 1, 5, 22, 30, tzinfo=UTC),
            "data",
            "out",
            None,
            None,
            "IT",
            None,
            1500000,
            None,
        ),
    ]


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace("ö", "o\u0308"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Calls, June\n\n" + CLEAN.replace("\n", "\n,,,,,,,,,\n\n"),
        '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
        "Nr.;ID;Teilnehmer;Datum;Uhrzeit;DIENST;Rufnummer;Aufenthaltsland;Dauer;Bytes\n"
        "7;1;Jörg;25.06.2024;10:00;Anruf;(030) 23125-123;;1:01;\n"
        "8;2;Jörg;5.1.24;23:30:00;Daten;-;Italien;;1.500.000,00\n",
    ],
    ids=range(14),
)
def test_other_spellings_of_the_file_give_the_same_rows(read, data):
    assert read(data).drop("line").equals(read(CLEAN).drop("line"))


def test_parquet_and_xlsx_give_the_same_rows(read, tmp_path):
    clean = read(CLEAN).drop("line")
    typed = clean.drop("fault").with_columns(
        pl.col("id").cast(pl.Int32), pl.duration(seconds="seconds").alias("seconds")
    )
    typed.write_parquet(tmp_path / "typed")
    book = Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(
        [1, "Jörg", datetime(2024, 6, 25, 10), "voice", None, "03023125123", None, None, 61]
    )
    book.active.append(
        [2, "Jörg", datetime(2024, 1, 5, 23, 30), "data", *[None] * 3, "IT", None, 1.5e6]
    )
    book.save(tmp_path / "book")
    for name in ("typed", "book"):
        assert read((tmp_path / name).read_bytes()).drop("line").equals(clean)
    with pytest.raises(InputError, match="truncated"):
        read((tmp_path / "typed").read_bytes()[:-20])


@pytest.mark.parametrize(
    "start",
    [
        "2024-06-25T08:00:00Z",
        "2024-06-25T10:00:00+02:00",
        "2024-06-25 03:00 -0500",
        "2024-06-25T10:00:00.000",
        "20240625T100000",
        "25.6.2024, 10.00 Uhr",
        "06/25/2024 10:00 AM",
        "25 Jun 2024 10:00 CEST",
        "1719302400",
        TEN_IN_BERLIN,
    ],
)
def test_ways_to_write_one_moment(start):
    assert row(start=start)["start"] == TEN_IN_BERLIN


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("seconds", "1:01", 61),
        ("seconds", "01:00:01", 3601),
        ("seconds", "60,2", 61),
        ("seconds", "61.0", 61),
        ("seconds", "2 min", 120),
        ("seconds", Decimal("1.234"), 2),
        ("seconds", timedelta(minutes=2), 120),
        ("bytes", "1 048 576", 1048576),
        ("bytes", "1,5 MB", 1572864),
        ("number", "+49 (0)30 / 231 25", "+493023125"),
        ("number", '="0800123"', "0800123"),
        ("number", "11833.0", "11833"),
        ("number", "sip:+4930231@pbx", "+4930231"),
        ("number", "4.93023125123E+11", "493023125123"),
        ("visited", "uk", "GB"),
        ("visited", "FRA", "FR"),
        ("direction", "Incoming", "in"),
        ("service", None, "voice"),
    ],
)
def test_ways_to_write_a_field(column, text, value):
    found = row(**{column: text})
    assert (found[column], found["fault"]) == (value, None)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"start": "2024-06-25"}, "no date with a time of day"),
        ({"start": "2024-02-30 10:00:00"}, "no date"),
        ({"start": "1899-12-30 10:00:00"}, "no date"),
        ({"start": None}, "start is missing"),
        ({"seconds": "-5"}, "negative"),
        ({"seconds": "9" * 25}, "past the limit of 604,800"),
        ({"seconds": "1:75"}, "no quantity"),
        ({"seconds": None}, "seconds is missing"),
        ({"service": "telex"}, "none of voice"),
        ({"service": "data"}, "bytes is missing"),
        ({"service": "data", "bytes": "1.05E+09"}, "lost digits"),
        ({"number": "hotline"}, "no phone number"),
        ({"number": None}, "number is missing"),
        ({"visited": "ZZ"}, "no country"),
    ],
)
def test_a_bad_field_is_its_row_s_fault(fields, fault):
    assert fault in row(**fields)["fault"]


def test_a_number_is_needed_only_where_it_decides_the_price():
    assert row(number="anonymous", direction="in")["fault"] is None
    assert row(number=None, seconds=0)["fault"] is None


def utc(month, day, hour):
    return datetime(2024, month, day, hour, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("column", "text", "flag", "choice", "value"),
    [
        ("start", "2024-10-27 02:30:00", "clock_change", "earlier", utc(10, 27, 0)),
        ("start", "2024-10-27 02:30:00", "clock_change", "later", utc(10, 27, 1)),
        ("start", "2024-03-31 02:30:00", "clock_change", "earlier", utc(3, 31, 0)),
        ("start", "2024-03-31 02:30:00", "clock_change", "later", utc(3, 31, 1)),
        ("seconds", "1.234", "decimal", "comma", 1234),
        ("seconds", "1.234", "decimal", "point", 2),
        ("number", "4,93E+11", "rounded_numbers", True, "+493000000000"),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(column, text, flag, choice, value):
    doubted, settled = row(**{column: text}), row({flag: choice}, **{column: text})
    assert doubted[column] is None
    assert text in doubted["fault"] and f"--{flag.replace('_', '-')}" in doubted["fault"]
    assert (settled[column], settled["fault"]) == (value, None)


def test_an_open_date_order_refuses_the_file(read):
    text = "start,number,seconds\n03/04/2006 10:00,112,5\n"
    with pytest.raises(InputError, match=r"03/04/2006 in line 2 .* --date-order"):
        read(text)
    assert read(text, date_order="mdy")["start"][0].month == 3


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 4096)


@pytest.mark.usefixtures("small_chunks")
def test_a_late_line_settles_the_date_order_and_the_encoding(read):
    text = "subscriber,start,number,seconds\n" + "a,03/04/2006 10:00,112,5\n" * 700
    frame = read((text + "Jörg,25/04/2006 10:00,112,5\n").encode("cp1252"))
    assert frame["start"].dt.month().unique().to_list() == [4]
    assert frame.select("line", "id", "subscriber").row(-1) == (702, "702", "Jörg")


@pytest.mark.usefixtures("small_chunks")
def test_line_breaks_in_quotes_survive_the_cut_between_chunks(read):
    frame = read("start,number,seconds,note\n" + '2024-06-25 10:00,112,5,"a\nb\nc"\n' * 600)
    assert frame["line"].to_list() == list(range(2, 1802, 3))
    assert frame["fault"].null_count() == 600


def test_a_damaged_line_spoils_no_other(read):
    good = "9,Jörg,2024-06-25 10:00:00,voice,out,112,,,61,\n"
    lines = [good.replace("112", '"112'), good, good.replace("61,", "61,5,7"), "junk\n", good[1:]]
    frame = read(HEADER + "".join(lines) + good.replace("Jörg", 'J"rg'))
    assert frame.filter(pl.col("fault").is_null())["line"].to_list() == [3, 6, 7]
    assert (frame.height, frame["id"][4]) == (6, "line 6")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("Dear customer,\nthank you.\n", "no header of a usage file"),
        ("id,number,seconds\n", "no column 'start'"),
        (HEADER.replace("visited", "visted"), "'visted' is unknown; name it 'visited'"),
        (HEADER.replace("bytes", "Seconds"), "two columns"),
        (HEADER + "x" * 2_000_000, "line is longer than the limit"),
        (HEADER + "x" * 40_000 + "\n", "line 2 has a cell longer"),
        ("%PDF-1.4", "a PDF"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_file_that_cannot_be_read_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_header_alone_gives_no_rows(read):
    assert read(HEADER).height == 0


@pytest.mark.parametrize("flags", [{"timezone": "Berlin"}, {"date_order": "ymd"}])
def test_a_wrong_flag_is_a_wrong_call(flags):
    with pytest.raises(UsageError, match="no such"):
        UsageFormat(**flags)


def asterisk(answer="2024-06-25 08:00:00", billsec=61, disposition="ANSWERED", dst="030231"):
    return (
        f'"","201","{dst}","out","""Ann, Sales"" <201>","SIP/a","SIP/b","Dial","SIP/b,60",'
        f'"2024-06-25 07:59:50",{answer},"2024-06-25 08:01:01",71,{billsec},"{disposition}",'
        '"BILLING","1719302390.4",""\n'
    )


def test_asterisk_calls_run_from_the_answer(read):
    text = asterisk("", 3, "NO ANSWER", "030999") + asterisk() + asterisk()
    frame = read(text, timezone="UTC")
    assert frame.select("line", "id", "subscriber", "number", "seconds").rows() == [
        (1, "1719302390.4", "201", "030999", 0),
        (2, "1719302390.4/2", "201", "030231", 61),
        (3, "1719302390.4/2", "201", "030231", 61),
    ]
    assert frame["start"][1] == TEN_IN_BERLIN
    with pytest.raises(InputError, match=r"Asterisk .* --timezone"):
        read(text)
    with pytest.raises(InputError, match="no Freeswitch call records"):
        read(text, timezone="UTC", layout="freeswitch")


def test_asterisk_fields_after_the_sixteenth_are_optional(read):
    bare = asterisk().replace(',"1719302390.4",""', "")
    own_text = asterisk().replace('"1719302390.4",""', '"sales"')
    frame = read(bare + own_text + asterisk(), timezone="UTC")
    assert frame["id"].to_list() == ["line 1", "line 2", "1719302390.4"]
    assert frame["fault"].null_count() == 3


def test_freeswitch_with_the_template_built_into_it(read):
    frame = read(
        '"Ann","201","030231","default","2024-06-25 09:59:50","2024-06-25 10:00:00",'
        '"2024-06-25 10:01:01","71","61","NORMAL_CLEARING","u-1","", "sales"\n',
        timezone=ZONE,
    )
    assert frame.select("id", "subscriber", "start", "seconds").row(0) == (
        "u-1",
        "sales",
        TEN_IN_BERLIN,
        61,
    )


@pytest.mark.parametrize(("name", "seconds"), [("asterisk", 14), ("freeswitch", 530)])
def test_real_call_records(read, shared, name, seconds):
    frame = read((shared / f"usage/{name}-Master.csv").read_bytes(), timezone="UTC")
    assert frame["seconds"].sum() == seconds and not frame["start"].has_nulls()


PIECES = ["2024-06-25", "25.6.24", " ", "T", "10:00", ":61", "+02", "Z", "PM", "61", "0", "-", "+"]
PIECES += [".", "E+11", "9" * 12, "voice", "data", "IT", '"', "(0)", "kB", "²", "٣", "\x00", "{}"]
field = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)


@seed(8)
@settings(max_examples=80, deadline=None, database=None)
@given(st.lists(st.lists(field, min_size=1, max_size=11).map(",".join), max_size=12))
def test_any_lines_give_one_row_each_and_good_rows_are_whole(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    lines = [f"x,{line}" for line in lines]
    path.write_text(CLEAN + "\n".join(lines), encoding="utf-8")
    try:
        frame = pl.concat(read_usage(path, ZONE, UsageFormat(date_order="dmy")))
    except TariffbookError as error:
        assert "unknown kind" in str(error)
        return
    if not any(line.count('"') % 2 for line in lines):
        assert frame["line"].to_list() == list(range(2, len(lines) + 4))
    good = frame.filter(pl.col("fault").is_null())
    assert good.height >= 2 and not good["start"].has_nulls() and not good["service"].has_nulls()
