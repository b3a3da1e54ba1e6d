"""Tables of streets as people have them, and the walks that are written for them."""

import csv
import io
import json
import math
import struct
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import command, geojson, saved, track

import gtsplab
from gtsplab import InputError, Instance
from gtsplab._plotting.style import new_figure

OSMNX = """u,v,key,osmid,name,oneway,length,geometry
1,2,0,7,<High> & Low,False,100.0,"LINESTRING (4.0 52.0, 4.0005 52.0002, 4.001 52.0)"
2,1,0,7,<High> & Low,False,100.0,"LINESTRING (4.001 52.0, 4.0005 52.0002, 4.0 52.0)"
2,3,0,8,=1+1,True,100.0,"LINESTRING (4.001 52.0, 4.001 52.001)"
3,1,0,9,,False,100.0,"LINESTRING (4.001 52.001, 4.0 52.0)"
1,3,0,9,,False,100.0,"LINESTRING (4.0 52.0, 4.001 52.001)"
"""
CLIPPED = "from,to,cost,oneway\na,b,10,no\nb,c,20,no\nc,a,30,no\nc,exit,5,yes\nentry,a,7,yes\n"
LINE = "from,to,cost\na,b,10\nb,c,20\nc,d,30\n"
TWICE = "1,2,100\n2,1,100\n2,3,100\n3,2,100\n3,1,100\n1,3,100\n"
ROUTE = [[4.0, 52.0], [4.0005, 52.0002], [4.001, 52.0], [4.001, 52.001], [4.0, 52.0]]
GPX = "{http://www.topografix.com/GPX/1/1}"


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (OSMNX, 300),
        ("u,v,key,length\n1,2,0,10\n1,2,1,15\n2,1,0,15\n2,1,1,10\n", 25),  # Keys need not match.
        ("u,v,key,length,oneway\n1,2,0,10,True\n2,1,0,10,True\n2,2,0,5,False\n2,2,1,5,False\n", 25),
        ("u,v,key,cost,length,oneway\n1,2,0,3,10,False\n2,1,0,4,10,False\n", 7),
        ("from,to,cost\na,b,10\nb,a,10\nb,c,1\n", 22),  # Plain parallel streets.
        ("id,source,target,cost,reverse_cost\n1,1,2,10,10\n2,2,3,20,-1\n3,1,3,-1,30\n4,1,3,-1,-1\n", 60),
        ("source,target,cost,reverse_cost,length,one_way\n1,2,10,10,1,2\n2,3,20,-20,1,1\n3,1,30,30,1,0\n", 60),
        ("from,to,cost,oneway\na,b,1,yes\na,b,2,-1\n", 3),
        ("From Node;To Node;Distance (m);oneway\na;b;1,5;F\na;b;2;T\nb;c;1;B\n", 5.5),
        ("node1,node2,trail,distance\na,b,red,2\n", 4),
        ('WKT,name\n"LINESTRING (500 0, 503 4, 503 10)",a\n"LINESTRING (503 4, 510 4)",b\n', 36),
        ("from,to,cost,required,group\na,b,1,no,\nb,c,5,no,\na,a,0,yes,\nb,b,0,yes,shop\nc,c,0,yes,shop\n", 2),
        ("from,to,cost,key\na,b,5,k1\nb,a,5,k2\nb,c,1,k3\nc,a,1,k4\n", 14),
        ("from,to,cost,junction\na,b,1,roundabout\nb,a,9,roundabout\nb,a,2,\n", 13),
        ('wkt,reverse_cost\n"LINESTRING (500 0, 503 4)",1\n"LINESTRING (900 0, 900 0)",\n', 6),
        (
            geojson(
                ([[500, 0], [503, 4]], {"source": "a", "maxweight": "5 t"}), ([[503, 4], [503, 5]], {"source": "a"})
            ),
            12,
        ),
    ],
    ids=range(16),
)
def test_tables(tmp_path, text, cost):
    assert gtsplab.solve(saved(tmp_path, text)).cost == cost


