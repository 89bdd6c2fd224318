import pytest

from edge_asr._language.lexicon import english, numbers


def texts(forms):
    return [" ".join(form) for form in forms]


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0, ["zero"]),
        (-40, ["minus forty"]),
        (100, ["one hundred", "a hundred"]),
        (215, ["two hundred fifteen", "two hundred and fifteen"]),
        (2_000_021, ["two million twenty one", "two million and twenty one"]),
        (3_000_400_000, ["three billion four hundred thousand"]),
    ],
)
def test_cardinals(number, expected):
    assert texts(numbers.cardinals(number)) == expected


def test_ordinals_change_the_last_word():
    forms = [numbers.ordinals(number)[0] for number in (1, 4, 12, 30, 43, 1000)]
    assert texts(forms) == [
        "first",
        "fourth",
        "twelfth",
        "thirtieth",
        "forty third",
        "one thousandth",
    ]


def test_no_two_numbers_share_a_form():
    forms = [form for number in range(-200, 12_000) for form in numbers.cardinals(number)]
    assert len(set(forms)) == len(forms)


def test_every_number_word_is_in_the_dictionary():
    values = [*range(101), *numbers.SCALES]
    forms = [form for n in values for form in numbers.cardinals(n) + numbers.ordinals(n)]
    assert [word for form in forms for word in form if not english.look_up(word)] == []
