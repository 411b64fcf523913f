# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose which chain's frames to output. They are all of one link, so satellites do not mix."""

from ..link import Frame
from ..waveform import Waveform
from .chain import Chain
from .phase_diversity import Event

MOST_WAITING = 4096  # events of a chain that is not followed, besides its latest
MOST_HEARD = 16


def _frames_of(events: list[Event]) -> list[Frame]:
    return [event for event in events if isinstance(event, Frame)]


def _evidence(events: list[Event]) -> tuple[int, int]:
    frames = _frames_of(events)
    return sum(len(one.payload) for one in frames if one.checked), len(frames)


def _share_link(one: Chain, other: Chain) -> bool:
    assert one.link and other.link
    return one.link.replace(modulation=other.link.modulation) == other.link


class Selector:
    """Passes on the events of the chain that it follows, and holds those of the others."""

    def __init__(self) -> None:
        self.followed: Chain | None = None
        self.end = self.frame_length = 0.0
        """Of the last frame that was passed on, in samples."""
        self.waiting: dict[Chain, list[Event]] = {}
        self.heard: list[Waveform] = []
        """The latest signals that were followed."""

    def offer(self, chain: Chain, events: list[Event]) -> list[Event]:
        """Return those of a chain's `events` that are to be output now."""
        if chain is not self.followed:
            self.waiting[chain] = self.waiting.get(chain, [])[-MOST_WAITING:] + events
            return []
        for frame in _frames_of(events)[-1:]:
            self.frame_length = chain.samples_of(frame)
            self.end = frame.offset + self.frame_length
        return events

    def choose(self) -> list[Event]:
        """Follow the link with the most evidence, through each signal that carries it in turn."""
        chosen: list[tuple[float, Chain, list[Event]]] = []
        taken = [(-float("inf"), self.end - self.frame_length / 2)] if self.followed else []
        for chain in sorted(
            self.waiting, key=lambda one: _evidence(self.waiting[one]), reverse=True
        ):
            free = [e for e in self.waiting[chain] if not any(a < e.offset < b for a, b in taken)]
            leader = self.followed or (chosen[0][1] if chosen else chain)
            if (frames := _frames_of(free)) and _share_link(chain, leader):
                reach = chain.samples_of(frames[0]) / 2
                taken.append((frames[0].offset - reach, frames[-1].offset + reach))
                chosen.append((frames[-1].offset, chain, free))
        events = []
        for _, chain, free in sorted(chosen, key=lambda one: one[0]):
            self.followed = chain
            self.heard = [*self.heard[-MOST_HEARD:], chain.located]
            del self.waiting[chain]
            events += self.offer(chain, free)
        return sorted(events, key=lambda event: event.offset)
