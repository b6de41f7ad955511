import random
import struct
from itertools import pairwise

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

from firmware import card, protocol, selftest
from firmware.sampler import RING_FRAMES
from ground.link.download import CardFile
from ground.link.requests import NoAnswerError, PayloadError


def records(blocks, wanted):
    found = []
    for log in [payload for kind, _, payload in blocks if kind == card.LOG]:
        while log:
            kind, length, _ = struct.unpack_from(card.RECORD, log)
            found += [log[card.RECORD_BYTES :][:length]] * (kind == wanted)
            log = log[card.RECORD_BYTES + length :]
    return found


def pump(link, board, seconds):
    end_s = board.time_s + seconds
    while board.time_s < end_s:
        link.pump()


def record(usb, board, seconds):
    usb.wait(usb.payload.start())
    board.advance(seconds)
    usb.wait(usb.payload.stop())
    return usb.wait(usb.payload.files())[-1]


def test_status_and_self_test_tell_what_is_connected(usb, board):
    status = usb.wait(usb.payload.status())
    assert (status.card, status.rate_hz, status.recording, status.gps_fix) == ("ready", 40_000, False, False)
    assert usb.wait(usb.payload.self_test()) == selftest.GPS | selftest.PPS | selftest.CHANNEL_1
    board.card = None
    board.advance(1)
    assert usb.wait(usb.payload.status()).card == "missing"
    for ask in (usb.payload.start, usb.payload.files):
        with pytest.raises(PayloadError, match="card is missing"):
            usb.wait(ask())


def test_nothing_that_could_harm_a_recording_is_done_during_it(usb, board, tmp_path):
    payload, file = usb.payload, record(usb, board, 0.2)
    with pytest.raises(PayloadError, match="not recording"):
        usb.wait(payload.mark(1))
    usb.wait(payload.start())
    for future in (payload.files(), payload.self_test(), payload.exit(), payload.download(file, tmp_path)):
        with pytest.raises(PayloadError, match="is recording"):
            usb.wait(future)
    usb.wait(payload.stop())
    usb.wait(payload.exit())
    assert not board.app.running
    with pytest.raises(NoAnswerError):
        usb.wait(payload.exit())


def test_another_version_is_refused_by_name(usb, cable, board):
    packet = struct.pack(protocol.HEADER, 2, protocol.START, 5, 1, 0)
    codec = mavlink.MAVLink(cable, 255, 190)
    codec.tunnel_send(0, 25, protocol.PAYLOAD_TYPE, len(packet), packet.ljust(128, b"\0"))
    (reply,) = codec.parse_buffer(cable.read(0))
    assert bytes(reply.payload[: reply.payload_length]) == b"\x01\x82\x05\x00\x01\x00\x01"
    assert not board.app.recorder.recording


def test_a_download_is_the_written_part_despite_damaged_bytes(usb, cable, board, folder, blocks, tmp_path):
    file, chance = record(usb, board, 1), random.Random(2)
    with (folder / file.name).open("ab") as preallocated:
        preallocated.write(bytes(100 * card.BLOCK_BYTES))
    (file,) = usb.wait(usb.payload.files())
    cable.damage = lambda data: data[:-200] + data[-199:] if chance.random() < 0.1 else data
    copy = usb.wait(usb.payload.download(file, tmp_path / "out"))
    original = (folder / "REC00001.BEE").read_bytes()
    assert len(original) > file.size_bytes == len(blocks()) * card.BLOCK_BYTES
    assert copy.read_bytes() == original[: file.size_bytes]
    assert list(copy.parent.iterdir()) == [copy]


def test_the_listing_sees_past_damage_and_ignores_stale_blocks(usb, board, folder):
    old, new = record(usb, board, 2), record(usb, board, 1)
    data = bytearray((folder / old.name).read_bytes())
    data[: new.size_bytes] = (folder / new.name).read_bytes()[: new.size_bytes]
    data[8] ^= 1
    data[5 * card.BLOCK_BYTES : new.size_bytes - card.BLOCK_BYTES] = bytes(
        new.size_bytes - 6 * card.BLOCK_BYTES
    )
    (folder / new.name).write_bytes(data)
    assert usb.wait(usb.payload.files()) == [old, new]


def test_a_broken_download_resumes_and_mends_its_draft(usb, board, folder, tmp_path, monkeypatch):
    monkeypatch.setattr("ground.link.download.WINDOW_BYTES", 8192)
    file, done, out = record(usb, board, 0.5), [], tmp_path / "out"
    began_s, future = board.time_s, usb.payload.download(file, out, done.append)
    while len(done) < 9:
        usb.pump()
    first_s = board.time_s - began_s
    future.cancel()
    (draft,) = out.glob("*.part")
    draft.write_bytes(b"x" + draft.read_bytes()[1:])
    began_s = board.time_s
    copy = usb.wait(usb.payload.download(file, out))
    assert board.time_s - began_s < first_s
    assert copy.read_bytes() == (folder / file.name).read_bytes()[: file.size_bytes]


def test_a_download_replaces_nothing_and_notices_another_card(usb, board, tmp_path):
    file = record(usb, board, 0.1)
    with pytest.raises(PayloadError, match="does not hold"):
        usb.wait(usb.payload.download(CardFile(1, file.recording_id ^ 1, file.size_bytes), tmp_path))
    copy = usb.wait(usb.payload.download(file, tmp_path))
    assert usb.wait(usb.payload.download(file, tmp_path)) == copy
    copy.write_text("notes")
    with pytest.raises(PayloadError, match="something else"):
        usb.wait(usb.payload.download(file, tmp_path))
    assert copy.read_text() == "notes"


