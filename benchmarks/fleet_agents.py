"""Thousands of agents in one thread, each with its own connection on loopback.

They speak just enough MQTT 3.1.1 for that: paho would cost more than the service that is measured.
"""

import resource
import select
import socket
import struct

from pydantic_core import from_json

from quietheat_core.messages import FRAME, Channel, topic

_CONNECT, _PUBLISH, _SUBSCRIBE, _SUBACK = 1, 3, 8, 9


def template(frame):
    """The message of a frame, with a place for any start."""
    return FRAME.encode(frame).replace(b'"start":%d' % frame.start, b'"start":%d')


def _text(text):
    return struct.pack(">H", len(text)) + text.encode()


def _packet(kind, flags, body):
    size = len(body)
    assert size < 128 * 128
    return bytes([kind << 4 | flags, *([size] if size < 128 else [size & 127 | 128, size >> 7])]) + body


def allow_many_files():
    """For this process, and for the broker that it starts."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


class Agents:
    """Points are named by their index in `addresses`. Beyond `connections`, neighbours share one."""

    def __init__(self, broker, addresses, connections=10_000):
        self._topics = {kind: [_text(topic(kind, one)) for one in addresses] for kind in Channel}
        self._index = {name: index for index, name in enumerate(self._topics[Channel.RECEIPT])}
        self._poll, self._links, self._unread, self._subscribed = select.epoll(), [], {}, 0
        self._unsent, sharing = {}, -(-len(addresses) // connections)
        for index, name in enumerate(self._topics[Channel.RECEIPT]):
            self._links.append(self._links[-1] if index % sharing else self._connect(broker, index))
            self._links[index].sendall(_packet(_SUBSCRIBE, 2, b"\0\1" + name + b"\0"))
            while self._subscribed < (index + 1 if index + 1 == len(addresses) else index - 50):
                self.receipts(1)

    def _connect(self, broker, index):
        link = socket.create_connection(("127.0.0.1", broker.port))
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if broker.tls:
            link = broker.tls.wrap_socket(link, server_hostname="127.0.0.1")
        link.sendall(_packet(_CONNECT, 0, _text("MQTT") + b"\4\2\0\0" + _text(f"load-{index}")))
        self._poll.register(link, select.EPOLLIN)
        self._unread[link.fileno()] = link, bytearray()
        return link

    def publish(self, index, payloads, channel=Channel.FRAME):
        """Queue messages. They leave when another connection is given some, or receipts are asked for."""
        head, link = self._topics[channel][index] + b"\0\1", self._links[index]
        if link not in self._unsent:
            self._flush()
        self._unsent.setdefault(link, []).extend([_packet(_PUBLISH, 2, head + one) for one in payloads])

    def _flush(self):
        while self._unsent:
            link, packets = self._unsent.popitem()
            link.sendall(b"".join(packets))

    def receipts(self, timeout_s):
        """Pairs of an index and the starts that are stored."""
        self._flush()
        found = []
        for number, _ in self._poll.poll(timeout_s, len(self._unread)):
            link, unread = self._unread[number]
            data = link.recv(65536)
            assert data, "the broker has closed a connection"
            unread += data
            while len(unread) > 2:
                head, size = (2, unread[1]) if unread[1] < 128 else (3, unread[1] - 128 | unread[2] << 7)
                if len(unread) < head + size:
                    break
                kind, body = unread[0] >> 4, bytes(unread[head : head + size])
                del unread[: head + size]
                self._subscribed += kind == _SUBACK
                if kind == _PUBLISH:
                    end = 2 + body[1]
                    found.append((self._index[body[:end]], from_json(body[end:])["stored"]))
        return found

    def close(self):
        for link, _ in self._unread.values():
            link.close()
        self._poll.close()
