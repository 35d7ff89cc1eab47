"""Streamlit's socket, in the hands of a test."""

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


class Lane:
    """One direction of Streamlit's socket, which can be held up. It keeps its order."""

    def __init__(self, source, target):
        self.target, self.held = target, None
        source.on_message(self._take)

    def _take(self, message):
        if self.held is None:
            self.target.send(message)
        else:
            self.held.append(message)

    def hold(self):
        self.held = []

    def release(self):
        held, self.held = self.held, None
        for message in held:
            self.target.send(message)


class Wire:
    def __init__(self, page):
        self.page = page
        page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, browser):
        server = browser.connect_to_server()
        self.asks, self.answers = Lane(browser, server), Lane(server, browser)

    def wait_for(self, condition):
        for _ in range(900):
            if condition():
                return
            self.page.wait_for_timeout(50)  # Playwright passes messages on only while it waits
        pytest.fail("The message never came.")

    def wait_for_held(self, kind):
        self.wait_for(
            lambda: any(ForwardMsg.FromString(m).HasField(kind) for m in self.answers.held)
        )