def test_a_table_of_points_keeps_its_meaning_beside_the_rarer_headings(tmp_path):
    assert gtsplab.solve(saved(tmp_path, "x,y,cluster,start,end,time\n0,0,a,1,2,3\n3,4,b,1,2,3\n")).walk is None


def test_rows_that_may_be_one_street_are_asked_about(tmp_path):
    path = saved(tmp_path, "u,v,length\n" + TWICE)
    with pytest.raises(InputError, match=r"line 3: the two-way street from 2 to 1 .* --opposite-rows merge"):
        gtsplab.read(path)
    assert [gtsplab.solve(gtsplab.read(path, opposite_rows=way)).cost for way in ("merge", "keep")] == [300, 600]
    with pytest.raises(InputError, match="--opposite-rows merge"):
        gtsplab.read(saved(tmp_path, "from,to,cost\n" + TWICE))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,cost\na,b,-1\n", "line 2: .* negative"),
        ("from,to,cost,oneway\na,b,1,F\nb,a,1,T\n", "F and T could be"),
        ("u,v,geometry\n1,2,POINT (1 2)\n", "line 2: the geometry .* is not a line"),
        ('{"type": "FeatureCollection",\n"features": [', "line 2: not valid JSON"),
        ('{"type": "FeatureCollection", "features": []}', "no feature with a LineString"),
        (geojson(([[0, 0], [1, 1]], {}), ([[0, 0]], {})), "feature 2: the geometry"),
        (geojson(([[0, 0], [1, 1]], {"cost": "far"})), "feature 1: the cost is 'far', not a number"),
    ],
    ids=range(7),
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        gtsplab.read(saved(tmp_path, text))


def test_a_dataframes_columns_count_by_name():
    frame = pd.DataFrame(
        {"from": list("abc"), "to": list("bca"), "cost": [30, 40, 50], "required": [True, True, False]}
    )
    for columns in (frame.columns, frame.columns[::-1]):
        assert gtsplab.solve(Instance.from_links(frame[columns])).cost == 120
    edges = pd.read_csv(io.StringIO(OSMNX)).set_index(["u", "v", "key"])
    assert gtsplab.solve(Instance.from_links(edges), start=3).walk == [3, 1, 2, 3]


def test_networkx_graphs(tmp_path):
    triangle = [(1, 2, {"weight": 3}), (2, 3, {"weight": 4}), (3, 1, {"weight": 5})]
    both_ways = triangle + [(head, tail, values) for tail, head, values in triangle]
    graphs = [nx.Graph(triangle), nx.MultiGraph(both_ways), nx.DiGraph(both_ways)]
    assert [gtsplab.solve(Instance.from_links(graph)).cost for graph in graphs] == [12, 24, 24]
    assert gtsplab.solve(Instance.from_links(graphs[2], opposite_rows="merge")).cost == 12
    town = nx.from_pandas_edgelist(pd.read_csv(io.StringIO(OSMNX)), "u", "v", True, nx.MultiDiGraph, "key")
    for node, (x, y) in zip((1, 2, 3), (ROUTE[0], *ROUTE[2:4]), strict=True):
        town.nodes[node].update(x=x, y=y)
    del town.edges[2, 3, 0]["geometry"]  # OSMnx leaves it out where a street is straight.
    gtsplab.solve(Instance.from_links(town), start=1).write(tmp_path / "walk.gpx")
    assert track(tmp_path / "walk.gpx") == ROUTE