def test_the_stream_marks_what_a_stalled_host_missed_and_the_card_misses_nothing(usb, board, blocks):
    pieces = []
    usb.wait(usb.payload.stream(pieces.append))
    pump(usb, board, 0.3)
    usb.wait(usb.payload.start())
    for bytes_per_s, seconds in ((500_000, 0.3), (0, 1.5), (500_000, 0.5)):
        board.usb.bytes_per_s = bytes_per_s
        pump(usb, board, seconds)
    usb.wait(usb.payload.stop())
    for before, piece in pairwise(pieces):
        indices = piece.frames.astype(int) @ [1, 30_000] + 7 * 30_000
        assert indices.tolist() == list(range(piece.index, piece.index + len(indices)))
        assert piece.dropped in (None, piece.index - before.index - len(before.frames))
    assert sum(piece.dropped is None for piece in pieces) == 2
    # The stall lasts 60,000 frames. The ring may save some, and a block was under way when it began.
    assert -RING_FRAMES < sum(piece.dropped or 0 for piece in pieces) - 60_000 <= card.BLOCK_FRAMES
    frames = np.frombuffer(b"".join(data for kind, _, data in blocks() if kind == card.SAMPLES), "<u2")
    assert np.array_equal(frames[::2] ^ card.ZERO_CODE, np.arange(len(frames) // 2) % 30_000)
    assert len(frames) // 2 > 2.3 * 40_000


def test_the_stream_is_whole_through_stalls_of_the_card(usb, board):
    pieces = []
    usb.wait(usb.payload.start())
    usb.wait(usb.payload.stream(pieces.append))
    board.card.busy_s = lambda write: 0.25 if write % 47 == 0 else 0.002
    pump(usb, board, 3)
    indices = np.concatenate([piece.frames for piece in pieces]).astype(int) @ [1, 30_000] + 7 * 30_000
    assert np.array_equal(indices, pieces[0].index + np.arange(len(indices)))
    assert len(indices) > 2.7 * 40_000
    assert (usb.payload.latest.lost_frames, usb.payload.latest.buffer_peak_percent > 85) == (0, True)


def test_a_lost_word_never_swaps_the_wires_in_the_stream(usb, board):
    pieces = []
    usb.wait(usb.payload.stream(pieces.append))
    pump(usb, board, 0.1)
    board.chip.lose_word()
    pump(usb, board, 0.1)
    assert {frame[1] for piece in pieces for frame in piece.frames.tolist()} == {-7}
    assert sum(bool(piece.dropped) for piece in pieces) == 1


def test_over_a_bad_radio_each_command_acts_once_and_within_the_budget(radio, board, folder, blocks):
    radio.run(0.2)
    radio.wait(radio.payload.start())
    for future in [radio.payload.mark(number, "Süd") for number in range(12)]:
        radio.wait(future)
    radio.wait(radio.payload.stop())
    radio.run(3)
    assert records(blocks(), card.MARKER) == [f"{number} Süd".encode() for number in range(12)]
    assert [file.name for file in radio.wait(radio.payload.files())] == ["REC00001.BEE"]
    assert not radio.payload.latest.recording
    with pytest.raises(PayloadError, match="by USB"):
        radio.wait(radio.payload.stream(print))
    sent = [(at_s, len(m.get_msgbuf())) for at_s, m in radio.heard if m.get_type() != "COMMAND_LONG"]
    assert 250 < max(sum(size for at_s, size in sent if 0 <= at_s - from_s < 1) for from_s, _ in sent) <= 500


def test_a_download_over_a_bad_radio_is_whole_and_within_the_budget(radio, folder, tmp_path):
    (folder / "REC00009.BEE").write_bytes(data := random.Random(3).randbytes(card.BLOCK_BYTES))
    radio.loss = 0.1
    radio.run(0.2)
    (file,) = radio.wait(radio.payload.files())
    assert radio.wait(radio.payload.download(file, tmp_path)).read_bytes() == data
    sent = [(at_s, len(m.get_msgbuf())) for at_s, m in radio.heard if m.get_type() != "COMMAND_LONG"]
    assert max(sum(size for at_s, size in sent if 0 <= at_s - from_s < 1) for from_s, _ in sent) <= 500


def test_with_no_radio_budget_the_board_still_asks_for_and_logs_the_flight(radio, board, folder, blocks):
    (folder / "SETTINGS.TXT").write_text("minutes = 1\nradio_bytes_per_s = 0\n")
    board.power_on()
    radio.armed, radio.loss, sent = True, 1, []
    radio.run(0.2)
    stranger = mavlink.MAVLink(None, 8, 1)
    for step in range(200):
        sent.append(radio.autopilot.attitude_encode(step, 0.1, 0.2, 0.3, 0, 0, 0).pack(radio.autopilot))
        board.autopilot.put(sent[-1] + stranger.heartbeat_encode(2, 3, 0, 0, 4).pack(stranger))
        radio.pump()
    radio.armed = False
    radio.run(1.1)
    assert [frame for frame in records(blocks(), card.MAVLINK) if frame[7]] == sent
    assert not board.app.recorder.recording
    assert {(m.command, m.target_system, m.param1, m.param2) for _, m in radio.heard} == {
        (511, 7, 30, 1e4),
        (511, 7, 33, 1e4),
        (511, 7, 0, 1e5),
        (511, 7, 42, 1e6),
        (511, 7, 2, 1e6),
    }
