"""These tests run against the installed wheel: see .ci/steps/45-python."""

import networkx as nx
import pytest


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def triangle():
    """Ten units from A to B. Protecting them takes a module of 12, at 120, on every span."""
    graph = nx.Graph(name="triangle", demands={("A", "B"): 10})
    graph.add_edge("A", "B", length=100)
    graph.add_edge("B", "C", length=200)
    graph.add_edge("C", "A", length=250.5)
    return graph
