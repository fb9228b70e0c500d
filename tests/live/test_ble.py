"""A stand-in takes the place of bleak, so no adapter is touched."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.live.sensors import running, said, wait_for
from wakeful.live.sources import strap
from wakeful.live.sources.strap import MEASUREMENT, Measurement, parse_measurement

STRAP = SimpleNamespace(name="Strap 1", address="00:00:00:00:00:01")
OTHER = SimpleNamespace(name="Strap 2", address="00:00:00:00:00:02")


@pytest.fixture
def radio(monkeypatch):
    """As BlueZ does, it forgets a device that has gone, until a scan finds it again."""
    radio = SimpleNamespace(near=[STRAP], known=[], clients=[], scans=0, refusals=0)
    monkeypatch.setattr(strap, "_RETRY_S", 0.01)

    class Client:
        def __init__(self, device):
            self.device, self.is_connected = device, True

        async def __aenter__(self):
            if self.device not in radio.known:
                raise OSError("device not found")
            if radio.refusals:
                radio.refusals -= 1
                raise OSError("le-connection-abort-by-local")
            return self

        async def __aexit__(self, *_):
            self.is_connected, radio.known = False, []

        async def start_notify(self, uuid, callback):
            assert uuid == MEASUREMENT
            self.send = lambda packet: callback(None, bytearray.fromhex(packet))
            radio.clients.append(self)

    async def discover(**_):
        radio.known, radio.scans = list(radio.near), radio.scans + 1
        return radio.known

    async def find_device_by_address(address, **_):
        return next((device for device in await discover() if device.address == address), None)

    scanner = SimpleNamespace(discover=discover, find_device_by_address=find_device_by_address)
    stand_in = SimpleNamespace(BleakClient=Client, BleakScanner=scanner)
    monkeypatch.setitem(sys.modules, "bleak", stand_in)
    return radio


@pytest.mark.parametrize(
    ("packet", "expected"),
    [
        ("00 48", Measurement(72, None, ())),
        ("16 3c 0004 0003", Measurement(60, True, (1.0, 0.75))),
        ("1d 2c01 ffff 0002", Measurement(300, False, (0.5,))),
        ("10 3c 00", None),
        ("01 48", None),
        ("", None),
    ],
)
def test_the_standard_measurement(packet, expected):
    assert parse_measurement(bytes.fromhex(packet)) == expected


@given(st.binary(max_size=20))
def test_any_packet_is_read_or_passed_over(packet):
    measurement = parse_measurement(packet)
    assert measurement is None or all(0 < rr_s < 64 for rr_s in measurement.rr_s)


def test_a_strap_is_followed_through_a_lost_connection(radio):
    radio.near = [STRAP, OTHER]
    with running("ble://strap 2") as monitor:
        first = wait_for(lambda: radio.clients)[0]
        first.send("16 3c" + "f0031004" * 4 + "0004")
        wait_for(lambda: monitor.view().hr_bpm == 60)
        first.is_connected = False
        second = wait_for(lambda: radio.clients[1:])[0]
        second.send("14 00")
        second.send("16 50" + "f0021003" * 4 + "0003")
        wait_for(lambda: monitor.view().hr_bpm == pytest.approx(80))
    beat_series = monitor.so_far().beat_series
    assert second.device is OTHER
    assert beat_series.bad_spans[0].start_s == 9
    assert set(beat_series.raw_ms[np.isfinite(beat_series.raw_ms)].round()) == {
        984,
        1016,
        1000,
        734,
        766,
        750,
    }
    assert "no skin contact" in said(monitor)


def test_a_strap_that_was_away_is_found_again_and_no_other_is_taken(radio):
    radio.refusals = 2
    with running("ble://") as monitor:
        first = wait_for(lambda: radio.clients)[0]
        radio.near, first.is_connected, scans = [OTHER], False, radio.scans
        wait_for(lambda: radio.scans > scans + 5)
        radio.near = [OTHER, STRAP]
        assert wait_for(lambda: radio.clients[1:])[0].device is STRAP
    assert monitor.failure is None
    assert said(monitor).count("strap is lost") == 1


def test_a_strap_that_never_connects_is_given_up(radio):
    radio.refusals = 100
    with running("ble://") as monitor:
        wait_for(monitor.ended.is_set)
    assert "Bluetooth failed" in str(monitor.failure)


@pytest.mark.parametrize(("near", "words"), [([], "No strap"), ([STRAP, OTHER], "Several straps")])
def test_no_strap_or_several_are_refused(radio, near, words):
    radio.near = near
    with running("ble://") as monitor:
        wait_for(monitor.ended.is_set)
    assert words in str(monitor.failure)


def test_a_device_with_no_intervals_is_refused(radio):
    with running("ble://") as monitor:
        client = wait_for(lambda: radio.clients)[0]
        wait_for(lambda: client.send("00 48") or monitor.ended.is_set())
    assert "no RR intervals" in str(monitor.failure)
