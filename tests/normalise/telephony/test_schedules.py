import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffbook.normalise.telephony.schedules import DAY, find_schedules, hours_of, week_of
from tariffbook.normalise.telephony.words import vocabulary

NIGHTS = "12345 0-8, 12345 20-24"


def spelt(band):
    hours = [f"{''.join(map(str, h.days))} {h.start / 60:g}-{h.end / 60:g}" for h in band.hours]
    flags = ("holidays", "not_on_holidays", "otherwise")
    return ", ".join([*hours, *(flag for flag in flags if getattr(band, flag))])


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "Montag bis Freitag 9.00 Uhr bis 17.30 Uhr", "12345 9-17.5"),
        ("de", "Mo–Fr 20–8 Uhr", NIGHTS),
        ("de", "Mo. bis Fr. zwischen 20:00 und 8:00 Uhr", NIGHTS),
        ("de", "von Freitag 18.00 Uhr bis Montag 6.00 Uhr", "1 0-6, 5 18-24, 67 0-24"),
        ("de", "Sa, So und ganztägig an Feiertagen (0.00 bis 24.00 Uhr)", "67 0-24, holidays"),
        ("de", "werktags 07:00-18:59", "12345 7-19, not_on_holidays"),
        ("de", "in der übrigen Zeit und an Feiertagen", "holidays, otherwise"),
        ("de", "ab 18 Uhr", "1234567 18-24"),
        ("en", "7am-7pm Mon-Fri, excluding bank holidays", "12345 7-19, not_on_holidays"),
        ("en", "8pm to 8am on weekdays and all weekend", f"{NIGHTS}, 67 0-24"),
        ("en", "midnight Friday to midnight Sunday", "67 0-24"),
        ("en", "6-9pm daily", "1234567 18-21"),
        ("en", "12am to 12pm", "1234567 0-12"),
        ("es", "L-V 20:00-8:00, sábados y festivos todo el día", f"{NIGHTS}, 6 0-24, holidays"),
        ("fr", "du lundi au vendredi de 8h à 19h30", "12345 8-19.5"),
        ("fr", "de 20h à 8h, le week-end et les jours fériés", f"{NIGHTS}, 67 0-24, holidays"),
    ],
)
def test_schedules(language, text, expected):
    (schedule,) = find_schedules(text, vocabulary(language))
    assert spelt(schedule.band) == expected


@pytest.mark.parametrize(
    "text", ["Fr. 0.20", "bis 31.12.2025", "0-30 kB", "bis 24 Monate", "So ist es"]
)
def test_other_words_are_no_schedule(text):
    assert find_schedules(text, vocabulary("de")) == ()


def test_all_day_is_no_band():
    (schedule,) = find_schedules("täglich 0 bis 24 Uhr", vocabulary("de"))
    assert schedule.band is None


def test_part_of_a_holiday_is_left_undefined():
    (schedule,) = find_schedules("an Feiertagen 8 bis 12 Uhr", vocabulary("de"))
    assert spelt(schedule.band) == ""


WORDS = "Mo Fr So Sonntag Wochenende Feiertage ganztägig übrige Zeit bis und außer ab zwischen Uhr"
FIGURES = "0 8 12 24 25 7.00 18:30 23:59 24:00 8h - , : ( ) am pm midnight to Sat"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(f"{WORDS} {FIGURES}".split()), max_size=12))
def test_any_text_gives_only_well_formed_hours(words):
    for schedule in find_schedules(" ".join(words), vocabulary(None)):
        hours = schedule.band.hours if schedule.band else ()
        assert all(0 <= h.start < h.end <= DAY and set(h.days) <= set(range(1, 8)) for h in hours)
        assert hours_of(week_of(hours)) == hours
