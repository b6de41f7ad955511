import pytest

from tests.fixtures.upload import Bench, trefoil


class Tapped(Bench):
    """`sent` lists what the station sent. `up` and `down` give what a message turns into on its way."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.sent, self.up, self.down = [], lambda message: [message], lambda message: [message]
        connection = self.autopilot.connection
        send, receive = connection.send, connection.receive

        def tapped(message):
            self.sent.append(message)
            for passed in self.up(message):
                send(passed)

        connection.send = tapped
        connection.receive = lambda: [passed for message in receive() for passed in self.down(message)]


@pytest.fixture
def make_bench():
    return Tapped


@pytest.fixture
def bench():
    return Tapped()


@pytest.fixture
def airborne(bench):
    """Hovering in LOITER, with a verified route."""
    bench.copter.pilot.take_off()
    bench.wait(bench.autopilot.upload(trefoil(rounds=1)))
    bench.run(6)
    return bench


@pytest.fixture
def flying(airborne):
    airborne.wait(airborne.autopilot.start_route())
    airborne.run(2)
    return airborne
