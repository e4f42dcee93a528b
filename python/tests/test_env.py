import networkx as nx
import numpy as np
import pytest
import slotmesh
from pettingzoo.test import parallel_api_test, parallel_seed_test

LINE = nx.path_graph("abcd")
POINTS = np.random.default_rng(1).uniform(0, 3, (12, 2))
COMINGS_AND_GOINGS = [
    {"cycle": 3, "leave": "a"},
    {"cycle": 5, "join": {"station": ("e", 1), "peers": ["d"]}},
    {"cycle": 7, "join": "a"},
]
SCENARIOS = {
    "built in": (None, {"one_slot": True}),
    "events": (LINE, {"events": COMINGS_AND_GOINGS, "channels": 3, "multicast": 0.7}),
    "everything": (
        POINTS,
        {
            "range": 1.5,
            "radio": {"shadowing": 4},
            "loss": 0.2,
            "motion": {"speed": 0.05},
            "flows": [{"to": 0, "rate": 20}],
        },
    ),
}


@pytest.fixture(params=SCENARIOS)
def make(request):
    network, keywords = SCENARIOS[request.param]
    return lambda: slotmesh.parallel_env(network, cycles=30, **keywords)


def play(env, seed):
    steps = [env.reset(seed=seed)]
    for number, agent in enumerate(env.agents):
        env.action_space(agent).seed(number)
    while env.agents:
        steps.append(env.step({agent: env.action_space(agent).sample() for agent in env.agents}))
    return steps


def test_pettingzoos_api_test(make):
    parallel_api_test(make(), num_cycles=100)


def test_pettingzoos_seed_test(make):
    parallel_seed_test(make)


def test_observations_are_in_their_space(make):
    env = make()
    steps = play(env, 1)
    assert len(steps) == 31 and env.result().ending == "cycle_limit"
    for observations, *_ in steps:
        assert all(env.observation_space(agent).contains(it) for agent, it in observations.items())


def test_a_seed_repeats_an_episode_and_another_does_not():
    network, keywords = SCENARIOS["everything"]
    env = slotmesh.parallel_env(network, cycles=10, **keywords)
    first = play(env, 5)
    np.testing.assert_equal(play(env, 5), first)
    np.testing.assert_equal(play(env, None), play(env, 6))
    with pytest.raises(AssertionError):
        np.testing.assert_equal(play(env, 6), first)


def test_an_agent_sees_its_peers_and_what_those_have_heard():
    env = slotmesh.parallel_env(LINE, slots=4)
    observations, _ = env.reset()
    assert not any(part.any() for part in observations["a"].values())
    actions = {"a": [1, 0, 0, 0], "b": [0, 1, 0, 0], "c": [1, 0, 1, 0], "d": [0, 0, 0, 1]}
    observations, rewards, _, _, infos = env.step(actions)
    assert {name: part.tolist() for name, part in observations["a"].items()} == {
        "own": [[1, 0, 0, 0]],
        "heard": [[0, 1, 0, 0]],
        # Nothing of d, which is three hops away.
        "busy": [[1, 0, 1, 0]],
        "collided": [[1, 0, 0, 0]],
    }
    assert rewards == {"a": 0, "b": 0.5, "c": 0.75, "d": 0.25}
    assert [infos[agent]["collides"] for agent in "abcd"] == [True, False, True, False]
    assert env.result().throughput == np.mean(list(rewards.values()))


def test_what_the_link_loses_is_not_seen():
    cut = [{"cycle": 1, "link_loss": {"from": "b", "to": "a", "loss": 1}}]
    env = slotmesh.parallel_env(LINE, slots=4, one_slot=True, channels=2, events=cut)
    env.reset()
    observations = env.step({"b": 1 + 4 + 2})[0]
    assert not observations["a"]["heard"].any()
    assert observations["c"]["heard"].tolist() == [[0, 0, 0, 0], [0, 0, 1, 0]]


