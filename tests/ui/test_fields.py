import pytest

from wakeful.ui.fields import in_page_words


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "Give --kind rr, or --rate, such as --rate 250.",
            "Give rr under “Kind of data”, or “Sampling rate”, such as 250.",
        ),
        ("Make one with: wakeful calibrate.", "Make one in the Drivers tab."),
        ("Calibrate first (`wakeful calibrate`).", "Calibrate first (in the Drivers tab)."),
        ("truck--rate.csv has no --colour", "truck--rate.csv has no --colour"),
    ],
)
def test_messages_name_fields_and_not_flags(message, shown):
    assert in_page_words(message) == shown
