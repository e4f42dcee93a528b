"""Slot choice as a PettingZoo parallel environment, on the engine of `sim`."""

from __future__ import annotations

import math
import operator
from collections.abc import Hashable, Mapping
from typing import Any, TypeVar

from . import _command, _native, _network, _options
from ._errors import InputError, RunError, extra, warn
from ._result import Result

with extra("agents"):
    import numpy
    from gymnasium import spaces
    from numpy.typing import NDArray
    from pettingzoo import ParallelEnv

Observation = dict[str, NDArray[numpy.float32]]
T = TypeVar("T")
ByAgent = dict[Hashable, T]


class SlotEnv(ParallelEnv[Hashable, Observation, Any]):
    """Each station is an agent, and a step is a cycle.

    An action has a number for each of the cycle's `slots`: 0 to listen, or a channel counted from
    1 to send on. With `one_slot` it is a single number: 0, or 1 + `channel * slots + slot`.

    An observation has these, each by channel and slot:

    - `own`: 1 where the agent has sent.
    - `heard`: how many peers have announced it, in their latest beacons that arrived.
    - `busy`, `collided`: how many peers have had it announced by any station, and by several.
    - `power`, under a physical radio: what the radio sensed, in dB above the noise.

    With flows it also has `queue`: the packets that came and that wait, in cycles of sending.

    The reward is the part of the cycle in which the station was received, summed over its
    receivers. With flows it is the number of the station's own packets that arrived.

    `network` and the other keywords are those of `slotmesh.sim`. An episode lasts for `cycles`.
    """

    metadata = {"name": "slotmesh_v0", "render_modes": [], "is_parallelizable": True}  # noqa: RUF012
    render_mode: str | None = None

    def __init__(
        self,
        network: _network.Source = None,
        *,
        slots: int | None = None,
        one_slot: bool = False,
        **keywords: Any,
    ) -> None:
        protocol = keywords.get("protocol") or {}
        if not isinstance(protocol, Mapping) or "name" in protocol or "schedule" in keywords:
            raise InputError("the agents choose the slots; name no protocol and no schedule")
        given = _network.read(network, keywords)
        self._ids, self._arguments = given.ids, _options.arguments(given, keywords)
        self._bits, self._one_slot = None if slots is None else _bits(slots), one_slot

        first = self._start(None)
        if first.notes:
            _command.log.info("note: %s", "; ".join(first.notes))
        for warning in first.warnings:
            warn(warning)
        self._parts, self._next_seed = first.parts, first.seed
        #: The number of channels, and of slots in a cycle.
        self.channels, self.slots = self._parts[0][1]
        # Another seed can give other links, and with them another default.
        self._bits = _bits(self.slots)
        #: The length of an episode.
        self.cycles = first.cycles
        self.possible_agents = [self._ids.own(name) for name in first.names]
        self._numbers = {agent: number for number, agent in enumerate(self.possible_agents)}
        self.agents = []
        self.observation_spaces = dict.fromkeys(self.possible_agents, self._observation_space())
        self.action_spaces = {agent: self._action_space() for agent in self.possible_agents}
        self._episode: _native.Episode | None = None
        self._result: Result | None = None
        self._cycle = 0

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no episode until it is reset."""
        return {**vars(self), "_episode": None, "agents": []}

    def observation_space(self, agent: Hashable) -> spaces.Space[Observation]:
        return self.observation_spaces[agent]

    def action_space(self, agent: Hashable) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent[Observation], ByAgent[dict[str, Any]]]:
        """Without a seed it takes the scenario's, and after that the last one plus 1."""
        seed = self._next_seed if seed is None else _seed(seed)
        self.close()
        episode = self._start(seed)
        observations, _, infos = self._observe(episode)
        self._episode, self._result, self._cycle = episode, None, 0
        self._next_seed, self.agents = (seed + 1) % 2**64, list(self.possible_agents)
        return observations, infos

    def step(
        self, actions: Mapping[Hashable, Any]
    ) -> tuple[
        ByAgent[Observation], ByAgent[float], ByAgent[bool], ByAgent[bool], ByAgent[dict[str, Any]]
    ]:
        """An agent without an action listens for the whole cycle."""
        if self._episode is None or not self.agents:
            raise RunError("no episode is under way; call reset()")
        choices, episode, agents = self._choices(actions), self._episode, self.agents
        # A step that is interrupted ends the episode.
        self.close()
        episode.act(choices)
        observations, rewards, infos = self._observe(episode)
        self._episode, self._cycle = episode, self._cycle + 1
        is_over = self._cycle == self.cycles
        self.agents = [] if is_over else agents
        terminations, truncations = dict.fromkeys(agents, False), dict.fromkeys(agents, is_over)
        return observations, rewards, terminations, truncations, infos

    def result(self) -> Result:
        """Ends the episode, and gives its figures as `sim` would."""
        if self._episode is not None and self._cycle > 0:
            episode = self._episode
            self.close()
            text, history = episode.finish()
            self._result = Result(text, {"cycles.csv": history}, self._ids)
        if self._result is None:
            raise RunError("no cycle has been run; call reset() and step()")
        return self._result

    def close(self) -> None:
        self._episode, self.agents = None, []

    def _start(self, seed: int | None) -> _native.Episode:
        with _command.written(self._arguments) as arguments:
            return _native.Episode(arguments, seed, self._bits)

    def _observation_space(self) -> spaces.Space[Any]:
        def box(name: str, shape: list[int]) -> spaces.Box:
            most = {"own": 1, "power": math.inf, "queue": math.inf}.get(name, len(self._numbers))
            return spaces.Box(0, most, shape, numpy.float32)

        return spaces.Dict([(name, box(name, shape)) for name, shape in self._parts])

    def _action_space(self) -> spaces.Space[Any]:
        if self._one_slot:
            return spaces.Discrete(self.channels * self.slots + 1)
        return spaces.MultiDiscrete(numpy.full(self.slots, self.channels + 1))

    def _observe(
        self, episode: _native.Episode
    ) -> tuple[ByAgent[Observation], ByAgent[float], ByAgent[dict[str, Any]]]:
        numbers, present, rewards, collides = episode.observe()
        agents, start, parts = self.possible_agents, 0, []
        table = numpy.frombuffer(numbers, numpy.float32).reshape(len(agents), -1)
        for _, shape in self._parts:
            parts.append(table[:, start : start + math.prod(shape)].reshape(-1, *shape))
            start += math.prod(shape)
        names = [name for name, _ in self._parts]
        observations = [dict(zip(names, own, strict=True)) for own in zip(*parts, strict=True)]
        infos = [{"present": a, "collides": b} for a, b in zip(present, collides, strict=True)]
        return self._by_agent(observations), self._by_agent(rewards), self._by_agent(infos)

    def _by_agent(self, values: list[T]) -> ByAgent[T]:
        return dict(zip(self.possible_agents, values, strict=True))

    def _choices(self, actions: Mapping[Hashable, Any]) -> bytes:
        if not isinstance(actions, Mapping):
            raise InputError("give the actions as a dict, by agent")
        try:
            rows = numpy.array([self._numbers[agent] for agent in actions], int)
        except KeyError as error:
            raise InputError(f"there is no agent {error}") from None
        choices = numpy.zeros((len(self._numbers), self.slots), numpy.uint8)
        if not actions:
            return choices.tobytes()
        chosen = self._as_array(list(actions.values()))
        if chosen is None:
            agent = next((it for it in actions if self._as_array([actions[it]]) is None), None)
            space = self.action_spaces[self.possible_agents[0]]
            raise InputError(f"the action of agent {agent!r} is not in {space}")
        if self._one_slot:
            channels, slots = numpy.divmod(chosen - 1, self.slots)
            choices[rows, slots] = channels + 1
        else:
            choices[rows] = chosen
        return choices.tobytes()

    def _as_array(self, actions: list[Any]) -> NDArray[numpy.int64] | None:
        """None unless all are in the action space."""
        try:
            given = numpy.array(actions)
        except (TypeError, ValueError):
            return None
        shape = () if self._one_slot else (self.slots,)
        most = self.channels * self.slots if self._one_slot else self.channels
        if given.shape[1:] != shape or given.dtype.kind not in "biuf":
            return None
        if not ((given >= 0) & (given <= most)).all():
            return None
        whole = given.astype(numpy.int64)
        return whole if (whole == given).all() else None


def _bits(slots: Any) -> int:
    allowed = [2**bits for bits in range(_native.MOST_SLOTS.bit_length())]
    if not isinstance(slots, int | numpy.integer) or slots not in allowed:
        raise InputError(f"`slots`: give a power of two from 1 to {_native.MOST_SLOTS}")
    return allowed.index(int(slots))


def _seed(seed: Any) -> int:
    if not isinstance(seed, int | numpy.integer) or not 0 <= operator.index(seed) < 2**64:
        raise InputError(f"`seed`: give a whole number from 0 to {2**64 - 1}")
    return operator.index(seed)