def test_a_radio_senses_a_station_that_is_no_peer():
    """At the range a signal is 10 dB above the noise, and it falls with the cube of distance."""
    env = slotmesh.parallel_env([0, 1, 2], range=1, radio="802.15.4", slots=4, one_slot=True)
    env.reset()
    seen = env.step({0: 1, 1: 2, 2: 3})[0][0]
    assert seen["heard"].tolist() == [[0, 1, 0, 0]]
    expected = 10 * np.log10([[1, 1 + 10, 1 + 10 / 8, 1]])
    np.testing.assert_allclose(seen["power"], expected, atol=1e-3)


@pytest.mark.parametrize("tables", [{}, {"loss": 0.2, "motion": {"speed": 0.1}, "radio": {}}])
def test_agents_that_keep_a_schedule_get_what_sim_gives_it(tables):
    keywords = {"range": 1.5, "cycles": 40, "flows": [{"to": 0, "rate": 15}], **tables}
    schedule = {station: f"{station:04b}" for station in range(len(POINTS))}
    expected = slotmesh.sim(POINTS, schedule=schedule, seed=7, **keywords)
    env = slotmesh.parallel_env(POINTS, slots=16, one_slot=True, **keywords)
    env.reset(seed=7)
    steps = [env.step({agent: agent + 1 for agent in env.agents}) for _ in range(40)]
    earned = {agent: sum(step[1][agent] for step in steps) for agent in schedule}
    assert earned == expected.stations["data_delivered"].to_dict() and any(earned.values())
    assert env.result().flows.equals(expected.flows)
    assert env.result().fingerprint == expected.fingerprint


def test_an_agent_sees_its_queue_grow():
    flow = {"from": "a", "to": "b", "rate": 10, "size": 125, "arrivals": "periodic"}
    env = slotmesh.parallel_env(LINE, flows=[flow])
    env.reset()
    queues = [env.step({})[0]["a"]["queue"] for _ in range(2)]
    np.testing.assert_allclose(queues, [[0.01, 0.01], [0.01, 0.02]], rtol=1e-6)


def test_a_station_that_is_away_stays_an_agent_and_sends_nothing():
    env = slotmesh.parallel_env(LINE, events=COMINGS_AND_GOINGS, one_slot=True, cycles=8)
    assert env.possible_agents == [*"abcd", ("e", 1)]
    env.reset()
    steps = [env.step({"a": 1, ("e", 1): 2}) for _ in range(8)]
    assert [step[1]["a"] > 0 for step in steps] == [1, 1, 0, 0, 0, 0, 1, 1]
    assert [step[4]["e", 1]["present"] for step in steps] == [0, 0, 0, 1, 1, 1, 1, 1]


@pytest.mark.parametrize(
    "actions",
    [{"a": [2, 0]}, {"a": [0]}, {"a": [0.5, 0]}, {"a": "01"}, {"a": [0, 0], "b": 1}, {"x": [0, 0]}],
)
def test_a_bad_action_is_refused_and_the_episode_goes_on(actions):
    env = slotmesh.parallel_env(LINE, slots=2)
    env.reset()
    with pytest.raises(slotmesh.InputError, match=repr(list(actions)[-1])):
        env.step(actions)
    assert env.step({"a": [True, False]})[1]["a"] == 0.5
    assert (env.result().cycles, env.result().ending) == (1, "stopped")


def test_calls_out_of_turn_and_bad_settings_are_refused():
    env = slotmesh.parallel_env(LINE)
    for call in [lambda: env.step({}), env.result]:
        with pytest.raises(slotmesh.RunError, match="reset"):
            call()
    with pytest.raises(slotmesh.InputError, match="seed"):
        env.reset(seed=-1)
    for keywords in [{"slots": 3}, {"slots": 2048}, {"protocol": "claim"}]:
        with pytest.raises(slotmesh.InputError, match="slots"):
            slotmesh.parallel_env(LINE, **keywords)
