import tomllib

import pytest

from tariffbook.normalise.vocabulary import LANGUAGES, VOCABULARIES, lexicon

PHRASES = """
[charge]
fee = ["*gebühr*"]
timed = ["pro|je angefangen*? minute", "alle # wochen"]
unit = ["minute"]
[direction]
in = ["ankommend*"]
"""


@pytest.fixture
def words(tmp_path):
    (tmp_path / "de.toml").write_text(PHRASES, encoding="utf-8")
    return lexicon("de", tmp_path)


@pytest.mark.parametrize("text", ["Gebühr", "GEBUEHR", "Paketgebühren", "Gebuhr", "Paket-Gebiihr"])
def test_a_stem_is_found_in_compounds_and_with_a_damaged_umlaut(words, text):
    assert words.names(text, "charge") == ("fee",)


def test_only_a_long_word_may_have_a_wrong_letter(words):
    assert words.has("ankomnende Anrufe", "direction", "in")
    assert not words.has("Minuta", "charge")


def test_the_longest_phrase_hides_those_inside_it(words):
    text = "Preis je angefangener Minute, alle 4 Wochen"
    found = [(term.name, text[term.start : term.end]) for term in words.find(text)]
    assert found == [("timed", "je angefangener Minute"), ("timed", "alle 4 Wochen")]


def test_an_unknown_language_gets_every_vocabulary():
    assert lexicon("sv").names("kostenlos gratuit", "value") == ("free",)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_phrase_can_be_found(language):
    """A phrase with a sign that the tokenizer splits off would never match."""
    words = lexicon(language)
    groups = tomllib.loads((VOCABULARIES / f"{language}.toml").read_text(encoding="utf-8"))
    missed = []
    for group, names in groups.items():
        for phrase in (phrase for phrases in names.values() for phrase in phrases):
            slots = [slot.split("|")[-1] for slot in phrase.split() if not slot.endswith("?")]
            text = " ".join(slots).replace("*", "").replace("#", "7").replace("_", "zz")
            missed += [] if words.has(text, group) else [phrase]
    assert missed == []