@pytest.mark.slow
def test_networkx_is_not_imported_to_read_a_graph():
    script = """
import sys, gtsplab
class Graph:
    def is_directed(self): return False
    def is_multigraph(self): return False
    def edges(self, data): return [(1, 2, {"length": 3})]
    def nodes(self, data): return [(1, {}), (2, {})]
assert gtsplab.solve(gtsplab.Instance.from_links(Graph())).cost == 6 and "networkx" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_geojson_lines_are_cut_where_they_meet(tmp_path):
    cross = geojson(
        ([[0, 0], [0, 0.001], [0, 0.001], [0, 0.002]], {"name": "up"}), ([[0.001, 0.001], [0, 0.001]], None)
    )
    result = gtsplab.solve(saved(tmp_path, cross), closed=False, start=(0.00001, 0))
    assert result.cost == pytest.approx(4 * 111.195, rel=1e-5)  # A thousandth of a degree, in metres.
    assert (result.walk[0], len(result.walk_links)) == ("0.0,0.0", 4)
    with pytest.raises(InputError, match="far from the network"):
        gtsplab.solve(saved(tmp_path, cross), start="52,4")
    priced = geojson(([[0, 0], [0, 1], [0, 4]], {"cost": 8}), ([[1, 1], [0, 1]], {"cost": 5}))
    assert gtsplab.solve(saved(tmp_path, priced), closed=False).cost == pytest.approx(13 + 2)


def test_the_walk_follows_each_streets_line(tmp_path):
    result = gtsplab.solve(saved(tmp_path, OSMNX), start=1)
    for ending in ("gpx", "geojson", "csv"):
        result.write(tmp_path / f"walk.{ending}")
    assert track(tmp_path / "walk.gpx") == ROUTE
    names = [name.text for name in ElementTree.parse(tmp_path / "walk.gpx").iter(f"{GPX}name")]
    assert names[1:] == ["<High> & Low", "=1+1"]
    features = json.loads((tmp_path / "walk.geojson").read_text())["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == [ROUTE[:3], ROUTE[2:4], ROUTE[3:]]
    assert list(csv.reader((tmp_path / "walk.csv").read_text().splitlines())) == [
        ["step", "from", "to", "street", "served", "running_cost", "link"],
        ["1", "1", "2", "<High> & Low", "yes", "100", "0"],
        ["2", "2", "3", "'=1+1", "yes", "200", "2"],
        ["3", "3", "1", "", "yes", "300", "3"],
    ]


def test_lines_in_binary_and_against_their_rows_direction(tmp_path):
    def wkb(points):  # As PostGIS prints it, with the number of its coordinate system.
        return (struct.pack("<BIII", 1, 0x20000002, 4326, len(points)) + np.array(points).tobytes()).hex()

    rows = [(1, 2, ROUTE[2::-1]), (2, 3, ROUTE[2:4]), (3, 1, ROUTE[3:])]
    text = "source,target,cost,reverse_cost,the_geom\n" + "".join(f"{u},{v},1,-1,{wkb(line)}\n" for u, v, line in rows)
    gtsplab.solve(saved(tmp_path, text), start=1).write(tmp_path / "walk.gpx")
    assert track(tmp_path / "walk.gpx") == ROUTE


@pytest.mark.parametrize(
    ("text", "message"),
    [(LINE, "no coordinates"), ('wkt\n"LINESTRING (500 0, 503 4)"\n', "needs longitude and latitude")],
)
def test_a_walk_that_cannot_be_a_track_is_refused_before_the_search(tmp_path, text, message):
    done = command("solve", saved(tmp_path, text), "--tour", tmp_path / "walk.gpx", "--time-limit", 1000)
    assert (done.returncode, done.stdout, message in done.stderr) == (2, "", True)


def test_a_clipped_map(tmp_path):
    path = saved(tmp_path, CLIPPED)
    with pytest.raises(InputError, match=r"(?s)line 5: .* from c to exit.* from entry to a.*--unreachable skip"):
        gtsplab.read(path)
    result = gtsplab.solve(gtsplab.read(path, unreachable="skip"))
    assert (result.cost, result.left_out) == (60, [3, 4])
    assert "left out: the link from entry to a" in result.summary()
    assert gtsplab.solve(path, closed=False).cost == 7 + 60 + 30 + 5
    with pytest.raises(InputError, match="from c to exit"):
        gtsplab.solve(gtsplab.read(path, unreachable="keep"))


def test_the_command_writes_a_walk_that_it_checks_draws_and_starts_from(tmp_path):
    path, walk = saved(tmp_path, OSMNX), tmp_path / "walk.csv"
    route = ("--open", "--start", 3, "--end", 1, "--u-turn-cost", 7)
    answer = json.loads(command("solve", path, *route, "--tour", walk, "--json").stdout)
    assert (answer["walk"], answer["served_cost"], answer["idle_cost"]) == ([3, 1, 2, 3, 1], 300, 100)
    assert command("check", path, walk, *route).stdout == "valid tour, cost 400\n"
    assert command("plot", path, walk, *route, "-o", tmp_path / "walk.png").returncode == 0
    assert "served 300, idle 100" in command("solve", path, *route, "--initial-tour", walk, "--time-limit", 0).stdout


@pytest.mark.parametrize(
    ("steps", "options", "outcome"),
    [
        ("ab0 bc1 cd2 dc2 cb1 ba0", {"u_turn_cost": math.inf}, 120),  # Both turns are at dead ends.
        ("ab0 bc1 cb1 bc1 cd2 dc2 cb1 ba0", {"u_turn_cost": 3}, 166),
        ("ab0 bc1 cb1 bc1 cd2 dc2 cb1 ba0", {"u_turn_cost": math.inf}, "line 4: the walk makes a U-turn at c"),
        ("ab0 cd2", {}, "line 3: the step does not start where"),
        ("ab0 ba1", {}, "line 3: the walk goes from b to a, which is not allowed"),
        ("ab0 ba7", {}, "line 3: the network has no link '7'"),
        ("ab0 ba0", {}, "misses the required link from b to c"),
    ],
)
def test_the_check_of_a_walk_file(tmp_path, steps, options, outcome):
    instance, path = gtsplab.read(saved(tmp_path, LINE), **options), tmp_path / "walk.csv"
    path.write_text("from,to,link\n" + "".join(",".join(step) + "\n" for step in steps.split()))
    if isinstance(outcome, int):
        assert gtsplab.check(instance, path) == outcome
    else:
        with pytest.raises(InputError, match=outcome):
            gtsplab.check(instance, path)


def test_a_networks_tour_from_the_first_release_still_opens(tmp_path):
    (tmp_path / "tour.csv").write_text("order,id,cluster\n1,a->b,0\n2,b->c,1\n3,d->c,2\n")
    assert gtsplab.check(saved(tmp_path, LINE), tmp_path / "tour.csv") == 120


def test_the_plot_tells_served_from_idle(tmp_path):
    _, (ax,) = new_figure(width=4, height=4)
    gtsplab.solve(saved(tmp_path, OSMNX), closed=False, start=3, end=1).plot(ax)
    lines = {drawn.get_label(): drawn for drawn in ax.collections}
    assert [len(lines[label].get_segments()) for label in ("served", "idle")] == [3, 1]


def test_a_graphs_attributes_do_not_change_its_edges(tmp_path):
    values = {"length": 1, "from": "Mon", "to": "Fri", "name": ["A", "B"], "oneway": [False, True]}
    result = gtsplab.solve(Instance.from_links(nx.Graph([(1, 2, values), (2, 3, values)])), start=1)
    result.write(tmp_path / "walk.csv")
    assert result.walk == [1, 2, 3, 2, 1] and "1,1,2,A / B,yes" in (tmp_path / "walk.csv").read_text()
    gtsplab.solve(saved(tmp_path, "u,v,length,name\n1,2,5,\"['A', 'B']\"\n"), start=1).write(tmp_path / "walk.csv")
    assert "1,1,2,A / B,yes" in (tmp_path / "walk.csv").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,cost\n100,2,5\n2,1E+02,5\n", "line 3: the to is '1E.02', which a spreadsheet"),
        (
            geojson(([[500, 0], [503, 4]], {"length": 9}), ([[503, 4], [503, 9]], {})),
            "feature 2: the length is empty.*--column cost= ",
        ),
    ],
    ids=range(2),
)
def test_what_may_be_a_damaged_cell_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        gtsplab.read(saved(tmp_path, text))
